import re

from skoufas_web.formats.records import CopyData, CreditData, Name, RelationData, WorkData, WritingData
from skoufas_web.models.database import db, transaction
from skoufas_web.models.imports import Import, ImportRow
from skoufas_web.services.circulation import holds, loans
from skoufas_web.services.common import settings
from skoufas_web.services.common.language import day
from tests import make
from tests.searching import listed
from tests.support import counting_queries


def under(client, record, heading):
    """The records that the page lists under a heading."""
    text = client.get(f"/catalog/{record.id}").text
    return [int(one) for one in re.findall(r'href="/catalog/(\d+)"', text.partition(heading)[2].partition("</ol>")[0])]


def test_the_page_says_where_copies_stand_and_when_one_is_due_but_never_who_has_it(visitor, staff):
    record = make.record(copies=[CopyData(), CopyData(status="REPAIRS", rack=3, shelf=2, place=14)])
    loan = loans.lend(make.copies_of(record)[0], make.patron("Borrowerson"))
    holds.place(make.patron("Waiterson"), record)
    page = visitor.get(f"/catalog/{record.id}").text
    for said in ("2 copies", f"Due back on {day(loan.due_on)}", "Rack 3, shelf 2, place 14", "1 hold is waiting"):
        assert said in page
    for text in (page, visitor.get("/catalog").text):
        assert "Borrowerson" not in text and "Waiterson" not in text
    assert listed(visitor.get("/catalog?q=Borrowerson")) == []


def test_each_level_gets_its_own_buttons(visitor, staff, signed_in):
    path = f"/catalog/{make.record().id}"
    patron = signed_in("patron", patron_id=make.patron().id)
    assert "Sign in to place a hold" in visitor.get(path).text
    assert "Place a hold</button>" in patron.get(path).text
    assert ["Add copies" in client.get(path).text for client in (visitor, patron, staff)] == [False, False, True]
    settings.change(self_service=False)
    assert "a hold" not in patron.get(path).text + visitor.get(path).text


def test_other_editions_share_a_work_or_a_title_and_author(visitor):
    record = make.record("The Odyssey", "Homer", work=WorkData("Odyssey"))
    translation = make.record("Οδύσσεια", work=WorkData("Odyssey"))
    reprint = make.record("THE ODYSSEY.", "Homer")
    make.record("The Odyssey", "Someone, Else")
    assert under(visitor, record, "Other editions") == [translation.id, reprint.id]


def test_relations_are_followed_both_ways_by_id_group_and_shared_code(visitor):
    record = make.record("A", internal_id="P001-a", relations=[RelationData("same", "P001")])
    version = make.record("B", internal_id="P001-d")
    make.record("Not in the group", internal_id="P0010-a")
    guide = make.record("C", relations=[RelationData("support", "P001-a"), RelationData("omnibus", "SET-9")])
    companion = make.record("D", relations=[RelationData("omnibus", "SET-9")])
    assert under(visitor, record, "Other versions") == [version.id]
    assert under(visitor, version, "Other versions") == [record.id]
    assert under(visitor, record, "Supporting material") == [guide.id]
    assert under(visitor, guide, "Supporting material") == [record.id]
    assert under(visitor, guide, "Collected together") == [companion.id]


def test_books_with_one_translated_title_or_writing_are_shown_together(visitor):
    story = WritingData("Driftwood", 1951, (Name("Teller"),))
    record = make.record("A", translated_title="The Turtle", writings=[story])
    twin, anthology = make.record("B", translated_title="The Turtle"), make.record("C", writings=[story])
    assert under(visitor, record, "In other languages") == [twin.id]
    assert under(visitor, record, "the same writings") == [anthology.id]


def test_neighbours_stand_in_shelf_order(visitor):
    last, record, first, twin = (make.record(call_number=one) for one in ("890", "889.21 Κ", "889.1 Σ", "889.21 Κ"))
    unshelved = make.record()
    assert under(visitor, record, "Beside it on the shelf") == [first.id, record.id, twin.id, last.id]
    assert under(visitor, unshelved, "Beside it on the shelf") == []


def test_only_staff_see_the_row_that_a_record_came_from(visitor, staff):
    record = make.record()
    with transaction():
        db.session.add(done := Import(file_name="old.dbf", state="done"))
        db.session.flush()
        db.session.add(
            ImportRow(import_id=done.id, position=7, outcome="created", raw={"A01": "RAW"}, record_id=record.id)
        )
    assert "old.dbf, row 7" in staff.get(f"/catalog/{record.id}").text
    assert "RAW" not in visitor.get(f"/catalog/{record.id}").text


def test_the_number_of_queries_does_not_grow_with_the_record(visitor):
    def queries(size):
        names = [Name(f"Writer {size} {n}") for n in range(size)]
        for _ in range(size):
            record = make.record(
                call_number="800",
                copies=size,
                credits=[CreditData("author", name) for name in names],
                writings=[WritingData(f"Story {name}", None, (name,)) for name in names],
                relations=[RelationData("same", f"R{n}") for n in range(size)],
            )
        with counting_queries() as statements:
            assert visitor.get(f"/catalog/{record.id}").status_code == 200
        return len(statements)

    assert queries(1) <= queries(2) == queries(6)  # one with no relatives has none to read


def test_a_record_that_does_not_exist_is_not_found(visitor):
    assert visitor.get("/catalog/12345").status_code == 404
