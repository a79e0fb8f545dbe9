"""No page asks the database more often because it has more to show."""

from datetime import timedelta

from sqlalchemy import select

from skoufas_web.formats.records import CopyData, HeadingData
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron
from skoufas_web.services.circulation import holds, loans
from skoufas_web.services.common import clock
from skoufas_web.services.reports.definitions import REPORTS
from tests import make
from tests.import_files import load
from tests.support import counting_queries

MOST_QUERIES = 25
PAGES = [
    "/catalog", "/catalog?q=book", "/catalog/1", "/browse", "/browse/names/topic", "/browse/classes/8",
    "/today", "/desk", "/holds", "/notices", "/notices/letters", "/shelves", "/labels", "/files",
    "/patrons", "/patrons?q=reader", "/patrons/1", "/patrons/1/history",
    "/review", "/review/duplicates/person", "/review/corrections",
    "/imports", "/imports/1", "/exports", "/users", "/audit",
    *(f"/reports/{name}" for name in REPORTS),
]  # fmt: skip


def add_one_of_each(number, signed_in):
    def copy(place):
        shelved = [CopyData(rack=1, shelf=number, place=place)]
        topic = [HeadingData("topic", f"Topic {number}")]
        record = make.record(
            f"Book {number}", "Writer, Anna" + "h" * number, shelved, call_number="889", headings=topic
        )
        return make.copies_of(record)[0]

    today, newcomer = clock.today(), make.patron(first_name="Ben" + "o" * number)
    regular = db.session.scalar(select(Patron).order_by(Patron.id))
    overdue, late, lost, due, wanted = map(copy, range(1, 6))
    loans.adopt(overdue, newcomer, today - timedelta(40), today - timedelta(10))
    loans.adopt(late, regular, today - timedelta(30), today - timedelta(1))
    loans.take_back(late)
    lost.status = "LOST"
    loans.adopt(lost, newcomer, today - timedelta(40), today - timedelta(10))
    loans.adopt(due, regular, today - timedelta(20), today)
    holds.place(make.patron(), wanted.record)
    load(f"title,author,year\nImported {number},Someone {number},no year\n", f"{number}.csv")
    load(f"field,as_typed,corrected\nauthor,Nobody {number},Somebody {number}\n")
    signed_in("staff", f"clerk{number}")


def test_every_main_page_takes_few_queries_however_many_rows_it_has(admin, signed_in):
    def count(page):
        assert admin.get(page).status_code == 200, page  # and the search index has caught up
        with counting_queries() as statements:
            admin.get(page)
        return len(statements)

    def counts(numbers):
        for number in numbers:
            add_one_of_each(number, signed_in)
        return {page: count(page) for page in PAGES}

    few = counts([1, 2, 3])
    assert counts([4, 5, 6]) == few
    assert {page: queries for page, queries in few.items() if queries > MOST_QUERIES} == {}
