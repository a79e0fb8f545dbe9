"""A book's further ISBNs and titles, and its text in the original script. They are extra fields, and tags again."""

from collections.abc import Iterable, Iterator

from skoufas_web.formats.marc import isbd
from skoufas_web.formats.marc.record import Field, Record, data_field
from skoufas_web.formats.records import BookData
from skoufas_web.formats.values.identifiers import standard_number

ISBNS = "Other ISBN"
TITLES = "Other title"
BETWEEN = " | "
# Field 880 repeats another field. Each name has the tags that it stands for, the first of which is written.
IN_SCRIPT = {
    "Title in original script": ("245", "246", "240", "130"),
    "Name in original script": ("700", "100", "110", "111", "710", "711"),
    "Imprint in original script": ("260", "264"),
    "Series in original script": ("490", "440", "830"),
    "Note in original script": ("500",),  # and any other
}
_NAME_FOR = {tag: name for name, tags in IN_SCRIPT.items() for tag in tags}
_INDICATORS = {"245": "00", "700": "1 ", "490": "0 "}
_LETTERS = "abcdefghijklmnopqrstuvwxyz"


def add(book: BookData, name: str, texts: Iterable[str]) -> None:
    if found := [text for text in texts if text]:
        book.extras[name] = BETWEEN.join(dict.fromkeys([*listed(book, name), *found]))


def listed(book: BookData, name: str) -> list[str]:
    return [text for text in book.extras.get(name, "").split(BETWEEN) if text]


def add_scripts(book: BookData, record: Record) -> None:
    found: dict[str, list[str]] = {}
    for field in record.tagged("880"):
        name = _NAME_FOR.get("".join(record.take(field, "6"))[:3], _NAME_FOR["500"])
        found.setdefault(name, []).append(isbd.bare(" ".join(record.take(field, _LETTERS))))
    for name, texts in found.items():
        add(book, name, texts)


def fields(book: BookData) -> Iterator[Field]:
    for text in listed(book, ISBNS):
        yield isbn_field(text)
    for text in listed(book, TITLES):
        yield data_field("246", "3 ", ("a", text))
    for name, (tag, *_) in IN_SCRIPT.items():
        for text in listed(book, name):
            yield data_field("880", _INDICATORS.get(tag, "  "), ("6", f"{tag}-00"), ("a", text))


def isbn_field(text: str) -> Field:
    number = standard_number(text)
    return data_field("020", "  ", ("a" if number and number.kind == "isbn" and number.valid else "z", text))
