"""One row of the catalog becomes one book."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import compress
from operator import itemgetter
from typing import TypeVar

from skoufas_web.formats.reading import FindingData, Reading, ReadOptions, Row
from skoufas_web.formats.records import BookData, CopyData, CreditData, HeadingData
from skoufas_web.formats.skoufas import columns, imprint, subjects
from skoufas_web.formats.skoufas.authors import read_author
from skoufas_web.formats.skoufas.call_numbers import read_call_number
from skoufas_web.formats.skoufas.columns import Cells
from skoufas_web.formats.skoufas.contributors import read_donors, read_names, read_translators
from skoufas_web.formats.skoufas.entry_numbers import read_entry_numbers
from skoufas_web.formats.skoufas.notes import Note, read_note
from skoufas_web.formats.skoufas.people import People
from skoufas_web.formats.skoufas.standard_numbers import take_standard_number
from skoufas_web.formats.skoufas.titles import read_title
from skoufas_web.formats.skoufas.typing_habits import none_given, tidy
from skoufas_web.formats.skoufas.vocabulary import Vocabulary
from skoufas_web.formats.table import Table, TableRow
from skoufas_web.formats.tables.dbf import indented_rows
from skoufas_web.messages import Message

Result = TypeVar("Result")
Credits = tuple[CreditData, ...]
Findings = tuple[FindingData, ...]

_HELD_ROWS = 20_000  # a larger file is read twice, which takes far less memory than holding it


def recognises(table: Table) -> bool:
    return set(columns.NAMES) <= {column.upper() for column in table.columns}


def read(table: Table, options: ReadOptions) -> Reading:
    rows = _read_rows(table, indented_rows(table))
    return Reading("skoufas-dbf", "catalog", rows, table.total, table.encoding, table.columns, table.notes)


def _read_rows(table: Table, source: Iterable[TableRow]) -> Iterator[Row]:
    """Two passes: the first learns the file's vocabulary, the second reads each row with it."""
    names = [column.upper() for column in table.columns]
    thirty = itemgetter(*map(names.index, columns.NAMES))
    if isinstance(source, Iterator) or (table.total or 0) < _HELD_ROWS:
        source = list(source)
    books = _BookReader(Vocabulary(Cells._make(thirty(row.cells)) for row in source if not row.deleted and _fits(row)))
    for row in source:
        cells = Cells._make(thirty(row.cells)) if _fits(row) else None
        raw = dict(compress(zip(table.columns, row.cells, strict=True), row.cells))
        if row.deleted or not raw:
            yield Row(row.position, raw, blank="deleted" if row.deleted else "empty")
        elif row.unreadable:
            yield Row(row.position, raw, skipped=row.unreadable)
        elif not cells:
            too_long = Message("A cell has more than %(limit)s characters.", limit=columns.LONGEST_CELL)
            yield Row(row.position, raw, skipped=too_long)
        else:
            findings = list(row.findings)
            book = books.read(cells, findings)
            if len(names) > len(columns.NAMES):
                book.extras = {name: cell.strip() for name, cell in raw.items() if name.upper() not in columns.NAMES}
            yield Row(row.position, raw, book, findings)


def _fits(row: TableRow) -> bool:
    return len("".join(row.cells)) <= columns.LONGEST_CELL or max(map(len, row.cells)) <= columns.LONGEST_CELL


def _remembered(read_cell: Callable[..., Result]) -> Callable[..., Result]:
    """Most cells repeat, and are read once."""
    return lru_cache(maxsize=_HELD_ROWS)(read_cell)


class _BookReader:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary, self.people = vocabulary, People(vocabulary)
        self.author = _remembered(self._author)
        self.translators = _remembered(self._translators)
        self.note = _remembered(self._note)
        self.place = _remembered(imprint.Places(vocabulary).read)
        self.publisher = _remembered(imprint.read_publisher)
        self.year = _remembered(imprint.read_year)
        self.pages = _remembered(imprint.read_pages)
        self.call_number = _remembered(read_call_number)
        self.topics = _remembered(subjects.read_topics)

    def read(self, row: Cells, findings: list[FindingData]) -> BookData:
        """The book in a row. What a person should look at is added to `findings`."""
        book = BookData()
        numbers, number_findings, row = read_entry_numbers(row)
        findings += number_findings
        row = take_standard_number(imprint.put_in_place(row), book, findings)

        book.title, book.subtitle = read_title(row.title, row.subtitle, self.vocabulary)
        if not book.title:
            findings.append(FindingData("missing_title", "title"))
        book.call_number, dewey_findings = self.call_number(row.dewey)
        findings += dewey_findings
        language = self._add_people(row, book, findings)
        self._add_imprint(row, book, findings, language)
        copies = self._add_notes(row, book)
        self._add_subjects(row, book, language)

        book.copies = [CopyData(entry_number=number) for number in numbers]
        for _ in range(max(copies, 1) - len(numbers)):
            book.copies.append(CopyData())
        return book

    def _add_people(self, row: Cells, book: BookData, findings: list[FindingData]) -> str:
        """Returns the language that A01 marks."""
        authors, author_findings, language = self.author(row.author)
        translators, translator_findings = self.translators(row.translator)
        book.credits = [*authors, *translators]
        findings += author_findings + translator_findings
        if row.curator:
            typed = tidy(row.curator)
            book.credits += [CreditData("curator", name, typed) for name in read_names(typed, self.people)]
        return language

    def _add_imprint(self, row: Cells, book: BookData, findings: list[FindingData], language: str) -> None:
        if row.edition and not none_given(row.edition):
            book.edition = tidy(row.edition)
        book.headings += self.publisher(row.publisher) + self.place(row.place, language == "de")
        book.year, year_findings = self.year(row.year)
        findings += year_findings
        book.pages, book.pages_text = self.pages(row.pages), row.pages.strip()

    def _add_notes(self, row: Cells, book: BookData) -> int:
        """Returns how many copies the notes tell of."""
        material = f"{row.material}{row.isbn}"
        copies = 0
        for cell in dict.fromkeys(filter(None, (row.note_1, row.note_2, row.note_3, material))):
            note, donors = self.note(cell)
            book.credits += [donor for donor in donors if donor.name not in book.names("donor")]
            copies = copies or note.copies
            if note.volumes:
                book.volumes = f"{book.volumes}, {note.volumes}".removeprefix(", ")
            book.has_cd |= "CD" in note.discs
            book.has_dvd |= "DVD" in note.discs
            book.offprint |= note.offprint
            if cell == material:
                book.material = note.text
            elif cell == row.note_2 and note.is_free_text:
                book.headings += self.topics(cell)
            elif note.text:
                book.notes = f"{book.notes}\n{note.text}".lstrip()
        return copies

    def _add_subjects(self, row: Cells, book: BookData, language: str) -> None:
        for cell in filter(None, row[columns.TOPICS] + row[columns.KEYWORDS]):
            book.headings += self.topics(cell)
        if row.series:
            series, book.series_number = subjects.read_series(row.series)
            note = self.note(series)[0]
            book.offprint |= note.offprint
            if series and (note.text or not note.offprint):
                book.headings.append(HeadingData("series", series))
        if language := language or subjects.language_of(book.title, book.subtitle):
            book.headings.append(HeadingData("language", language))
        book.headings = list({heading[:2]: heading for heading in book.headings}.values())

    def _author(self, cell: str) -> tuple[Credits, Findings, str]:
        text, language = subjects.split_language_mark(cell)
        typed = tidy(cell)
        name, findings = read_author(text, typed, self.people)
        return (CreditData("author", name, typed),) if name else (), findings, language

    def _translators(self, cell: str) -> tuple[Credits, Findings]:
        names, findings = read_translators(cell, self.people)
        return tuple(CreditData("translator", name, tidy(cell)) for name in dict.fromkeys(names)), findings

    def _note(self, cell: str) -> tuple[Note, Credits]:
        note = read_note(cell)
        names = dict.fromkeys(name for donor in note.donors for name in read_donors(donor, self.people))
        return note, tuple(CreditData("donor", name, tidy(cell)) for name in names)
