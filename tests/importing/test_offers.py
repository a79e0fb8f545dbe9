import pytest

from tests.import_files import column, exported, lines, load, outcomes, undo

HEAD = "Title,Author,Year,Barcode\n"
TWICE = HEAD + "Tides,Edith Marsh,1979,E-1\nReefs,Ruth Tanner,1980,E-2\nTides,Edith Marsh,1979,E-3\n"


def labels():
    return [[copy["old_barcode"] for copy in copies] for copies in column("copies")]


def test_a_book_with_no_copy_gets_one_only_on_request_and_only_once(app):
    sheet = "ID,Title,Year\nP1,Tides,1979\n"
    run = load(sheet)
    assert (labels(), run.report["offers"]) == ([[]], {"add_copies": {"count": 1, "taken": False}})
    undo(run)
    load(sheet, guess=True)
    load(sheet, guess=True)
    load(sheet.replace("1979", "1980"), guess=True)
    assert (labels(), column("year")) == ([[None]], [1980])


@pytest.mark.parametrize("format_", ["csv", "jsonl"])
def test_our_own_export_gets_no_copies(app, format_):
    run = load("ID,Title\nP1,Tides\n")
    export = exported("catalog", format_)
    undo(run)
    load(export, guess=True)
    assert labels() == [[]]


def test_copies_are_joined_known_again_and_taken_back(app):
    first = load(TWICE, guess=True)
    assert (labels(), outcomes(first)) == ([["E-1", "E-3"], ["E-2"]], {"created": 2, "updated": 1})
    assert outcomes(load(TWICE)) == {"unchanged": 3}
    later = load(TWICE + "Tides,Edith Marsh,1979,E-4\n", guess=True)
    assert labels() == [["E-1", "E-3", "E-4"], ["E-2"]]
    assert (undo(later), undo(first), lines()) == ({}, {}, [])


def test_rows_with_no_number_are_a_copy_each(app):
    sheet = "Title,Author\n" + "Tides,Edith Marsh\n" * 2
    run = load(sheet, guess=True)
    assert (len(lines()), run.report["offers"]["join_copies"]) == (2, {"count": 1, "taken": False})
    undo(run)
    load(sheet, join_copies=True)
    load(sheet, join_copies=True)
    load(sheet + "Tides,Edith Marsh\n", join_copies=True)
    assert labels() == [[None, None, None]]


@pytest.mark.parametrize("name", ["Edition", "Year", "Volumes", "Copy volume", "Call number", "Notes", "Xyz"])
def test_volumes_and_editions_are_never_joined(app, name):
    load(f"Title,Author,Barcode,{name}\nTides,Edith Marsh,E-1,1991\nTides,Edith Marsh,E-2,1992\n", guess=True)
    assert labels() == [["E-1"], ["E-2"]]


def test_a_list_of_copies_finds_its_books_by_their_labels(app):
    load(TWICE, guess=True)
    load("Barcode,Title,Location\nE-1,Tides,Hall\nE-3,Tides,Attic\nE-2,Another book,Hall\n", guess=True)
    assert [[copy["location"] for copy in copies] for copies in column("copies")] == [
        ["Hall", "Attic"],
        [None],
        ["Hall"],
    ]
    assert column("year") == [1979, 1980, None]
