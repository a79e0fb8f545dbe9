"""A record as the values of a form, and back. A list becomes rows of text; a row left alone stays what it was."""

import re
from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any, get_args

from skoufas_web.formats.records import (
    BookData,
    CreditData,
    FileData,
    HeadingData,
    HeadingKind,
    Name,
    ReferenceData,
    RelationData,
    WorkData,
    WritingData,
)
from skoufas_web.formats.values import is_link, names
from skoufas_web.messages import Refusal
from skoufas_web.services import catalog
from skoufas_web.services.catalog.editing import known
from skoufas_web.services.common.edits import Values, as_posted

Row = tuple[Any, ...]
HEADING_KINDS: tuple[HeadingKind, ...] = get_args(HeadingKind)
WORK_FIELDS = [f"work_{name}" for name in WorkData._fields]


def read_name(text: str) -> Name:
    """A name may be typed in either order, unless the catalog has it as one whole, such as Sitting Bull."""
    found = known.same("person", text)
    if found and (found.name == text or (found.key == catalog.heading_key(text) and not found.name.isupper())):
        return found.whole_name
    return (
        Name(text.strip(" ,"), organisation=found.organisation) if found and not found.given else names.parse_name(text)
    )


def read_names(text: str) -> tuple[Name, ...]:
    return tuple(dict.fromkeys(read_name(part.strip()) for part in text.split(";") if part.strip(" ,")))


def _link(text: str, field: str) -> str:
    if text and not is_link(text):
        raise Refusal("A link starts with http:// or https://. “%(text)s” does not.", field=field, text=text[:100])
    return text


def _credit(name: str, role: Any, role_text: str) -> CreditData:
    if not name.strip(" ,"):
        raise Refusal("Each person needs a name.", field="credits")
    if role == "other" and not role_text:
        raise Refusal("Say what %(name)s did, such as “retold by”.", field="credits", name=name)
    return CreditData(role, read_name(name), role_text=role_text)


def _writing(title: str, year: str, authors: str) -> WritingData:
    if not title:
        raise Refusal("Each writing needs a title.", field="writings")
    if not re.fullmatch(r"(-?[0-9]{1,4})?", year):
        raise Refusal("“%(text)s” is not a year.", field="writings", text=year[:100])
    return WritingData(title, int(year) if year else None, read_names(authors))


def _file(kind: Any, name: str, url: str, source: str, alternative: str) -> FileData:
    if is_link(name) and not url:
        name, url = "", name
    if kind == "video" and not url:
        raise Refusal("A video needs a link.", field="files")
    return FileData(kind, name, _link(url, "files"), source, bool(alternative))


def _reference(library: str, reference: str, link: str, call_number: str, note: str) -> ReferenceData:
    if not library:
        raise Refusal("Name the library that holds the book.", field="references")
    return ReferenceData(library, reference, _link(link, "references"), call_number, note)


def writing_row(writing: WritingData) -> Row:
    return writing.title, "" if writing.year is None else str(writing.year), "; ".join(map(str, writing.authors))


# For each list: an item as a row, and a row as an item.
_LISTS: dict[str, tuple[Callable[[Any], Row], Callable[..., Any]]] = {
    "credits": (lambda credit: (str(credit.name), credit.role, credit.role_text), _credit),
    "writings": (writing_row, _writing),
    "files": (lambda file: (*file[:-1], "yes" if file.alternative else ""), _file),
    "references": (tuple, _reference),
    "relations": (tuple, RelationData),
}
SCALARS = [f.name for f in fields(BookData) if f.name not in (*_LISTS, "headings", "extras", "work", "copies")]


def values(book: BookData) -> Values:
    return {
        **{name: getattr(book, name) for name in SCALARS},
        **{name: [to_row(item) for item in getattr(book, name)] for name, (to_row, _) in _LISTS.items()},
        **{kind: [(name,) for name in book.named(kind)] for kind in HEADING_KINDS},
        **dict(zip(WORK_FIELDS, book.work or WorkData(""), strict=True)),
        "extras": list(book.extras.items()),
    }


def apply(book: BookData, changes: Values) -> BookData:
    """The book with some of its values changed."""
    new = replace(book, **{name: changes[name] for name in SCALARS if name in changes})
    for name, (to_row, from_row) in _LISTS.items():
        if name in changes:
            untouched = {as_posted(to_row(item)): item for item in getattr(book, name)}
            setattr(new, name, [untouched.get(as_posted(row)) or from_row(*row) for row in changes[name]])
    if "credits" in changes:  # a new role for the same name keeps the name as it was typed
        typed = {credit.name: credit.as_typed for credit in book.credits}
        new.credits = [one._replace(as_typed=one.as_typed or typed.get(one.name, "")) for one in new.credits]
    for kind in HEADING_KINDS:
        if kind in changes:
            new.headings = _with_headings(new.headings, kind, [name for (name,) in changes[kind]])
    if "extras" in changes:
        new.extras = _extras(changes["extras"])
    if changes.keys() & WORK_FIELDS:
        merged = values(book) | changes
        work = WorkData(*(merged[name] for name in WORK_FIELDS))
        new.work = work if any(work) else None
    return new


def _with_headings(headings: list[HeadingData], kind: HeadingKind, typed: list[str]) -> list[HeadingData]:
    had = {as_posted(heading.name): heading for heading in headings if heading.kind == kind}
    others = [heading for heading in headings if heading.kind != kind]
    return others + [had.get(as_posted(name)) or HeadingData(kind, name) for name in typed]


def _extras(rows: list[Row]) -> dict[str, str]:
    extras: dict[str, str] = dict(rows)
    if "" in extras or len(extras) < len(rows):
        raise Refusal("Each extra field needs a name of its own.", field="extras")
    return {name: value for name, value in extras.items() if value}
