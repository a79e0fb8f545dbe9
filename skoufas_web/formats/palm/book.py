"""Build a record from the cells of one row."""

import re
from collections.abc import Callable
from itertools import zip_longest
from typing import Any

from skoufas_web.formats import values
from skoufas_web.formats.palm import cells, fields
from skoufas_web.formats.palm.cells import NOTHING, Value
from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import (
    BookData,
    CopyData,
    CreditData,
    FileData,
    HeadingData,
    Name,
    ReferenceData,
    RelationData,
    WorkData,
    WritingData,
)
from skoufas_web.formats.values.languages import language_name
from skoufas_web.formats.values.names import parse_name, people_in, person
from skoufas_web.formats.values.statuses import status_of

MOST_UNLISTED_COPIES = 1000
PAGE_COUNT = re.compile(r"(?:[ivxlc]+[ ,+]+)?\[?([0-9]{1,6})\]? ?(?:[^\W\d_]+\.?)?", re.IGNORECASE)


class BookBuilder:
    """`row` has the cells that are not empty, by target; several columns may share a target."""

    def __init__(self, row: dict[str, list[str]], findings: list[FindingData]) -> None:
        self.row, self.findings = row, findings
        self.book = BookData()

    def build(self) -> BookData:
        self._texts()
        self._numbers()
        self._standard_numbers()
        self._access()
        self._credits()
        self._headings()
        self._languages()
        self._relations()
        self._files()
        self._references()
        self._work()
        self._copies()
        return self.book

    def _find(self, kind: str, field: str, value: str = "", proposal: str = "") -> None:
        self.findings.append(FindingData(kind, field, value, proposal))

    def _one(self, target: str) -> Value:
        return cells.read(self.row[target][0]) if target in self.row else NOTHING

    def _several(self, target: str, separator: re.Pattern[str] = cells.BAR) -> list[Value]:
        return [value for cell in self.row.get(target, ()) for value in cells.read_several(cell, separator)]

    def _aligned(self, target: str) -> list[Value]:
        return [value for cell in self.row.get(target, ()) for value in cells.read_aligned(cell)]

    def _parse(self, parser: Callable[[str], Any], value: Value, field: str, kind: str = "bad_number") -> Any:
        try:
            return parser(value.text) if value.text else None
        except ValueError:
            self._find(kind, field, value.text)
            return None

    def _year(self, value: Value) -> int | None:
        year: int | None = self._parse(values.integer if value.details else values.year, value, "year")
        return year

    def _texts(self) -> None:
        for targets, joint in ((fields.SHORT_TEXTS, " "), (fields.LONG_TEXTS, "\n\n")):
            for target in self.row.keys() & targets:
                parts = (cells.read(cell) for cell in self.row[target])
                texts = [part.text if part.details else fields.tidy(target, part.text) for part in parts]
                setattr(self.book, target, joint.join(filter(None, texts)))

    def _numbers(self) -> None:
        book = self.book
        book.year = self._year(self._one("year"))
        book.price_cents = self._parse(values.cents, self._one("price_cents"), "price")
        for flag in fields.FLAGS:
            setattr(book, flag, bool(self._parse(values.yes_no, self._one(flag), flag, "unknown_value")))
        pages = self._one("pages")
        try:
            book.pages = values.integer(pages.text)
        except ValueError:
            book.pages_text = book.pages_text or pages.text
            book.pages = int(count[1]) if (count := PAGE_COUNT.fullmatch(pages.text)) else None
        if pages.text and not pages.details and (book.pages or 0) < 1:
            book.pages = None
            self._find("bad_number", "pages", pages.text)

    def _standard_numbers(self) -> None:
        for target in fields.STANDARD_NUMBERS:
            text, details = self._one(target)
            if details:
                setattr(self.book, target, text)
            elif text and text not in cells.PLACEHOLDERS:
                field, number, valid = fields.number_in(target, text) or (target, "", False)
                setattr(self.book, field, number or getattr(self.book, field))
                if not valid:
                    self._find("bad_isbn" if number else "bad_number", target, text)

    def _access(self) -> None:
        text = self._one("access").text
        named = [name for name, letter in fields.ACCESS_LETTERS.items() if text.lower() in (name, letter.lower())]
        if named:
            self.book.access = named[0]
        elif text:  # what cannot be read opens nothing
            self.book.access = (
                "full" if self._parse(values.yes_no, Value(text, {}), "access", "unknown_value") else "unavailable"
            )

    def _credits(self) -> None:
        credits = self.book.credits
        if surname := self._one("author_surname").text:
            name = person(surname, self._one("author_given").text)
            credits.append(CreditData("author", name, str(name)))
        elif given := self._one("author_given").text:
            credits.append(CreditData("author", parse_name(given), given))
        for role in fields.ROLES:
            for value in self._several(role, cells.BAR_OR_SEMICOLON):
                people = [value] if value.details else [Value(text, {}) for text in people_in(value.text)]
                words = value.details.get("role", "")
                credits += [CreditData(role, name, _as_typed(value), words) for name in map(_name, people) if name]
        for value, words_typed in zip_longest(
            self._aligned("contributor"), self._aligned("contributor_role"), fillvalue=NOTHING
        ):
            if (other := _name(value)) and all(other != credit.name for credit in credits):
                kind = fields.contributor_role(words_typed.text)
                credits.append(CreditData(kind, other, _as_typed(value), words_typed.text if kind == "other" else ""))
        for target in [target for target in self.row if target.startswith("creator:")]:
            self._other_creators(self._aligned(target), self._aligned(target.replace("creator", "role")))

    def _other_creators(self, names: list[Value], roles: list[Value]) -> None:
        for value, role in zip_longest(names, roles * len(names) if len(roles) == 1 else roles, fillvalue=NOTHING):
            if name := _name(value):
                kind = "other" if role.details else fields.role_of(role.text)
                self.book.credits.append(CreditData(kind, name, _as_typed(value), role.text))
                if role == NOTHING:
                    self._find("missing_value", "role", value.text)

    def _headings(self) -> None:
        for kind in fields.HEADINGS:
            if kind in self.row:
                found = self._several(kind, fields.HEADING_SEPARATORS[kind])
                parents = fields.parents_of(len(found), self.book.named("state") if kind == "island" else [])
                self.book.headings += [
                    HeadingData(kind, value.text, parent=value.details.get("parent", parent))
                    for value, parent in zip(found, parents, strict=True)
                    if value.text
                ]

    def _languages(self) -> None:
        for target in ("language", "language2"):
            for name, iso in zip_longest(self._aligned(target), self._aligned(f"{target}:iso"), fillvalue=NOTHING):
                codes = [name.text] if name.details else self._language_codes(name.text, iso.text)
                self.book.headings += [HeadingData("language", code) for code in codes if code]

    def _language_codes(self, name: str, iso: str) -> list[str]:
        by_iso = values.language_code(iso)
        if by_iso and language_name(by_iso) == (name, iso):
            return [by_iso]
        by_name = values.language_code(name)
        if by_name and iso and by_name != by_iso:
            self._find("unknown_language", "language", f"{name} ({iso})", by_name)
        if code := by_iso or by_name:
            return [code]
        parts = [part.strip() for part in re.split(r"[;,/]", name or iso) if part.strip() not in cells.PLACEHOLDERS]
        if all(codes := [values.language_code(part) or "" for part in parts]):
            return codes
        self._find("unknown_language", "language", name or iso)
        return [name or iso]

    def _relations(self) -> None:
        for kind in ("same", "omnibus", "support", "translated"):
            for cell in self.row.get(f"related:{kind}", ()):
                if not cell.startswith("*"):  # the sheets keep remarks to themselves in stars
                    self.book.relations += [RelationData(kind, value.text) for value in cells.read_several(cell)]

    def _files(self) -> None:
        for suffix in ("", ":alternative"):
            source = self._one("source" + suffix).text
            for kind in ("document", "thumbnail", "audio", "video"):
                for value in self._several(kind + suffix):
                    self._file(
                        FileData(kind, source=source if kind == "document" else "", alternative=bool(suffix)), value
                    )
            if source and not self._several("document" + suffix):  # there is no file to keep it with
                self.book.extras["Alternative digital source" if suffix else "Digital source"] = source

    def _file(self, file: FileData, value: Value) -> None:
        text, details = value
        is_address = not details and fields.ADDRESS.match(text)
        name, url = ("", text) if is_address else (text, details.get("url", ""))
        if url and not values.is_link(url):
            self._find("bad_link", file.kind, url)
            url = ""
        if name or url or details:
            source, alternative = details.get("source", file.source), file.alternative or "alternative" in details
            self.book.files.append(FileData(file.kind, name, url, source, alternative))

    def _references(self) -> None:
        for library in ("UH", "COM"):
            parts = {part: self._one(f"{library}:{part}").text for part in fields.REFERENCE_PARTS}
            if any(parts.values()):
                self._reference(library, parts)
        for target in [target for target in self.row if target.startswith("link:")]:
            for text, _ in self._several(target):
                self._reference(target.removeprefix("link:"), {"link" if values.is_link(text) else "note": text})
        for library, details in self._several("libraries"):
            self._reference(library, details)

    def _reference(self, library: str, parts: dict[str, str]) -> None:
        reference = ReferenceData(library, *(parts.get(part, "") for part in fields.REFERENCE_PARTS))
        if reference.link and not values.is_link(reference.link):
            self._find("bad_link", "references", reference.link)
            reference = reference._replace(link="")
        self.book.references.append(reference)

    def _work(self) -> None:
        title, genre, language = (self._one(f"work_{part}") for part in ("title", "genre", "language"))
        if (title, genre, language) != (NOTHING,) * 3:
            code = values.language_code(language.text) if language.text and not language.details else None
            self.book.work = WorkData(
                title.text if title != NOTHING else self.book.title, genre.text, code or language.text
            )
        authors = cells.BAR.split(self.row.get("writing_authors", [""])[0])
        years = self._aligned("writing_year")
        for index, title in enumerate(self._aligned("writing_title")):
            names = cells.read_several("".join(authors[index : index + 1]), cells.BAR_OR_SEMICOLON)
            year = self._year(years[index]) if index < len(years) else None
            if title != NOTHING:
                self.book.writings.append(WritingData(title.text, year, tuple(filter(None, map(_name, names)))))

    def _copies(self) -> None:
        lists = {
            target.removeprefix("copy_"): self._aligned(target) for target in self.row if target.startswith("copy_")
        }
        if len(places := self.row.get("copy_location", ())) > 1:  # a room and a shelf
            lists["location"] = [cells.read(" ".join(places))]
        for field in lists.keys() & fields.COPY_CODES:
            if len(lists[field]) == 1 and not lists[field][0].details:
                lists[field] = [
                    cells.read(part) for part in fields.CODE_SEPARATOR.split(lists[field][0].text) if part.strip()
                ]
        stated = self._parse(values.integer, lists.pop("count", [NOTHING])[0], "copies")
        listed = max((len(found) for found in lists.values() if any(value != NOTHING for value in found)), default=0)
        if stated is not None and not 0 <= stated <= listed + MOST_UNLISTED_COPIES:
            self._find("bad_number", "copies", str(stated))
            stated = None
        count = 0 if stated == 0 and not lists.keys() & fields.COPY_CODES else max(stated or 0, listed)
        self.book.copies = [CopyData() for _ in range(count)]
        for field, found in lists.items():
            for_all = len(found) == 1 and field not in (*fields.COPY_CODES, "place")
            for copy, value in zip(self.book.copies, found * count if for_all else found, strict=False):
                if value != NOTHING:
                    self._copy_field(copy, field, value)

    def _copy_field(self, copy: CopyData, field: str, value: Value) -> None:
        if field == "cost_cents":
            copy.cost_cents = self._parse(values.cents, value, "cost")
        elif field == "not_for_loan":
            copy.not_for_loan = bool(self._parse(values.yes_no, value, "not_for_loan", "unknown_value"))
        elif field in fields.COPY_PLACES:
            try:
                setattr(copy, field, values.integer(value.text))
            except ValueError:  # a shelf such as "B3" is still where the copy stands
                copy.location = f"{copy.location} {value.text}".strip()
        elif value.details or field in fields.COPY_TEXTS:
            setattr(copy, field, value.text)
        elif field == "status":
            copy.status = status_of(value.text)
        elif values.has_lost_digits(value.text):
            self._find("bad_number", field, value.text)
        else:
            setattr(copy, field, values.code(value.text))


def _name(value: Value) -> Name | None:
    text, details = value
    if details.keys() - {"role"}:
        return Name(text, details.get("given", ""), details.get("middle", ""), "organisation" in details)
    name = parse_name(text)
    return name if name.surname or name.given else None


def _as_typed(value: Value) -> str:
    return "" if value.details else value.text
