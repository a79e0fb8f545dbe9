from skoufas_web.formats.records import CorrectionData
from skoufas_web.services.review import corrections
from tests.dbf_files import write_skoufas_dbf
from tests.import_files import column, findings, lines, load, outcomes, undo

FILE = 'field,as_typed,corrected\nauthor,"ΒΕΡΝ,Ι","VERNE, JULES"\nentry_number,7,8|9\ntopic,Α,Β\n'
ROWS = [{"A01": "ΒΕΡΝ,Ι", "A02": "ΤΟ ΝΗΣΙ", "A05": "7"}]


def test_corrections_apply_to_later_imports(app, tmp_path):
    load(FILE)
    assert findings(load(write_skoufas_dbf(tmp_path / "c.dbf", ROWS))) == {}
    assert (column("authors"), column("entry_numbers")) == ([["VERNE, JULES"]], [["8", "9"]])


def test_corrections_apply_to_the_catalog_now_and_an_undo_restores_it(app, tmp_path):
    catalog = load(write_skoufas_dbf(tmp_path / "c.dbf", ROWS))
    before = lines()
    run = load(FILE)
    assert (column("authors"), column("entry_numbers")) == ([["VERNE, JULES"]], [["8", "9"]])
    assert outcomes(load(tmp_path / "c.dbf")) == {"unchanged": 1}
    assert (undo(run), lines(), corrections.listed()) == ({}, before, [])
    assert (undo(catalog), lines()) == ({}, [])


def test_the_same_file_does_not_overrule_a_later_decision(app):
    load(FILE)
    corrections.save([CorrectionData("author", "ΒΕΡΝ,Ι", "ΒΕΡΝ, ΙΟΥΛΙΟΣ")])
    assert outcomes(load(FILE)) == {"unchanged": 3}


def test_of_two_rows_for_one_text_the_first_counts(app):
    assert outcomes(load(FILE + "entry_number,07,1\n")) == {"created": 3, "skipped": 1}
