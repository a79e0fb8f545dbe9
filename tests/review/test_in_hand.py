from sqlalchemy import select

from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.services.holdings import copy_status, in_hand
from skoufas_web.services.holdings.shelf_order import Stretch
from skoufas_web.services.review import entry_numbers, findings
from tests.review.library import found, import_rows
from tests.support import counting_queries


def to_do(**stretch):
    return [(item.title, [str(task.what) for task in tasks]) for item, tasks in in_hand.listed(Stretch(**stretch))]


def test_the_list_is_in_shelf_order_and_a_scan_says_the_same(staff, tmp_path):
    rows = [("900", "500"), ("100", "500"), ("300", ""), ("200", "600")]
    import_rows(tmp_path, *({"A04": dewey, "A05": number} for dewey, number in rows))
    claimed = ["See whether its entry number is 500, which another book claims too."]
    assert to_do() == [("ΒΙΒΛΙΟ 2", claimed), ("ΒΙΒΛΙΟ 3", ["Look for its entry number."]), ("ΒΙΒΛΙΟ 1", claimed)]
    assert to_do(dewey_from="800", dewey_to="999") == [("ΒΙΒΛΙΟ 1", claimed)]
    assert "3 books must be looked at" in staff.get("/review/in-hand?format=print").text
    assert "such as 020" in staff.get("/review/in-hand?dewey_from=x").text
    owner, rival, unnumbered, _sound = copies = db.session.scalars(select(Copy).order_by(Copy.id)).all()
    with counting_queries() as queries:
        said = [in_hand.remarks(copy) for copy in copies]
    assert (list(map(len, said)), len(queries)) == ([1, 1, 1, 0], 4)
    assert str(said[0][0]) == f"While you have it: {claimed[0]}"

    entry_numbers.award("500", owner.id, {owner.id: "", rival.id: "501"})
    copy_status.change(unnumbered, "DISCARD")
    assert to_do() == [("ΒΙΒΛΙΟ 2", ["Cross out the entry number 500 in it, and write 501."])]
    staff.submit(f"/review/in-hand/{rival.id}/renumbered")
    findings.mark(found("missing_entry_number")[0], "dismissed")
    assert to_do() == [] and not any(map(in_hand.remarks, copies))
