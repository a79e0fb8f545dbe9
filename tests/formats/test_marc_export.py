"""What we write is MARC to other systems, and the same books to us."""

import io
from dataclasses import replace
from datetime import UTC, date, datetime

import pymarc
import pytest
from hypothesis import given

from skoufas_web.formats import marc
from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.records import BookData, CopyData, CreditData, FileData, HeadingData, Name
from skoufas_web.models.database import db
from skoufas_web.services import exports
from tests import make
from tests.any_records import books

BOOK = BookData(
    internal_id="b17",
    title="Ποιήματα, κ.λπ.",
    year=1979,
    pages=127,
    pages_text="127Σ",
    call_number="889.1 ΚΑΡ",
    isbn="0740748475",
    notes="One.\nTwo.",
    credits=[CreditData("author", Name("Καρρά", "Ελένη")), CreditData("donor", Name("Δήμος", organisation=True))],
    headings=[HeadingData("publisher", "Γέφυρα"), HeadingData("topic", "Ποίηση"), HeadingData("language", "el")],
    copies=[CopyData("3074900001", entry_number="42", status="LOST", cost_cents=1250)],
)


@pytest.fixture
def read(tmp_path):
    def read_(data):
        (tmp_path / "out").write_bytes(data)
        return list(marc.read(tmp_path / "out", ReadOptions()).rows)

    return read_


@pytest.fixture
def round_trip(read):
    """Checks both forms, and that pymarc takes them too."""

    def check(given_books):
        binary, xml = b"".join(marc.write_iso(given_books)), b"".join(marc.write_xml(given_books))
        assert [row.data for row in read(binary)] == given_books
        assert [row.data for row in read(xml)] == given_books
        assert len(pymarc.parse_xml_to_array(io.BytesIO(xml), strict=True)) == len(given_books)
        records = list(pymarc.MARCReader(binary))
        assert None not in records
        assert all(len(field.as_marc("utf-8")) <= 9999 for record in records for field in record)
        return records

    return check


def test_a_usual_book_needs_only_standard_tags(round_trip):
    (record,) = round_trip([BOOK])
    assert [str(field) for field in record if field.tag != "008"] == [
        "=001  b17",
        r"=020  \\$a0740748475",
        r"=041  \\$agre",
        "=082  04$a889.1$bΚΑΡ",
        r"=100  1\$aΚαρρά, Ελένη$4aut",
        "=245  10$aΠοιήματα, κ.λπ.",
        r"=260  \\$bΓέφυρα$c1979",
        r"=300  \\$a127Σ",
        r"=500  \\$aOne.",
        r"=500  \\$aTwo.",
        r"=650  \4$aΠοίηση",
        r"=710  2\$aΔήμος$4dnr",
        r"=884  \\$aSkoufas",
        r"=952  \\$11$aMAIN$bMAIN$i42$o889.1 ΚΑΡ$p3074900001$v12.50$yBK",
    ]
    fixed = record["008"].data
    assert (len(fixed), fixed[6:11], fixed[35:38]) == (40, "s1979", "gre")


@given(books)
def test_every_field_comes_back(round_trip, book):
    round_trip([book, BOOK])


def test_a_book_too_large_for_one_record_goes_on_in_the_next(round_trip):
    copies = [CopyData(f"30749{number:05}", rack=number) for number in range(2000)]
    large = BookData(title="Ω" * 6000, description="λόγος " * 15_000 + "τέλος", copies=copies)
    records = round_trip([large, BOOK])
    assert sum(len(record.get_fields("952")) for record in records) == 2001


def test_a_change_made_in_another_system_wins_over_the_local_field(read):
    book = BookData(title="A", has_cd=True, credits=[CreditData("author", Name("Roe", "Mary Ann"))])
    (row,) = read(b"".join(marc.write_xml([book])).replace(b"Roe, Mary Ann", b"Poe, Al"))
    assert (row.data.names("author"), row.data.has_cd) == ([Name("Poe", "Al")], True)


def written(book):
    return pymarc.Record(b"".join(marc.write_iso([book])))


@pytest.mark.parametrize(
    ("title", "language", "count"),
    [("The sea", "en", "4"), ("Το νησί", "el", "3"), ("L'été", "fr", "2"), ("Die hard", "en", "0")],
)
def test_an_article_is_not_filed_under(title, language, count):
    assert written(BookData(title=title, headings=[HeadingData("language", language)]))["245"].indicator2 == count


def test_variants_and_wrong_numbers_have_their_own_subfields(round_trip):
    extras = {"Other ISBN": "9780306406157", "Other title": "B | C", "Title in original script": "Сказки"}
    (record,) = round_trip([BookData(title="A", isbn="0740748476", issn="12345678", extras=extras)])
    assert [str(field) for field in record.get_fields("020", "022", "246", "880", "998")] == [
        r"=020  \\$z0740748476",
        r"=020  \\$a9780306406157",
        r"=022  \\$y12345678",
        r"=246  3\$aB",
        r"=246  3\$aC",
        "=880  00$6245-00$aСказки",
    ]


def test_a_copy_has_the_barcode_that_is_on_the_book(read):
    copies = [
        CopyData("3074900001", "T 1", type="Short loan", volume="v.2", not_for_loan=True),
        CopyData("3074900002", "T 2"),
    ]
    stored = marc.Stored(BookData(title="A", copies=copies), date(2019, 3, 4), frozenset({"3074900002"}))
    record = written(stored)
    assert [str(field) for field in record.get_fields("952")] == [
        r"=952  \\$71$aMAIN$bMAIN$hv.2$pT 1$yShort loan",
        r"=952  \\$aMAIN$bMAIN$p3074900002$yBK",
    ]
    assert record["008"].data[:6] == "190304"
    assert read(record.as_marc())[0].data == stored.book


def test_the_library_tells_the_export_its_dates_and_labels(app):
    record = make.record(copies=[CopyData("T 1"), CopyData("T 2")])
    relabelled = make.copies_of(record)[1]
    record.created_at = relabelled.label_printed_at = datetime(2019, 3, 4, 12, tzinfo=UTC)
    barcode = relabelled.barcode
    db.session.commit()
    found = pymarc.Record(b"".join(exports.export("catalog", "marc")))
    assert (found["008"].data[:6], [copy["p"] for copy in found.get_fields("952")]) == ("190304", ["T 1", barcode])


def test_our_record_that_koha_has_edited_is_read_like_any_other(read):
    book = replace(BOOK, palm_code="P7", has_cd=True, headings=[*BOOK.headings, HeadingData("theme", "Sea")])
    record = written(book)
    record["245"]["a"] = "Poems /"
    record.remove_fields("260")
    for tag, indicators, subfields in [
        ("264", " 1", {"a": "Arta :", "b": "Bridge,", "c": "2004."}),
        ("336", "  ", {"a": "text", "2": "rdacontent"}),
        ("650", " 0", {"a": "Poetry."}),
        ("651", " 0", {"a": "Greece."}),
        ("999", "  ", {"c": "1", "d": "1"}),
    ]:
        record.add_field(pymarc.Field(tag, list(indicators), [pymarc.Subfield(*each) for each in subfields.items()]))
    (row,) = read(record.as_marc())
    found = row.data
    assert (found.title, found.year, found.palm_code, found.has_cd, found.copies) == (
        "Poems",
        2004,
        "P7",
        True,
        book.copies,
    )
    assert [heading.name for heading in found.headings] == ["Bridge", "Arta", "Ποίηση", "Poetry", "Greece", "el", "Sea"]
    assert [credit[:2] for credit in found.credits] == [credit[:2] for credit in book.credits]


def test_a_record_that_claims_to_be_ours_is_still_checked(read):
    book = BookData(title="A", has_cd=True, files=[FileData("video", url="javascript:alert(1)")])
    (row,) = read(b"".join(marc.write_xml([book])).replace(b">true<", b">[1]<"))
    assert (row.data, [finding.kind for finding in row.findings]) == (BookData(title="A"), ["damaged_row", "bad_link"])
