"""What is exported reads back as it was, and is then exported as the same bytes."""

import dataclasses
import random

import pytest

from skoufas_web.formats import palm
from skoufas_web.formats.records import (
    BookData,
    CopyData,
    CreditData,
    FileData,
    HeadingData,
    HeadingKind,
    Name,
    ReferenceData,
    RelationData,
    Role,
    WorkData,
    WritingData,
)
from skoufas_web.formats.tables.sheets import write_csv, write_xlsx
from tests.table_files import read, records

AWKWARD = [
    "N/A", "null", "unavailable", "=1+1", "+3", "-", "/", "@x", "'=a", "'", '"', "|", ";", ",", "{", "}", "{exact}",
    "{untitled}", "%7C", "%", "\\", "*", "12.0", "0042", "9.78074E+12", "\r", "\n", "\t", "\x0b", "\x1a",
    "\u2028", "\xa0", " ", ":", "password",
    "_x000A_", "<&>", "Greek", "en", "el", "chk", "translated by", "edited by", "Van Gogh", "University", "Ζορμπάς",
    "e\u0301", "😀", "0-7407-4847-5", "9780740748479", "12345678", "http://a.example/x;y", "javascript:x", "available",
    "Title", "Author 4", "Reason skipped", "Extra: a", "Library link X", "surname", "books.title", "UH", "COM",
]  # fmt: skip


class Dice(random.Random):
    def word(self):
        return "".join(self.choices(AWKWARD, k=self.choice([1, 1, 1, 2, 4]))).strip() or "word"

    def text(self):
        return self.choice(["", self.word()])

    def number(self):
        return self.choice([None, None, 0, 1, 850, 1000, 1850, 1979, 123400, 2**31 - 1])

    def several(self, make, most=4):
        return [make() for _ in range(self.choice([0, 1, self.randint(0, most)]))]

    def link(self):
        return self.choice(["", "https://a.example/?q=1|2;x=%7C{y}", "http://b.example"])

    def name(self):
        return self.choice([Name("Lee", "Ann", "M."), Name(self.word(), self.text(), self.text(), self.flag())])

    def flag(self):
        return self.random() < 0.3

    def file(self):
        kind, url = self.choice(["document", "thumbnail", "audio", "video"]), self.link()
        return FileData(kind, self.text() if url else self.word(), url, self.text(), self.flag())

    def copy(self):
        text, number = self.text, self.number
        status = self.choice(["IN", "OUT", self.word()])
        return CopyData(text(), text(), text(), status, number(), text(), text(), number(), number(), number(), text())

    def book(self):
        text, word, several = self.text, self.word, self.several
        makers = {str: text, bool: self.flag, int | None: self.number}
        book = BookData(**{f.name: makers[f.type]() for f in dataclasses.fields(BookData) if f.type in makers})
        book.access = self.choice(["", "full", "limited", "unavailable"])
        book.extras = dict(several(lambda: (word(), word()), 2))
        book.work = self.choice([None, WorkData(text(), text(), text())])
        book.credits = several(lambda: CreditData(self.choice(Role.__args__), self.name(), "", text()), 40)
        book.headings = several(lambda: HeadingData(self.choice(HeadingKind.__args__), word()), 40)
        book.headings += several(lambda: HeadingData("island", word(), parent=text()))
        book.relations = several(
            lambda: RelationData(self.choice(["same", "omnibus", "support", "translated"]), word())
        )
        book.files = several(self.file, 8)
        libraries = ["UH", "COM", word()]
        book.references = several(lambda: ReferenceData(self.choice(libraries), text(), self.link(), text(), text()))
        book.writings = several(lambda: WritingData(word(), self.number(), tuple(several(self.name))))
        book.copies = several(self.copy)
        return book


def in_column_order(book):
    """A sheet keeps the order within each role or kind. Between them it has only the order of its columns."""
    return dataclasses.replace(
        book,
        credits=sorted((credit._replace(as_typed="") for credit in book.credits), key=lambda credit: credit.role),
        headings=sorted((heading._replace(as_typed="") for heading in book.headings), key=lambda heading: heading.kind),
        relations=sorted(book.relations, key=lambda relation: relation.kind),
        files=sorted(book.files, key=lambda file: (file.kind, file.alternative)),
        references=sorted(book.references, key=lambda reference: reference.library),
    )


def exported(books, write=write_csv):
    return b"".join(write(palm.rows(books, sorted({name for book in books for name in book.extras}))))


def assert_round_trip(books, write):
    content = exported(books, write)
    again = records(content)
    for before, after in zip(books, again, strict=True):
        assert in_column_order(after) == in_column_order(before)
    assert exported(again, write) == content


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
@pytest.mark.parametrize("seed", range(3))
def test_any_record_comes_back(seed, write):
    dice = Dice(seed)
    assert_round_trip([BookData(), *(dice.book() for _ in range(80))], write)


@pytest.mark.parametrize(
    "name", ["spreadsheets/palm-master-cp1252.csv", "marc/koha-marc21.mrc", "marc/koha-unimarc.mrc"]
)
def test_real_records_come_back(shared_data, name):
    assert_round_trip(records((shared_data / name).read_bytes()), write_csv)


def test_our_own_export_is_not_held_to_palm_s_rules():
    (row,) = read(exported([BookData("B1", year=1850, physical_type="map")])).rows
    assert (row.data.title, row.findings) == ("", [])


def test_an_ordinary_book_is_written_plainly():
    book = BookData(
        "B1", title="Zorba", credits=[CreditData("author", Name("Kazantzakis", "Nikos"))],
        headings=[HeadingData("language", "el"), HeadingData("topic", "Crete"), HeadingData("topic", "Dance")],
        copies=[CopyData("3074900001", cost_cents=950), CopyData("3074900002", entry_number="17", status="OUT")],
    )  # fmt: skip
    names, _, row = palm.rows([book], [])
    assert {name: cell for name, cell in zip(names, row, strict=True) if cell} == {
        "ID": "B1", "Title": "Zorba", "Author": "Kazantzakis, Nikos", "Keywords": "Crete|Dance", "Language 1": "Greek",
        "ISO (Language 1)": "ell", "Copies": "2", "Copy barcode": "3074900001|3074900002", "Copy entry number": "|17",
        "Copy status": "IN|OUT", "Copy cost": "9.50|",
    }  # fmt: skip
