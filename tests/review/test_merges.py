from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sqlalchemy import select

from skoufas_web.formats.records import CopyData, CreditData, FileData, HeadingData, WritingData
from skoufas_web.formats.values.names import parse_name
from skoufas_web.messages import Refusal
from skoufas_web.models.base import Model
from skoufas_web.models.catalog import Heading, Person, Record
from skoufas_web.models.database import db
from skoufas_web.services import catalog
from skoufas_web.services.circulation import holds, invariants, loans
from skoufas_web.services.common import audit
from skoufas_web.services.review import corrections, merges
from tests import make
from tests.in_database import all_books
from tests.review.library import authors, bring_in, every_export, found, import_rows, merge

GREEK, FRENCH, INITIAL = "ΒΕΡΝ, ΙΟΥΛΙΟΣ", "VERNE, JULES", "VERNE, J."


def shelf():
    """Four records that share people, headings and a story in every way that a merge must handle."""
    names = [parse_name(name) for name in (GREEK, FRENCH, INITIAL, "ΜΑΡΗΣ, ΝΙΚΟΣ")]
    topics = ["ΤΑΞΙΔΙΑ", "ΤΑΞΕΙΔΙΑ", "ΘΑΛΑΣΣΑ", "ΝΗΣΙΑ"]
    return [
        make.record(
            f"Voyage {at}",
            internal_id=f"B{at}",
            credits=[CreditData("author", names[at]), CreditData("author", names[at - 1], f"typed {at}")],
            headings=[HeadingData("topic", topics[at]), HeadingData("topic", topics[at - 1])],
            writings=[WritingData("The Storm", 1870, (names[at],)), WritingData("Duet", None, tuple(names[:2]))],
            files=[FileData("document", f"{at}.pdf")],
            copies=[CopyData(entry_number=str(at % 3 + 1))],
            call_number=f"84{at} ΒΕΡ",
            year=1900 + at if at % 2 else None,
            notes=f"Note {at}",
            extras={f"column {at}": "x"},
        )
        for at in range(4)
    ]


def tables():
    """Every row that a merge can touch. Versions only ever rise."""
    logs = ("merges", "audit_entries")
    return {
        name: db.session.execute(select(*(c for c in table.c if c.name != "version")).order_by(table.c.id)).all()
        for name, table in Model.metadata.tables.items()
        if name not in logs
    }


@pytest.fixture
def busy_library(app):
    records, reader = shelf(), make.patron()
    for record in records[:2]:
        holds.place(reader, record)
    loans.lend(make.copies_of(records[2])[0], reader)


@settings(max_examples=12)
@given(st.lists(st.tuples(st.sampled_from(["person", "topic", "record"]), st.permutations(range(4))), max_size=7))
def test_undoing_any_chain_of_merges_restores_every_row_and_export(busy_library, chain):
    before, made = (every_export(), tables()), []
    for subject, order in chain:
        model = {"person": Person, "topic": Heading, "record": Record}[subject]
        ids = db.session.scalars(select(model.id).order_by(model.id)).all()
        if len(left := [ids[at] for at in order if at < len(ids)]) > 1:
            made.append(merges.merge(subject, *left[:2]).id)
            assert (sum(len(book.copies) for book in all_books()), invariants.broken()) == (4, [])
    for merge_id in reversed(made):
        merges.undo(merge_id)
    assert (every_export(), tables()) == before


def test_a_merge_of_people_moves_credits_and_writings_and_is_logged(staff):
    shelf()
    merge("person", FRENCH, GREEK)
    assert authors()[:2] == [[FRENCH, "ΜΑΡΗΣ, ΝΙΚΟΣ"], [FRENCH]]
    assert [list(map(str, writing.authors)) for writing in all_books()[0].writings] == [[FRENCH], [FRENCH]]
    assert db.session.get(Record, 2).byline == FRENCH
    entry = db.session.scalars(audit.entries(action="Merged duplicates")).one()
    assert (entry.user_id, entry.details["merged"]) == (staff.user.id, GREEK)


def test_the_name_that_went_still_finds_its_books_and_later_imports_follow(visitor, tmp_path):
    make.record("Typed by hand", GREEK)
    make.record("Under both names", FRENCH, credits=[CreditData("author", parse_name(GREEK))])
    merge("person", FRENCH, GREEK)
    import_rows(tmp_path, {"A01": "ΒΕΡΝ,ΙΟΥΛΙΟΣ"})
    assert authors() == [[FRENCH]] * 3
    page = visitor.get("/catalog?q=ΙΟΥΛΙΟΣ").text
    assert all(f"/catalog/{id_}" in page for id_ in (1, 2, 3))


def test_a_merge_overrules_a_correction_that_went_the_other_way(app, tmp_path):
    corrections.save([corrections.CorrectionData("author", FRENCH, GREEK)])
    make.record(author=GREEK)
    make.record(author=FRENCH)
    merge("person", FRENCH, GREEK)
    import_rows(tmp_path, {"A01": "ΒΕΡΝ,ΙΟΥΛΙΟΣ"}, {"A01": "VERNE,JULES"})
    assert authors() == [[FRENCH]] * 4


def test_a_merge_of_records_moves_everything_and_the_same_file_then_changes_nothing(visitor, tmp_path):
    import_rows(tmp_path, {"A04": "800ΑΒΓ"}, {"A04": "900ΑΒΓ", "A10": "1970", "A12": "ΝΗΣΙΑ", "A18": "9607407470"})
    first, second = make.patron(), make.patron()
    for patron, record_id in ((first, 2), (second, 1), (first, 1)):
        holds.place(patron, db.session.get(Record, record_id))
    merges.merge("record", 1, 2)
    (book,) = all_books()
    assert (book.title, book.year, book.named("topic")) == ("ΒΙΒΛΙΟ 1", 1970, ["ΝΗΣΙΑ"])
    assert [(copy.entry_number, copy.call_number) for copy in book.copies] == [("1001", ""), ("1002", "900 ΑΒΓ")]
    assert [(hold.patron_id, place) for hold, place in holds.of_record(1)] == [(first.id, 1), (second.id, 2)]
    assert found("bad_isbn")[0].record_id == 1
    assert "/catalog/2" not in visitor.get("/catalog?q=ΒΙΒΛΙΟ").text
    bring_in(tmp_path / "catalog-1.dbf")
    assert all_books() == [book]


def test_an_undo_keeps_the_edits_and_loans_that_came_after(app):
    records, reader = shelf(), make.patron()
    copy = make.copies_of(records[1])[0]
    expected = all_books()
    made = [merge("person", FRENCH, INITIAL).id, merge("record", "B0", "B1").id]
    catalog.update({1: replace(all_books()[0], title="A better title")})
    hold = holds.place(reader, records[0], copy)
    loans.lend(make.copies_of(records[3])[0], reader)
    for merge_id in reversed(made):
        merges.undo(merge_id)
    expected[0].title, expected[3].copies[0].status = "A better title", "OUT"
    assert (all_books(), hold.record_id, invariants.broken()) == (expected, 2, [])


def test_merges_that_do_not_touch_can_be_undone_in_any_order(app):
    shelf()
    before = every_export()
    for merge_id in [merge("person", FRENCH, GREEK).id, merge("topic", "ΤΑΞΙΔΙΑ", "ΤΑΞΕΙΔΙΑ").id]:
        merges.undo(merge_id)
    assert every_export() == before


@pytest.mark.parametrize(
    ("later", "reason"),
    [
        (lambda: merge("person", INITIAL, FRENCH), "First undo the later merge of “VERNE, JULES” into “VERNE, J.”"),
        (lambda: catalog.update({1: replace(all_books()[0], credits=[])}), "“Voyage 0” has been edited since"),
        (lambda: make.record(author=GREEK), "added again since"),
        (lambda: merges.undo(1), "undone already"),
    ],
)
def test_an_undo_that_cannot_be_exact_is_refused_and_changes_nothing(app, later, reason):
    shelf()
    merge_id = merge("person", FRENCH, GREEK).id
    later()
    before = tables()
    with pytest.raises(Refusal, match=reason):
        merges.undo(merge_id)
    assert tables() == before


def test_a_hold_placed_since_follows_its_volume_back(app):
    kept, gone = (make.record(copies=[CopyData(volume=name) for name in names]) for names in ("12", "23"))
    kept_id, gone_id = kept.id, gone.id
    merge_id = merges.merge("record", kept_id, gone_id).id
    placed = [holds.place(make.patron(), kept, volume=name) for name in "123"]
    merges.undo(merge_id)
    assert [hold.record_id for hold in placed] == [kept_id, kept_id, gone_id]


def test_an_undo_waits_for_a_copy_that_is_set_aside_for_the_other_record(app):
    kept, gone = make.record(), make.record()
    copy = make.copies_of(gone)[0]
    merge_id = merges.merge("record", kept.id, gone.id).id
    hold = holds.place(make.patron(), kept)
    holds.offer(copy)
    with pytest.raises(Refusal, match="is set aside"):
        merges.undo(merge_id)
    holds.cancel(hold)
    merges.undo(merge_id)
    assert [len(book.copies) for book in all_books()] == [1, 1]


def test_the_same_merge_posted_twice_is_made_once(staff):
    shelf()
    form = {"first": 1, "second": 2, "keep": 2}
    assert [staff.submit("/review/duplicates/record", form).status_code for _ in range(2)] == [302, 422]
    assert staff.get("/review/merges").text.count("/undo") == 1
