"""The queue, labels and search keep up with what is changed on other pages."""

from skoufas_web.formats.records import CopyData
from skoufas_web.models.copies import Copy
from skoufas_web.services.catalog.editing import form_values, records
from skoufas_web.services.common.edits import marks
from skoufas_web.services.holdings import copies, labels
from skoufas_web.services.review import duplicates, findings
from tests import import_files, make
from tests.in_database import rows
from tests.review.library import entry_numbers, found, import_rows
from tests.searching import titles


def edit_record(record_id, **typed):
    records.edit(record_id, typed, marks(form_values.values(records.load(record_id))))


def edit_copy(copy, **typed):
    copies.edit(copy.id, typed, marks(copies.values(copy)))


def states(kind):
    return [one.state for one in found(kind)]


def test_a_value_put_right_in_the_records_form_leaves_the_queue(app, tmp_path):
    import_rows(tmp_path, *[{"A01": "ΛΑΜΠΡΟΥ,ΑΝΝΑ-ΚΑΡΥΔΗΣ,ΠΕΤΡΟΣ", "A04": "0.50ΠΕΡ"}] * 2)
    first, second = (one.record_id for one in found("odd_dewey"))
    edit_record(first, call_number="059 ΠΕΡ")
    edit_record(second, credits=[("ΛΑΜΠΡΟΥ, ΑΝΝΑ", "author", "")])
    assert (states("odd_dewey"), states("odd_author")) == (["fixed", "open"], ["open", "fixed"])
    findings.accept([one.id for one in found("odd_dewey")])
    assert [records.load(id_).call_number for id_ in (first, second)] == ["059 ΠΕΡ", "050 ΠΕΡ"]


def test_an_entry_number_given_on_the_copys_page_leaves_the_queue(app, tmp_path):
    import_rows(tmp_path, {"A05": ""})
    edit_copy(rows(Copy)[0], entry_number="77")
    assert states("missing_entry_number") == ["fixed"]


def test_a_dispute_ends_when_one_claimant_is_left(app, tmp_path):
    import_rows(tmp_path, *[{"A05": "7"}] * 3)
    edit_copy(rows(Copy)[0], entry_number="8")
    assert states("duplicate_entry_number") == ["open", "open"]
    copies.delete(rows(Copy)[1].id)
    assert states("duplicate_entry_number") == ["fixed", "fixed"]


def test_a_file_of_corrections_that_gives_a_taken_number_says_so_but_may_swap_two(app, tmp_path):
    import_rows(tmp_path, *({"A05": number} for number in "1234"))
    run = import_files.load("field,as_typed,corrected\nentry_number,1,2\nentry_number,3,4\nentry_number,4,3\n")
    assert entry_numbers() == [["2"], ["2"], ["4"], ["3"]]
    assert [(one.value, one.state) for one in found("duplicate_entry_number")] == [("2", "open")]
    import_files.undo(run)
    assert (entry_numbers(), found("duplicate_entry_number")) == ([["1"], ["2"], ["3"], ["4"]], [])


def test_a_name_that_may_be_two_people_is_no_duplicate_until_its_finding_is_decided(app, tmp_path):
    import_rows(tmp_path, {"A01": "ΛΑΜΠΡΟΥ,ΑΝΝΑ-ΚΑΡΥΔΗΣ,ΠΕΤΡΟΣ"}, {"A01": "ΛΑΜΠΡΟΥ,ΑΝΝΑ"})
    assert duplicates.likely("person") == []
    findings.mark(found("odd_author")[0], "dismissed")
    assert len(duplicates.likely("person")) == 1


def test_two_surnames_that_other_people_have_too_are_no_slip(app):
    for name in ("ΜΑΡΚΑΚΗΣ, ΠΕΤΡΟΣ", "ΜΑΡΑΚΗΣ, ΠΕΤΡΟΣ", "ΜΑΡΚΑΚΗΣ, ΣΤΑΥΡΟΣ"):
        make.record(author=name)
    assert [pair.reason for pair in duplicates.likely("person")] == ["slip"]
    make.record(author="ΜΑΡΑΚΗΣ, ΗΛΙΑΣ")
    assert duplicates.likely("person") == []


def test_a_new_call_number_needs_a_new_spine_label(app):
    record = make.record(call_number="889 ΚΑΖ", copies=[CopyData(), CopyData(call_number="R 889")])
    plain, own = make.copies_of(record)
    for kind in ("spine", "barcode"):
        labels.mark_printed(kind, [plain.id, own.id])

    def waiting(kind):
        return {item.id for item in labels.chosen(labels.Selection(kind, unprinted=True))}

    edit_copy(own, note="torn")
    edit_record(record.id, call_number="889.3 ΚΑΖ")
    assert waiting("spine") == {plain.id}
    edit_copy(own, call_number="R 889.3")
    assert (waiting("spine"), waiting("barcode")) == ({plain.id, own.id}, set())


def test_a_deleted_copy_leaves_the_available_filter_at_once(app):
    gone = make.copy("Tides")
    make.copy("Winds")
    assert len(titles(available=True)) == 2
    copies.delete(gone.id)
    assert titles(available=True) == ["Winds"]


def test_two_authors_books_of_one_title_are_two_works_unless_staff_insist(app):
    def add(author):
        typed = {"title": "Poems", "work_title": "Poems", "credits": [(author, "author", "")]}
        return records.add(typed, different=True).id

    ids = [add(author) for author in ("Cavafy, C.", "Seferis, G.", "Cavafy, C.")]
    assert [records.load(id_).work.title for id_ in ids] == ["Poems", "Poems (Seferis, G.)", "Poems"]
    edit_record(ids[1], work_title="Poems")
    assert records.load(ids[1]).work.title == "Poems"
