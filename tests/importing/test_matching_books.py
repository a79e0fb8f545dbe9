from dataclasses import replace

import pytest
from sqlalchemy import update

from skoufas_web.formats import marc
from skoufas_web.formats.records import BookData
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.models.imports import ImportRow
from skoufas_web.services import catalog
from tests import make
from tests.dbf_files import write_skoufas_dbf
from tests.import_files import column, findings, lines, load, outcomes

SHEET = 'ID,Title,Author,Year,Keywords\nP1,Tides,"Marsh, Ada",1979,sea|moon\nP2,Reefs,Tom Reed,1980,sea\n'
DOS_ROWS = [
    {"A01": "ΛΑΜΠΡΟΥ,ΑΝΝΑ", "A02": title, "A05": str(100 + at), "A08": "ΦΑΡΟΣ", "A10": "1980"}
    for at, title in enumerate(["ΤΟ ΚΥΜΑ", "Η ΑΚΤΗ", "Ο ΒΡΑΧΟΣ", "ΤΑ ΝΗΣΙΑ", "ΤΟ ΛΙΜΑΝΙ", "Η ΒΑΡΚΑ", "Ο ΓΛΑΡΟΣ"])
]


def marcxml(*records):
    return (
        "<collection xmlns='http://www.loc.gov/MARC21/slim'>"
        + "".join(
            f"<record><leader>00000nam a2200000 a 4500</leader><controlfield tag='001'>{number}</controlfield>"
            f"<datafield tag='245' ind1='0' ind2='0'><subfield code='a'>{title}</subfield></datafield></record>"
            for number, title in records
        )
        + "</collection>"
    )


def edit(id_, **changes):
    catalog.update({id_: replace(catalog.load([id_])[id_], **changes)})


@pytest.fixture
def dos(app, tmp_path):
    return lambda rows, name="catalog.dbf": load(write_skoufas_dbf(tmp_path / name, rows))


@pytest.mark.parametrize("content", [SHEET, "Title,Writer\nTwin,A\nTwin,A\n", marcxml((1, "One"), (1, "Other"))])
def test_the_same_file_again_changes_nothing_even_after_an_edit(app, content):
    assert outcomes(load(content)) == {"created": 2}
    edit(1, title="Edited by staff", internal_id="changed")
    before = lines()
    again = load(content, "renamed.csv")
    assert (outcomes(again), findings(again), lines()) == ({"unchanged": 2}, {}, before)


def test_the_same_file_again_changes_nothing_after_a_merge(app):
    load("Title,Writer\nTwin,A\nTwin,A\nTwin,B\n")
    with transaction():
        db.session.execute(update(ImportRow).values(record_id=1))
        catalog.delete([2, 3])
    assert outcomes(load("Title,Writer\nTwin,A\nTwin,A\nTwin,B\n")) == {"unchanged": 3}


def test_an_older_file_is_applied_again_after_a_newer_one(app):
    load(SHEET)
    load(SHEET.replace("Tides", "Tides!"))
    assert outcomes(load(SHEET)) == {"updated": 1, "unchanged": 1}
    assert column("title") == ["Tides", "Reefs"]


def test_a_cell_that_cannot_be_read_does_not_clear_a_good_value(app):
    load("ID,Title,ISBN,Year\nP1,Tides,9780740748479,1979\n")
    load("ID,Title,ISBN,Year\nP1,Tide,9.78074E+12,soon\n")
    assert [lines()[0][key] for key in ("title", "isbn", "year")] == ["Tide", "9780740748479", 1979]


def test_a_column_that_the_file_lacks_is_left_alone_and_a_blank_cell_clears(app):
    load(SHEET)
    assert outcomes(load("ID,Year\nP1,\nP2,1980\nP9,1990\n")) == {"updated": 1, "unchanged": 1, "skipped": 1}
    first = lines()[0]
    assert (first["title"], first["year"], first["authors"]) == ("Tides", None, ["Marsh, Ada"])


@pytest.mark.parametrize(("links", "topics"), [("replace", ["salt"]), ("merge", ["sea", "moon", "salt"])])
def test_links_are_replaced_or_merged(app, links, topics):
    load(SHEET)
    load("ID,Title,Keywords\nP1,Tides,salt\n", links=links)
    assert (lines()[0]["topics"], lines()[0]["authors"]) == (topics, ["Marsh, Ada"])


@pytest.mark.parametrize(
    ("mode", "titles"),
    [
        ("upsert", ["Tide", "Reefs", "New"]),
        ("create_only", ["Tides", "Reefs", "New"]),
        ("update_only", ["Tide", "Reefs"]),
    ],
)
def test_the_mode_says_which_rows_count(app, mode, titles):
    load(SHEET)
    load("ID,Title\nP1,Tide\nP3,New\n", mode=mode)
    assert column("title") == titles


def test_rows_of_one_file_never_overwrite_each_other(app):
    run = load("ID,Title\nP1,First\nP1,Second\n")
    assert (column("title"), findings(run)) == (["First", "Second"], {"repeated_id": 1})
    load("ID,Title,Year\nP1,Second,1990\nP1,First,1991\n")
    assert column("year") == [1991, 1990]


def test_a_control_number_of_another_library_overwrites_nothing(app):
    load(marcxml((1, "The Harbour")), "export.xml")
    assert findings(load(marcxml((1, "Mountain Flowers")), "export.xml")) == {"repeated_id": 1}
    assert outcomes(load(marcxml((1, "Mountain Flower")), "export.xml")) == {"updated": 1}
    assert outcomes(load("ID,Title\n1,A Sheet's Book\n")) == {"created": 1}
    assert column("title") == ["The Harbour", "Mountain Flower", "A Sheet's Book"]


def test_a_sheets_id_updates_its_record_but_not_silently_when_it_looks_like_another_book(app):
    load(SHEET)
    edit(1, year=2000)
    assert findings(load("ID,Title\nP1,Renamed\n")) == {"different_book": 1, "overwrites_edit": 1}
    assert column("title") == ["Renamed", "Reefs"]


def test_a_palm_code_matches_only_a_row_with_no_id(app):
    load("ID,PALM code,Title\nP1,C1,Tides\n")
    assert outcomes(load("ID,PALM code,Title\n,C1,Waves\n")) == {"updated": 1}
    assert findings(load("ID,PALM code,Title\nP2,C1,Waves\n")) == {"repeated_palm_code": 1}
    assert outcomes(load("ID,PALM code,Title\nP3,C1,Waves\n", strict=True)) == {"skipped": 1}
    assert column("internal_id") == ["P1", "P2"]


def test_an_isbn_on_file_is_a_finding_and_never_a_merge(app):
    make.record("Tides", isbn="9780740748479")
    run = load("Title,ISBN\nTides,0-7407-4847-5\n")
    assert (outcomes(run), findings(run)) == ({"created": 1}, {"duplicate_isbn": 1})


def test_a_later_version_of_the_dos_file_updates_and_adds_without_duplicating(dos):
    dos(DOS_ROWS)
    edit(2, description="Added by staff")
    later = [dict(row) for row in DOS_ROWS] + [DOS_ROWS[0] | {"A05": "900"}]
    later[1]["A02"], later[2]["A05"], later[3]["A05"] = "ΕΝΤΕΛΩΣ ΑΛΛΟ", "555", "103-777"
    del later[5]
    assert outcomes(dos(later, "later.dbf")) == {"created": 1, "updated": 3, "unchanged": 3}
    assert column("entry_numbers") == [["100"], ["101"], ["555"], ["103", "777"], ["104"], ["105"], ["106"], ["900"]]
    assert (lines()[1]["title"], lines()[1]["description"]) == ("ΕΝΤΕΛΩΣ ΑΛΛΟ", "Added by staff")
    assert outcomes(dos(later)) == {"unchanged": 7}


def test_another_part_of_the_dos_file_is_no_later_version(dos):
    dos(DOS_ROWS)
    assert outcomes(dos([DOS_ROWS[0] | {"A05": "900"}, DOS_ROWS[1] | {"A11": "90Σ"}], "more.dbf")) == {"created": 2}


def test_a_sheet_with_no_ids_and_a_further_column_is_the_same_books(app):
    load("Title,Year\nTides,1979\nReefs,1980\n")
    assert outcomes(load("Title,Year,Pages\nTides,1979,10\nReefs,1980,20\n", "new.csv")) == {"updated": 2}


def test_a_later_claim_to_an_entry_number_is_kept_as_disputed(dos):
    run = dos([DOS_ROWS[0], DOS_ROWS[1] | {"A05": "0100"}, {}, DOS_ROWS[2] | {"_deleted": True}])
    assert (findings(run), outcomes(run)) == ({"duplicate_entry_number": 1}, {"created": 2, "skipped": 2})
    assert [db.session.get(Copy, id_).entry_disputed for id_ in (1, 2)] == [False, True]


def test_missing_names_are_left_out_when_the_admin_says_so(app):
    load(SHEET)
    run = load('ID,Title,Author,Publisher\nP3,New,"Marsh, Ada|Nobody, Known",Nowhere Press\n', create_names=False)
    assert (lines()[2]["authors"], lines()[2]["publisher"], findings(run)) == (
        ["Marsh, Ada"],
        None,
        {"unknown_name": 2},
    )


def test_a_strict_import_keeps_to_the_classifications_that_the_catalog_has(app):
    load("ID,Title,Genre\nP1,Tides,Fiction\n", strict=True)
    run = load("ID,Title,Genre\nP2,Reefs,fiction\nP3,Odd,Fictoin\n", strict=True)
    assert outcomes(run) == {"created": 1, "skipped": 1}


def test_a_value_too_long_to_index_skips_only_its_row(app):
    content = b"".join(marc.write_xml([BookData(title="Odd", translated_title="α" * 1500), BookData(title="Fine")]))
    assert outcomes(load(content)) == {"created": 1, "skipped": 1}


@pytest.mark.parametrize(("id_", "titles"), [("P001", ["Reefs"]), ("1", ["Tides", "Reefs"])])
def test_an_id_with_letters_names_one_book_in_any_table(app, id_, titles):
    load(f"ID,Title\n{id_},Tides\n")
    load(f"ID,Title,Supplier\n{id_},Reefs,Faros\n", "other.csv")
    assert column("title") == titles
