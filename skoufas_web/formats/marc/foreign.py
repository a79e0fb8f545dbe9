"""Records from other systems as books."""

import re
from collections.abc import Iterable

from skoufas_web.formats import values
from skoufas_web.formats.marc import copies, isbd, layouts, variants
from skoufas_web.formats.marc.flavours import MARC21, UNIMARC, Flavour
from skoufas_web.formats.marc.record import Field, Record
from skoufas_web.formats.marc.roles import role_named
from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import BookData, CreditData, FileData, HeadingData, HeadingKind, Name, WorkData
from skoufas_web.formats.values.identifiers import isbn13, standard_number
from skoufas_web.formats.values.names import parse_inverted, parse_name, person

PROVIDED = frozenset({
    "internal_id", "title", "subtitle", "translated_title", "edition", "year", "pages", "pages_text", "material",
    "call_number", "isbn", "issn", "ean", "series_number", "notes", "description", "toc", "copies", "files:document",
    "extras",
    "credits:author", "credits:translator", "credits:curator", "credits:illustrator", "credits:other", "work",
    "headings:publisher", "headings:place", "headings:series", "headings:topic", "headings:genre", "headings:language",
})  # fmt: skip


_CODED_DATA = re.compile(r"[0-9]{8}[a-z |]")  # UNIMARC's field 100, which Koha also puts in some MARC 21 records
_QUALIFIER = re.compile(r"(?<=[0-9Xx])\s*(?:[(:;\[]|\s[^\W\d_]{2}).*")
_NO_LANGUAGE = {"und", "mul", "zxx", "xxx"}


def book_of(record: Record, flavour: Flavour, mapped: layouts.Mapped, findings: list[FindingData]) -> BookData:
    def text(where: str, between: str) -> str:
        return between.join(filter(None, map(isbd.bare, _values(record, where))))

    def wholes(where: str) -> list[str]:
        return [" ".join(record.take(field, spot[3:])) for spot in where.split() for field in record.tagged(spot[:3])]

    def lines(where: str) -> str:
        return "\n".join(filter(None, map(isbd.unmarked, wholes(where))))

    book = BookData(
        internal_id=record.take_first("001").strip(),
        title=". ".join(filter(None, [text(flavour.title, " ; "), text(flavour.title_parts, ". ")])),
        subtitle=text(flavour.subtitle, " : "),
        translated_title=text(flavour.translated_title, " ; "),
        edition=text(flavour.edition, ", "),
        year=_year(record, flavour),
        pages_text=text(flavour.extent, ", "),
        material=text(flavour.material, ", "),
        copies=copies.of_record(record, flavour is UNIMARC, mapped, findings),
        notes=lines(flavour.notes),
        description=lines(flavour.description),
        toc=lines(flavour.toc),
        work=_work(record, flavour),
        credits=_credits(record, flavour),
        files=_links(record, findings),
    )
    book.pages = isbd.pages(book.pages_text)
    _add_numbers(book, record, flavour, findings)
    _add_headings(book, record, flavour, findings)
    variants.add(
        book, variants.TITLES, (title for title in map(isbd.bare, wholes(flavour.other_titles)) if title != book.title)
    )
    variants.add_scripts(book, record)
    book.call_number = _dewey(record, flavour) or next(
        (copy.call_number for copy in book.copies if copy.call_number), ""
    )
    for copy in book.copies:
        copy.call_number = "" if copy.call_number == book.call_number else copy.call_number
    return book


def _values(record: Record, where: str) -> list[str]:
    found = []
    for spot in where.split():
        for field in record.tagged(spot[:3]):
            if not _is_printer(field):
                taken = record.take(field, spot[3:] or "ab")
                found += taken if spot[3:] else [", ".join(map(isbd.bare, taken))]
    return found


def _offered(record: Record, where: str) -> list[tuple[str, str, str]]:
    """The tag, code and value of subfields that do not count as read until one is chosen."""
    fields = [(field, spot[3:]) for spot in where.split() for field in record.tagged(spot[:3])]
    return [(field.tag, code, value) for field, code in fields if not _is_printer(field) for value in field.all(code)]


def _is_printer(field: Field) -> bool:
    """Or a distributor."""
    return field.tag == "264" and field.indicators[1:] in ("2", "3")


def _year(record: Record, flavour: Flavour) -> int | None:
    tag, code, start = ("008", "", 7) if flavour is MARC21 else ("100", "a", 9)
    coded = isbd.year(record.first(tag, code)[start : start + 4])
    typed = _offered(record, flavour.year)
    year = isbd.year_of_publication(" ; ".join(value for _, _, value in typed), coded)
    if year:
        record.used.update(subfield for subfield in typed if str(year) in subfield[2])
        if year == coded:
            record.take_first(tag, code)
    return year


def _dewey(record: Record, flavour: Flavour) -> str:
    """Without the marks that show where it may be cut."""
    for spot in flavour.dewey.split():
        if number := record.take_first(spot[:3], "a").replace("/", "").replace("'", "").strip():
            return f"{number} {record.take_first(spot[:3], 'b') if 'b' in spot else ''}".strip()
    return ""


def _work(record: Record, flavour: Flavour) -> WorkData | None:
    """Only a translation names its work surely: other uniform titles are such as `Poems. Selections`."""
    titles, languages = _offered(record, flavour.original_title), _offered(record, flavour.original_language)
    if not (titles and languages and (title := isbd.bare(titles[0][2]))):
        return None
    language = values.language_code(languages[0][2].strip()[:3]) or ""
    record.used.update([titles[0], languages[0]] if language else [titles[0]])
    return WorkData(title, original_language=language)


def _add_numbers(book: BookData, record: Record, flavour: Flavour, findings: list[FindingData]) -> None:
    """Of several numbers of a kind, the first whose check digit is right is taken. Further ISBNs are kept too."""
    for kind, where in flavour.numbers.items():
        typed = [subfield for subfield in _offered(record, where) if subfield[2].strip()]
        parsed = {subfield: standard_number(_QUALIFIER.sub("", subfield[2].strip())) for subfield in typed}
        numbers = {
            at: number for at, number in parsed.items() if number and (kind != "ean" or len(number.number) == 13)
        }
        best = max(numbers.values(), key=lambda number: number.valid, default=None)
        if best and not getattr(book, best.kind):
            setattr(book, best.kind, best.number)
        isbns = [number.number for number in numbers.values() if number.kind == "isbn"]
        variants.add(book, variants.ISBNS, (isbn for isbn in isbns if isbn13(isbn) != isbn13(book.isbn)))
        record.used.update(
            at for at, (held, number, _) in numbers.items() if held == "isbn" or getattr(book, held) == number
        )
        if kind == "isbn" and typed and not (best and best.valid):
            findings.append(FindingData("bad_isbn", "isbn", best.number if best else typed[0][2].strip()))


def _add_headings(book: BookData, record: Record, flavour: Flavour, findings: list[FindingData]) -> None:
    def add(kind: HeadingKind, names: Iterable[str]) -> None:
        book.headings += [HeadingData(kind, name) for name in dict.fromkeys(names) if name]

    add("publisher", map(isbd.imprint, _values(record, flavour.publisher)))
    add("place", map(isbd.imprint, _values(record, flavour.place)))
    series = next(filter(None, map(record.tagged, flavour.series.split())), [])
    add("series", (isbd.bare(name) for field in series for name in record.take(field, "a")))
    book.series_number = isbd.bare(series[0].first("v")) if series else ""
    record.used.update((field.tag, "v", field.first("v")) for field in series[:1])
    add("topic", map(isbd.bare, _values(record, flavour.topics)))
    add("genre", map(isbd.bare, _values(record, flavour.genres)))
    languages = _languages(record, flavour)
    add("language", (values.language_code(typed) or typed for typed in languages))
    findings += [FindingData("unknown_language", "language", x) for x in languages if not values.language_code(x)]


def _languages(record: Record, flavour: Flavour) -> list[str]:
    typed = _values(record, flavour.language)
    if not typed and flavour is MARC21 and record.first("008")[35:38].isalpha():
        typed = [record.take_first("008")[35:38]]
    found = []
    for word in re.findall(r"[^\W\d_]{2,}", " ".join(typed)):
        run_together = len(word) % 3 == 0 and not values.language_code(word)  # `engfre`, as older rules had it
        found += re.findall("...", word) if run_together else [word]
    return [word for word in found if word.lower() not in _NO_LANGUAGE]


def _credits(record: Record, flavour: Flavour) -> list[CreditData]:
    credits: dict[tuple[str, Name], CreditData] = {}
    for field in record.tagged(*sorted(flavour.people + flavour.bodies)):
        name, typed = _name(field, flavour)
        if not name.surname or _CODED_DATA.match(field.first("a")):
            continue
        record.take(field, "ab4")
        words = field.all(term := "j" if field.tag in ("111", "711") else "e") if flavour is MARC21 else []
        words = [word for word in map(isbd.bare, words) if word]
        roles = [role_named(text) for text in field.all("4") or words]
        if words and all(role_named(word) in roles for word in words):
            record.take(field, term)
        for role in roles or ["other" if field.tag in ("702", "712") else "author"]:
            role_text = ", ".join(word for word in words if role_named(word) == role) if role == "other" else ""
            credits.setdefault((role, name), CreditData(role, name, typed, role_text))
    return list(credits.values())


def _name(field: Field, flavour: Flavour) -> tuple[Name, str]:
    """The name, and the text that it was read from."""
    parts = [part for part in map(isbd.bare, field.all("ab")) if part]
    if field.tag in flavour.bodies:
        return Name(". ".join(parts), organisation=True), ". ".join(parts)
    if flavour is UNIMARC and len(parts) > 1:
        return person(parts[0], parts[1]), ", ".join(parts[:2])
    typed = " ".join(parts)
    # An indicator that is set says that the words are in their filing order already.
    in_filing_order = field.indicators[:1] in ("0", "3") if flavour is MARC21 else field.indicators[1:] == "0"
    return parse_inverted(typed) if in_filing_order else parse_name(typed), typed


def _links(record: Record, findings: list[FindingData]) -> list[FileData]:
    """Links to the book itself, not to its cover or its table of contents."""
    fields = [field for field in record.tagged("856") if field.indicators[1:] != "2" and not field.first("3")]
    links = list(dict.fromkeys(link.strip() for field in fields for link in record.take(field, "u") if link.strip()))
    findings += [FindingData("bad_link", "files", link) for link in links if not values.is_link(link)]
    documents = filter(values.is_link, links)
    return [FileData("document", url=link, alternative=index > 0) for index, link in enumerate(documents)]
