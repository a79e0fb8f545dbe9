"""What the fields of other systems' records become."""

import pytest

from skoufas_web.formats import marc
from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.records import CopyData, Name, WorkData
from tests.marc_files import iso


@pytest.fixture
def row(tmp_path):
    def read(*lines, **options):
        (tmp_path / "in.mrc").write_bytes(iso(lines, **options))
        return next(iter(marc.read(tmp_path / "in.mrc", ReadOptions()).rows))

    return read


def test_a_marc21_record_fills_its_fields(row):
    found = row(
        "001 b17 ",
        "020    $a0-7407-4847-5 (pbk.) :",
        "041 1  $aengfre$hgre",
        "082 04 $a889.3/32$bKAR",
        "100 1  $aKarra, Eleni M.,$d1950-$eauthor.",
        "240 10 $aΤο νησί.",
        "245 14 $aThe island :$ba novel /$cEleni Karra.",
        "250    $a2nd ed.",
        "264  1 $a[Arta] :$bBridge Books,$cc2004.",
        "264  3 $aAthens :$bA printer",
        "300    $axii, 210, [4] p. :$bill. ;$e1 map.",
        "490 0  $aIslands ;$v4",
        "500    $aSigned.",
        "650  0 $aIslands$zGreece.",
        "700 1  $aStone, Ann,$etr.",
        "700 1  $aLee, Bo$4ill",
        "700 1  $aRoe, Al,$ewriter of preface.",
        "710 2  $aArta.$bTown Council.",
    )
    book = found.data
    assert (book.internal_id, book.title, book.subtitle, book.edition) == ("b17", "The island", "a novel", "2nd ed.")
    assert (book.isbn, book.call_number, book.year, book.pages) == ("0740748475", "889.332 KAR", 2004, 210)
    assert (book.material, book.series_number, book.notes) == ("1 map", "4", "Signed.")
    assert book.work == WorkData("Το νησί", original_language="el")
    assert [heading.name for heading in book.headings] == [
        "Bridge Books", "Arta", "Islands", "Islands", "Greece", "en", "fr",
    ]  # fmt: skip
    assert [(credit.role, credit.name, credit.role_text) for credit in book.credits] == [
        ("author", Name("Karra", "Eleni", "M."), ""),
        ("translator", Name("Stone", "Ann"), ""),
        ("illustrator", Name("Lee", "Bo"), ""),
        ("other", Name("Roe", "Al"), "writer of preface"),
        ("author", Name("Arta. Town Council", organisation=True), ""),
    ]
    assert found.findings == []


def test_unimarc_tags_are_not_read_as_marc21(row):
    book = row(
        "010    $a0-7407-4847-5",
        "020    $aGR$b12345678",
        "100    $a20040101d2004    m  y0grey50      ga",
        "101 0  $agre",
        "200 1  $a\x88Το \x89νησί$eμυθιστόρημα",
        "210    $aΆρτα$cΓέφυρα",
        "215    $a210 σ.",
        "300    $aΜε αφιέρωση",
        "700  1 $aΚαρρά$bΕλένη$4070",
        "702  1 $aΠέτρου$bΆννα$4730",
        "995    $f0042$kΛ 12$j77$eΠΑΙΔ$21",
        leader="nam0 ",
    ).data
    assert (book.title, book.subtitle, book.isbn, book.year) == ("Το νησί", "μυθιστόρημα", "0740748475", 2004)
    assert (book.pages, book.notes, book.call_number, book.named("language")) == (210, "Με αφιέρωση", "Λ 12", ["el"])
    assert (book.names("author"), book.names("translator")) == ([Name("Καρρά", "Ελένη")], [Name("Πέτρου", "Άννα")])
    assert book.copies == [CopyData("0042", entry_number="77", status="LOST", location="ΠΑΙΔ")]


@pytest.mark.parametrize(
    ("typed", "title"),
    [
        ("<<The >>sea /", "The sea"),
        ("\x98The \x9csea.", "The sea"),
        ("And then...", "And then..."),
        ("Made in the U.S.A.", "Made in the U.S.A."),
        ("Why? :", "Why?"),
        ("C++", "C++"),
        ("Северск :.", "Северск"),
        ("Τι είναι η ποίηση;", "Τι είναι η ποίηση;"),
        ("Ποιήματα ;", "Ποιήματα"),
        ("Cafe\u0301", "Caf\xe9"),
        ("Works.$nPart 2,$pPoems.", "Works. Part 2. Poems"),
    ],
)
def test_only_the_catalogers_punctuation_is_dropped(row, typed, title):
    assert row(f"245 00 $a{typed}").data.title == title


def test_copies_come_from_952_and_never_from_995(row):
    found = row(
        "082    $a500",
        "245 00 $aStars",
        "952    $p0042$o500$i9$cREF$g12,50$00$10$40$q2030-01-01",
        "952    $pB$o500 X$g0.00$v8.00$12",
        "952    $01$11$gmuch",
        "952    $41",
        "995    $fZ",
    )
    assert found.data.copies == [
        CopyData("0042", entry_number="9", cost_cents=1250, location="REF"),
        CopyData("B", status="LOST", cost_cents=800, call_number="500 X"),
        CopyData(status="DISCARD"),
        CopyData(status="DAMAGED"),
    ]
    assert [(finding.kind, finding.value) for finding in found.findings] == [("bad_number", "much")]


@pytest.mark.parametrize("lines", [("008 x", "952    $pA"), ("101 0  $afre", "995    $fA")])
def test_a_record_with_no_title_keeps_its_copies(row, lines):
    found = row(*lines)
    assert [copy.barcode for copy in found.data.copies] == ["A"]
    assert [finding.kind for finding in found.findings] == ["missing_title"]


def test_coded_data_in_field_100_is_no_author(row):
    assert row("100    $a20110714              frey50", "245 00 $aStars").data.credits == []


def test_a_right_isbn_is_preferred_and_a_wrong_one_is_a_finding(row):
    assert row("020    $a0740748476", "020    $a9780740748479", "245 00 $aA").data.isbn == "9780740748479"
    wrong = row("020    $a0740748476", "245 00 $aA")
    assert (wrong.data.isbn, wrong.findings[0].kind) == ("0740748476", "bad_isbn")


def test_further_isbns_and_titles_and_the_original_script_are_kept(row):
    book = row(
        "020    $a9780140449136",
        "020    $a0140449132",
        "020    $a978-0-306-40615-7 (pbk.)",
        "245 00 $6880-01$aSkazki",
        "246 3  $aTales :$bold ones.",
        "246 3  $aStories",
        "880 00 $6245-01/(N$aСказки /$cИван Ро.",
        "880 1  $6100-02$aРо, Иван.",
    ).data
    assert book.extras == {
        "Other ISBN": "9780306406157",
        "Other title": "Tales : old ones | Stories",
        "Title in original script": "Сказки / Иван Ро",
        "Name in original script": "Ро, Иван",
    }


@pytest.mark.parametrize(
    ("typed", "coded", "year"),
    [
        ("2021 [1964]", "1964", 1964),
        ("1389 [2010 or 2011]", "    ", 2010),
        ("1975 [i.e. 1976]", "1975", 1976),
        ("١٤٠٢", "1982", 1982),
        ("2021", "1964", 1964),
        ("5740", "1979", 1979),
        ("1960 [c1959]", "1960", 1960),
        ("1998, c1990", "1990", 1998),
    ],
)
def test_the_year_is_that_of_our_calendar(row, typed, coded, year):
    assert row(f"008 090114s{coded}", "245 00 $aA", f"260    $c{typed}").data.year == year


def test_only_web_links_are_kept(row):
    found = row("245 00 $aA", "856 40 $ujavascript:alert(1)", "856 40 $uhttps://example.org/a.pdf")
    assert ([file.url for file in found.data.files], found.findings[0].kind) == (
        ["https://example.org/a.pdf"],
        "bad_link",
    )


def test_the_whole_record_is_kept(row):
    raw = row("001 b17", "245 10 $aStars /$cby me.", "987    $xone", "987  1 $xtwo").raw
    assert raw.pop("LDR")[5:10] == "nam a"
    assert raw == {"001": "b17", "245": "10 $a Stars / $c by me.", "987": "## $x one\n#1 $x two"}


def test_deleted_and_authority_records_are_no_books(row):
    assert row("245 00 $aGone", leader="dam a").blank == "deleted"
    assert "authority" in str(row("100 1  $aRoe, Al", leader="nz  a").skipped)


@pytest.mark.parametrize(
    ("name", "flavour", "records", "copies"),
    [("koha-marc21.mrc", "marc21", 179, 138), ("koha-unimarc.mrc", "unimarc", 8, 15), ("batch.xml", "marc21", 2, 0)],
)
def test_real_exports_arrive_whole(shared_data, name, flavour, records, copies):
    reading = marc.read(shared_data / "marc" / name, ReadOptions())
    books = [row.data for row in reading.rows]
    assert (reading.format, reading.total, len(books)) == (flavour, records, records)
    assert sum(len(book.copies) for book in books) == copies
