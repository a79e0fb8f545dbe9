"""What a cell means. A parser gives None for a blank cell, and raises ValueError for one that it cannot read."""

import re
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from urllib.parse import urlsplit

from skoufas_web import limits
from skoufas_web.formats.values.dates import date_parser
from skoufas_web.formats.values.languages import language_code

__all__ = ["cents", "code", "date_parser", "has_lost_digits", "integer", "is_blank", "is_link", "language_code",
           "money", "unwrapped", "year", "yes_no"]  # fmt: skip

BLANKS = frozenset({"", "n/a", "null", "#n/a", "\\n"})
YES = frozenset({"y", "yes", "true", "t", "1", "x", "ναι", "ναί", "αληθές", "αληθεσ", "αληθες",
                 "sí", "si", "sì", "sim", "oui", "ja", "tak", "да", "ya", "evet", "da"})  # fmt: skip
NO = frozenset({"n", "no", "false", "f", "0", "όχι", "οχι", "ψευδές", "ψευδεσ", "ψευδες",
                "não", "non", "nein", "nee", "nie", "нет", "tidak", "hayır", "nu"})  # fmt: skip
GROUPED = r"[1-9][0-9]{0,2}(?:[.,'’\s][0-9]{3})+"
AMOUNT = re.compile(rf"(?P<whole>[0-9]*|{GROUPED})(?:(?P<point>[.,])(?P<fraction>[0-9]+))?")
CURRENCY = re.compile(r"R\$|[€$£₽₺₹]|\b(?:eur|euros?|usd|gbp|chf|zł|pln|lei|tl|руб|ευρώ|ευρω)\b(?:\.$)?", re.IGNORECASE)
ROMAN_YEAR = re.compile(r"(?=M.{2}|MM)MM?(?:CM|CD|D?C{0,4})(?:XC|XL|L?X{0,4})(?:IX|IV|V?I{0,4})")
ROMAN = {"M": 1000, "D": 500, "C": 100, "L": 50, "X": 10, "V": 5, "I": 1}


def is_blank(text: str) -> bool:
    return text.strip().lower() in BLANKS


def unwrapped(text: str) -> str:
    """`="0042"` is how an export keeps a spreadsheet from dropping zeros."""
    return text[2:-1].strip() if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text


def yes_no(text: str) -> bool | None:
    word = code(text).lower()
    if word in BLANKS:
        return None
    if word not in YES and word not in NO:
        raise ValueError(text)
    return word in YES


def code(text: str) -> str:
    """A barcode or ID without the `.0` that a spreadsheet adds. Leading zeros stay."""
    text = text.strip()
    return text[:-2] if text.endswith((".0", ",0")) and text[:-2].isdigit() else text


def has_lost_digits(text: str) -> bool:
    """Whether a spreadsheet has rounded a long number, as in `9.78074E+12`."""
    return re.fullmatch(r"[0-9](?:[.,][0-9]+)?[Ee]\+[0-9]{2}", text) is not None


def integer(text: str) -> int | None:
    """A whole number that fits the database: `1979`, `1979.0`, `1,979`. `1.000` could be two, and is neither."""
    if is_blank(text):
        return None
    text = text.strip()
    if match := re.fullmatch(r"([+-]?[0-9]{1,20})(?:[.,](?!000$)0+)?", text):
        number = int(match[1])
    elif re.fullmatch(GROUPED, text) and not re.fullmatch(r"[0-9]+[.,]000", text):
        number = int(re.sub(r"\D", "", text))
    else:
        raise ValueError(text)
    if abs(number) > limits.INTEGER:
        raise ValueError(text)
    return number


def year(text: str) -> int | None:
    """A year, also from `1978?`, `[c1978]`, `MCML` or a whole date."""
    if ROMAN_YEAR.fullmatch(numeral := text.strip("[]. ").upper()):
        digits = [ROMAN[letter] for letter in numeral]
        return sum(-digit if digit < after else digit for digit, after in zip(digits, [*digits[1:], 0], strict=True))
    years = set(re.findall(r"(?<![0-9])(?:1[0-9]|20|21)[0-9]{2}(?![0-9])", text))
    if len(years) == 1:
        return int(years.pop())
    if re.fullmatch(r"[12][.,][0-9]{3}", text):
        return int(text[0] + text[2:])
    number = integer(text.replace("?", ""))
    if number is not None and abs(number) > 9999:
        raise ValueError(text)
    return number


@lru_cache(maxsize=1000)
def cents(text: str) -> int | None:
    """Money: `12.5`, `12,50 €`, `1.234,50`. `1.234` could be two amounts, and is neither."""
    if is_blank(text):
        return None
    match = AMOUNT.fullmatch(CURRENCY.sub("", text).strip())
    if not match or not match[0] or len(match[0]) > 40:
        raise ValueError(text)
    whole, fraction = match["whole"], match["fraction"] or ""
    if (len(fraction) == 3 and re.fullmatch(r"[1-9][0-9]{0,2}", whole)) or (match["point"] or "?") in whole:
        raise ValueError(text)
    amount = Decimal(f"0{re.sub(r'[^0-9]', '', whole)}.{fraction}0") * 100
    if amount > limits.INTEGER:
        raise ValueError(text)
    return int(amount.to_integral_value(ROUND_HALF_UP))


@lru_cache(maxsize=1000)
def money(amount_cents: int) -> str:
    return f"{Decimal(amount_cents).scaleb(-2):f}"


def is_link(text: str) -> bool:
    """Whether this is an http or https address, the only kinds that are ever shown as links."""
    if not text[:8].lower().startswith(("http://", "https://")) or re.search(r"[\x00-\x1f\x7f]", text):
        return False
    try:
        return bool(urlsplit(text).hostname)
    except ValueError:
        return False
