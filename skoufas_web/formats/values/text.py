"""Bytes to text. What the file marks is believed, then what the admin names; a guess must be a safe one."""

import codecs
import re
import unicodedata
from contextlib import suppress

from skoufas_web.formats.reading import Question
from skoufas_web.formats.values import codepages
from skoufas_web.messages import Message, Refusal

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",  # before UTF-16, whose mark it begins with
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "utf-7"}
LINE_END = re.compile(r"\r\n|\r|\n")
LOOSE_ACCENTS = re.compile(r"\w[\u0300-\u036f]+")
# A letter of UTF-8 as code page 1252 or 1253 shows it: a first byte, then one from 80 to BF.
_SECOND = "\x80-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ"
TWICE = re.compile(
    f"[Â-ß][{_SECOND}](?<![A-Z]{{2}}.[»”’…])|[á-í][{_SECOND}][{_SECOND} ]|Ã(?<=[a-z ]Ã)(?![!-~])"
    f"|[ΞΟ][{_SECOND}΅ΆΈΉΊΌΎΏ―].?[ΞΟ][{_SECOND}΅ΆΈΉΊΌΎΏ―]"
)
LOST_SPACE = re.compile("(?<=[ÎÐ]) |(?<=[a-z ]Ã)(?: |$)")  # the second byte was a no-break space, and is tidied away
PIECE = re.compile(r'[^\0\r\n\t,;|"]+')
BAD_BYTES = 0.1  # of the letters beyond ASCII; with more, the encoding is wrong and not the bytes


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text and the name of its encoding. Raises Question when the encoding is in doubt.

    A few bytes that cannot be read become U+FFFD.
    """
    named = encoding_name(encoding) if encoding else None
    chosen = marked_encoding(data) or named or guess_encoding(data)
    try:
        return regular(data.decode(chosen)), chosen
    except UnicodeDecodeError as error:
        line = len(LINE_END.findall(data[: error.start].decode(chosen, "replace"))) + 1
        if error.end == len(data) and chosen.startswith("utf"):
            raise Refusal(
                "The file ends in the middle of a letter, on line %(line)s. It seems to be cut short.",
                code="truncated",
                line=line,
            ) from None
        text = data.decode(chosen, "replace")
        beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
        are_few = not named or text.count("\ufffd") <= beyond_ascii * BAD_BYTES
        if is_mostly_utf8(data) if chosen == "utf-8" else are_few:
            return regular(text), chosen
        raise Refusal(
            "Line %(line)s is not %(encoding)s text. Correct that line, or name the file's encoding (--encoding).",
            code="encoding",
            line=line,
            encoding=chosen,
        ) from None


def repair(text: str) -> str:
    """Undo a second encoding (`Ã©` for `é`), cell by cell, since a file may have it in only some of them."""
    if text.isascii() or not TWICE.search(text):
        return text
    from ftfy import TextFixerConfig, fix_encoding

    # Guesses at what else is lost could change sound text.
    config = TextFixerConfig(replace_lossy_sequences=False, fix_c1_controls=False)

    def mended(piece: re.Match[str]) -> str:
        if not TWICE.search(piece[0]):
            return piece[0]
        if "Ξ" in piece[0] or "Ο" in piece[0]:
            with suppress(UnicodeError):
                return regular(piece[0].replace("Ξ ", "Ξ\xa0").encode("sloppy-windows-1253").decode())
        fixed: str = fix_encoding(LOST_SPACE.sub("\xa0", piece[0]), config)
        return regular(fixed)

    return PIECE.sub(mended, text)


def doubts(data: bytes, named: str) -> list[Message]:
    """A warning, where the text plainly is in another encoding than the one that was named for it."""
    first = re.search(rb"[\x80-\xff]", data)
    sample = data[max(first.start() - 20, 0) :][:200_000] if first else b""
    if sample.isascii() or named.startswith("utf"):
        return []
    try:
        found = guess_encoding(sample)
    except Question:
        return []
    if found != "utf-8" and not codepages.reads_worse(sample, named, found):
        return []
    return [
        Message(
            "The text is read as %(named)s, but it looks like %(found)s. Check the letters before you go on.",
            named=named,
            found=found,
        )
    ]


def regular(text: str) -> str:
    """Without the differences that nobody can see: a non-breaking space, an accent stored apart from its letter.

    Only those accents are composed, since NFC would also replace polytonic letters and Greek punctuation.
    """
    text = text.replace("\xa0", " ").replace("\u200b", "").replace("\ufeff", "")
    if unicodedata.is_normalized("NFC", text):
        return text
    return LOOSE_ACCENTS.sub(lambda match: unicodedata.normalize("NFC", match[0]), text)


def encoding_name(typed: str) -> str:
    """Python's name for an encoding as people write it: `737`, `Windows-1253`, `UTF8`."""
    try:
        name = codecs.lookup(typed.strip()).name if not typed.strip().isdigit() else f"cp{typed.strip()}"
        if name in NOT_FOR_FILES:
            raise LookupError(name)
        b"text".decode(name, "replace")
    except (LookupError, ValueError):
        raise Refusal(
            "%(encoding)s is not an encoding that Skoufas knows. Try utf-8, cp1253, cp737, cp1252 or cp1250.",
            code="encoding",
            field="encoding",
            encoding=typed,
        ) from None
    return name


def marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 that has no mark: in our alphabets every other byte is close to zero."""
    head = data[:2000]
    even, odd = (sum(byte < 5 for byte in head[start::2]) / max(len(head) // 2, 1) for start in (0, 1))
    if odd > 0.7 and even < 0.1:
        return "utf-16-le"
    return "utf-16-be" if even > 0.7 and odd < 0.1 else None


def guess_encoding(sample: bytes) -> str:
    """The encoding of some text, which may be cut anywhere. Raises Question when it is in doubt."""
    if found := marked_encoding(sample) or wide_encoding(sample):
        return found
    return "utf-8" if is_mostly_utf8(sample) else codepages.guess(sample)


def is_mostly_utf8(sample: bytes) -> bool:
    """Text in a code page is hardly ever valid UTF-8, so a few bad bytes among good letters are damage."""
    if sample.isascii():
        return True
    text = sample.decode("utf-8", "replace")
    bad = text.count("\ufffd") - sample.count("\ufffd".encode())
    good = len(text) - len(text.encode("ascii", "ignore")) - bad
    # In code page 737, an accented letter and the two after it pass for one letter of a far-off script.
    return good > bad or len(re.findall("[\x80-\u07ff\u2010-\u20ac]", text)) >= bad
