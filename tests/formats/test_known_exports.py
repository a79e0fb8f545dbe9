import tomllib
from pathlib import Path

import pytest

from skoufas_web.formats.columns import known, mapping
from skoufas_web.formats.palm.fields import HEADINGS, ROLES
from tests.table_files import only_row, read, records

SAMPLES = Path(__file__).with_name("exports")
EXPECTED = tomllib.loads((SAMPLES / "expected.toml").read_text("utf-8"))


def value(record, name):
    if name in ROLES:
        return list(map(str, record.names(name)))
    if name in (*HEADINGS, "language"):
        return record.named(name)
    if name == "barcodes":
        return [each.barcode for each in getattr(record, "copies", None) or record.cards]
    return getattr(record, name)


@pytest.mark.parametrize("name", known.exports())
def test_each_export_reads_its_sample(name):
    export, (sample,) = known.exports()[name], SAMPLES.glob(f"{name}.*")
    reading = read(sample.read_bytes(), guess=not export.sure)
    assert set(export.columns.values()) <= mapping.TARGETS[export.kind].keys()
    assert export.name in " ".join(map(str, reading.notes + reading.guesses))
    assert {field: value(reading.rows[0].data, field) for field in EXPECTED[name]} == EXPECTED[name]
    assert reading.rows[0].findings == []


@pytest.mark.parametrize("name", [name for name, export in known.exports().items() if export.order])
def test_an_export_is_the_same_with_its_header(name):
    content = next(SAMPLES.glob(f"{name}.*")).read_text("utf-8")
    header = ("\t" if "\t" in content else ",").join(known.exports()[name].order)
    assert records(f"{header}\n{content}") == records(content)


def test_quotes_are_text_in_an_export_that_never_quotes():
    rows = 'Title\tSort Character\tPrimary Author\n"Forty days"\t1\tLee, Ann\n"Mind the Step\t1\tRay, Bob\n'
    assert [book.title for book in records(rows)] == ['"Forty days"', '"Mind the Step']


def test_the_series_comes_out_of_a_goodreads_title_and_an_empty_formula_is_no_isbn():
    row = only_row('Title,Author l-f,Additional Authors,ISBN\n"Winter Bees (Hives, #2)",,,"="""""\n')
    book = row.data
    assert (book.title, book.named("series"), book.series_number, row.findings) == ("Winter Bees", ["Hives"], "2", [])


def test_calibre_writes_a_date_and_a_series_number_for_books_that_have_none():
    row = only_row("title,authors,pubdate,series,series_index\nBees,Ann Lee,0101-01-01T00:00:00+00:00,,1.0\n")
    assert (row.data.year, row.data.series_number, row.findings) == (None, "", [])


def test_slims_writes_line_breaks_and_quotes_with_backslashes():
    book = only_row('title,gmd_name,isbn_issn,notes\n"Al-Qur\\\'an",Text,,"One\\nTwo"\n').data
    assert (book.title, book.description) == ("Al-Qur'an", "One\nTwo")
