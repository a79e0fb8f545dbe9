"""JSON Lines: a book, a patron, a loan, a hold or a debt on each line.

A line has every field of its record. A book's line also has short keys such as `authors` and `publisher`, which
scripts find easier than `credits` and `headings`. Where the two disagree the short key was edited, and it wins.
"""

import json
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

from skoufas_web import limits
from skoufas_web.formats.columns.targets import is_secret
from skoufas_web.formats.plain import WrongValue, drop_bad_links, field_types, from_plain, to_plain
from skoufas_web.formats.reading import FindingData, Kind, Reading, ReadOptions, Row
from skoufas_web.formats.records import (
    PASSWORD_FIELDS,
    BookData,
    CardData,
    CopyData,
    CreditData,
    DebtData,
    HeadingData,
    HeadingKind,
    HoldData,
    LoanData,
    PatronData,
    Role,
)
from skoufas_web.formats.values.names import parse_inverted
from skoufas_web.formats.values.text import encoding_name, marked_encoding, wide_encoding
from skoufas_web.messages import Message, Refusal

Line = dict[str, Any]

_LINE_CHARACTERS = 100 * limits.CELL_CHARACTERS
_PEOPLE: dict[str, Role] = {"authors": "author", "translators": "translator", "curators": "curator", "donors": "donor"}
_FIRST_HEADINGS: tuple[HeadingKind, ...] = ("publisher", "place", "language")
_TELLING_KEYS: dict[Kind, set[str]] = {
    "catalog": {"title", "authors", "copies"},
    "patrons": {"last_name", "first_name", "cards"},
    "holds": {"placed_on"},
    "debts": {"amount_cents"},
    "loans": {"lent_on", "due_on"},
}
_OF_ACCOUNTS = {"loans": LoanData, "holds": HoldData, "debts": DebtData}
_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def book_line(id: int, source: dict[str, Any] | None, book: BookData) -> bytes:
    """`source` is `{"file": name, "record": position}`, or None for a record that was typed in."""
    line: Line = {"id": id, "source": source}
    for key, role in _PEOPLE.items():
        line[key] = [str(name) for name in book.names(role)]
    for kind in _FIRST_HEADINGS:
        line[kind] = next(iter(book.named(kind)), None)
    line["topics"] = book.named("topic")
    line["entry_numbers"] = list(dict.fromkeys(copy.entry_number for copy in book.copies if copy.entry_number))
    return _line_bytes(line | to_plain(book))


def patron_line(id: int, patron: PatronData, proxies: list[str], today: date) -> bytes:
    line = {"id": id, **_without_passwords(to_plain(patron)), "proxies": proxies}
    for plain, card in zip(line["cards"], patron.cards, strict=True):
        plain["status"] = _card_status(card, today)
    return _line_bytes(line)


def account_line(patron_id: int | None, entry: LoanData | HoldData | DebtData) -> bytes:
    """`patron_id` is the `id` of a patron's line. It means nothing in another library, so reading goes by the card."""
    return _line_bytes({"patron_id": None} | to_plain(entry) | {"patron_id": patron_id})


def recognises(head: bytes) -> bool:
    text = head.decode(_encoding(head, None), errors="ignore").lstrip("\ufeff \t\r\n")
    return text.startswith("{") and text[1:].lstrip(" ").startswith('"')


def read(path: Path, options: ReadOptions) -> Reading:
    with path.open("rb") as file:
        encoding = _encoding(file.read(2000), options.encoding)
    keys: dict[str, Any] = {}
    total = 0
    for _, line in _lines(path, encoding):
        keys |= line
        total += 1
    kind = options.kind or next((kind for kind, telling in _TELLING_KEYS.items() if telling & keys.keys()), None)
    if kind is None or not _TELLING_KEYS.get(kind, set()) & keys.keys():
        raise Refusal("The lines of this JSON file are not books, patrons or loans.", code="unknown_format")
    columns = list(_without_passwords(keys))
    reading = Reading("jsonl", kind, (), total, encoding, columns, provided=_provided(columns))
    reading.rows = _rows(path, reading)
    return reading


def _rows(path: Path, reading: Reading) -> Iterator[Row]:
    known = {*field_types({"catalog": BookData, "patrons": PatronData, **_OF_ACCOUNTS}[reading.kind]), "id"}
    if reading.kind == "catalog":
        known |= {*_PEOPLE, *_FIRST_HEADINGS, "topics", "entry_numbers", "source"}
    unknown = [_shown(key) for key in reading.columns if key not in known]
    for position, line in _lines(path, reading.encoding):
        row = _row(position, line, reading.kind)
        for key in unknown:
            if key in row.raw:
                reading.unread.note(key, "" if is_secret(key) else row.raw[key])
        yield row


def _line_bytes(line: Line) -> bytes:
    text = _encode(line)
    for separator in "\x85\u2028\u2029":  # some tools end a line at these
        text = text.replace(separator, f"\\u{ord(separator):04x}")
    return text.encode() + b"\n"


def _without_passwords(line: Line) -> Line:
    return {key: value for key, value in line.items() if key not in PASSWORD_FIELDS}


def _card_status(card: CardData, today: date) -> str:
    if card.lost:
        return "lost"
    return "expired" if card.expires_on and card.expires_on < today else "valid"


def _encoding(head: bytes, named: str | None) -> str:
    return marked_encoding(head) or (encoding_name(named) if named else wide_encoding(head) or "utf-8")


def _lines(path: Path, encoding: str) -> Iterator[tuple[int, Line]]:
    number = 0
    try:
        with path.open(encoding=encoding) as file:
            for number, text in enumerate(iter(lambda: file.readline(_LINE_CHARACTERS), ""), 1):
                if number > limits.ROWS:
                    raise Refusal("The file has more than %(limit)s rows.", code="too_large", limit=limits.ROWS)
                text = text.removeprefix("\ufeff")
                yield number, _parsed(text, number) if text.strip() else {}
    except UnicodeError:
        raise Refusal(
            "The file cannot be read as %(encoding)s after line %(line)s. Name its encoding.",
            code="encoding",
            encoding=encoding,
            line=number,
        ) from None


def _parsed(text: str, number: int) -> Line:
    try:
        line = json.loads(text)
    except (ValueError, RecursionError):
        line = None
    if not isinstance(line, dict):
        raise Refusal(
            "Line %(line)s is not a whole JSON record. The file may be cut short or damaged.",
            code="damaged",
            line=number,
        )
    return line


def _provided(keys: list[str]) -> frozenset[str]:
    parts = {key: f"credits:{role}" for key, role in _PEOPLE.items()}
    parts |= {kind: f"headings:{kind}" for kind in _FIRST_HEADINGS}
    parts |= {"topics": "headings:topic", "entry_numbers": "copies"}
    known = field_types(BookData) | field_types(PatronData) | field_types(LoanData)
    return frozenset(parts.get(key, key) for key in keys if key in parts or key in known)


def _row(position: int, line: Line, kind: Kind) -> Row:
    line = _without_passwords(line)
    row = Row(position, {_shown(key): _shown(value) for key, value in line.items() if value})
    if not row.raw:
        row.blank = "empty"
        return row
    try:
        if kind == "catalog":
            row.data = book = _book(line)
            row.findings = drop_bad_links(book) + ([] if book.title else [FindingData("missing_title", "title")])
        elif kind == "patrons":
            row.data = _patron(line)
        else:
            row.data = from_plain(_OF_ACCOUNTS[kind], line | {"patron_id": None})
    except WrongValue as wrong:
        row.skipped = Message("The value of %(key)s is too large or of the wrong kind.", key=wrong.field)
    return row


def _shown(value: Any) -> str:
    text = value if isinstance(value, str) else _encode(value)
    return text.replace("\x00", "").encode(errors="replace").decode()


def _book(line: Line) -> BookData:
    book: BookData = from_plain(BookData, line)
    for key, role in _PEOPLE.items():
        names = _texts(line, key)
        if key in line and names != [str(name) for name in book.names(role)]:
            book.credits = [credit for credit in book.credits if credit.role != role]
            book.credits += [CreditData(role, parse_inverted(name), name) for name in names]
    for kind in _FIRST_HEADINGS:
        if kind in line and _texts(line, kind) != book.named(kind)[:1]:
            _set_headings(book, kind, _texts(line, kind))
    if "topics" in line and _texts(line, "topics") != book.named("topic"):
        _set_headings(book, "topic", _texts(line, "topics"))
    if not any(copy.entry_number for copy in book.copies):
        numbers = _texts(line, "entry_numbers")
        book.copies += [CopyData() for _ in numbers[len(book.copies) :]]
        for copy, number in zip(book.copies, numbers, strict=False):
            copy.entry_number = number
    return book


def _texts(line: Line, key: str) -> list[str]:
    value = line.get(key)
    return [text for text in from_plain(list[str], value if isinstance(value, list) else [value], key) if text]


def _set_headings(book: BookData, kind: HeadingKind, names: list[str]) -> None:
    book.headings = [heading for heading in book.headings if heading.kind != kind]
    book.headings += [HeadingData(kind, name) for name in names]


def _patron(line: Line) -> PatronData:
    patron: PatronData = from_plain(PatronData, line)
    for card, plain in zip(patron.cards, line.get("cards") or [], strict=True):
        card.lost = card.lost or plain.get("status") == "lost"
    return patron
