"""What the demo holds. Its two sheets are model-written: the books are well known, and the patrons are invented."""

import csv
import random
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

from sqlalchemy import select, update

from skoufas_web.formats.records import BookData, CopyData, CreditData, HeadingData, PatronData, WorkData
from skoufas_web.formats.values.names import parse_inverted
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Loan
from skoufas_web.models.copies import Copy, CopyEvent
from skoufas_web.models.database import db, transaction
from skoufas_web.models.patrons import Patron
from skoufas_web.models.users import Level
from skoufas_web.services import catalog
from skoufas_web.services.circulation import holds, loans
from skoufas_web.services.common import audit, clock, settings
from skoufas_web.services.logins import users
from skoufas_web.services.patrons import proxies, store

LOGINS = tuple(level.value for level in reversed(Level))
PAST_LOANS = 150
# title, patron's line in the sheet, days since it was lent
OUT_NOW = [
    ("Βίος και πολιτεία του Αλέξη Ζορμπά", 0, 6),
    ("Pride and Prejudice", 0, 19),
    ("Αναφορά στον Γκρέκο", 1, 29),
    ("Η Φόνισσα", 2, 21),
    ("Οδύσσεια", 3, 3),
    ("Moby-Dick", 5, 12),
    ("Ματωμένα χώματα", 6, 9),
    ("Τρελαντώνης", 9, 1),
]


@transaction()
def fill(password: str) -> None:
    settings.change(library_name="Harbour Library", time_zone="Europe/Athens")
    catalog.create(_books())
    people = [db.session.get_one(Patron, id_) for id_ in store.create([_patron(row) for row in _sheet("patrons")])]
    proxies.link_patron(people[-1].id, people[0].id)
    users.add("admin", Level.ADMIN, password, "Ειρήνη Σταύρου", date(1968, 5, 5))
    users.add("patron", Level.PATRON, password, patron_id=people[0].id)
    audit.act_as(users.add("staff", Level.STAFF, password, "Παύλος Νικολάου", date(1991, 6, 29)).id)
    _lend_in_the_past(people)
    for title, line, days in OUT_NOW:
        _lend(_copy(title), people[line], days)

    late = _lend(_copy("Μαραμπού"), people[3], 27)
    holds.place(people[0], late.copy.record)
    loans.take_back(late.copy)  # which makes a debt, and sets the copy aside
    holds.place(people[7], _copy("Moby-Dick").record)
    holds.place(people[4], _copy("Ερωτόκριτος").record)


def _sheet(name: str) -> list[dict[str, str]]:
    with Path(__file__).with_name(f"{name}.csv").open(encoding="utf-8", newline="") as sheet:
        return list(csv.DictReader(sheet))


def _books() -> list[BookData]:
    """A book's year is that of its first edition."""
    made = [
        BookData(
            title=row["title"],
            year=int(row["year"]) if row["year"] else None,
            call_number=row["call_number"],
            description=row["description"],
            work=WorkData(row["title"], row["genre"], row["original_language"]),
            credits=[CreditData("author", parse_inverted(row["author"]))],
            headings=[
                HeadingData("language", row["language"]),
                *(HeadingData("topic", topic) for topic in row["topics"].split("|")),
            ],
            copies=[CopyData() for _ in range(int(row["copies"]))],
        )
        for row in _sheet("books")
    ]
    in_shelf_order = [copy for book in sorted(made, key=lambda book: book.call_number) for copy in book.copies]
    for number, copy in enumerate(in_shelf_order):
        copy.entry_number = str(number + 1)
        copy.rack, copy.shelf, copy.place = 1, number // 20 + 1, number % 20 + 1
    return made


def _patron(row: dict[str, str]) -> PatronData:
    age = int(row["age"])
    return PatronData(
        first_name=row["first_name"],
        last_name=row["last_name"],
        address=row["address"],
        city="Λιμάνι",
        province="Κυκλάδες",
        phone=f"00000 {age:05}",
        birthdate=_days_ago(age * 366 + 3 * age),
        enrolled_on=_days_ago(400 + age),
    )


def _days_ago(days: int) -> date:
    return clock.today() - timedelta(days=days)


def _copy(title: str) -> Copy:
    return db.session.scalars(select(Copy).join(Record).where(Record.title == title).order_by(Copy.id)).all()[0]


def _lend(copy: Copy, patron: Patron, days_ago: int) -> Loan:
    loan = loans.adopt(copy, patron, _days_ago(days_ago), lent_by_id=audit.actor_id())
    moment = datetime.combine(loan.lent_on, time(9), UTC)
    db.session.execute(update(CopyEvent).filter_by(loan_id=loan.id).values(happened_at=moment))
    return loan


def _lend_in_the_past(people: list[Patron]) -> None:
    """A year of loans for the reports. Each copy is lent at most once in 30 days, so that no two of them overlap."""
    chance, clerk = random.Random(1), audit.actor_id()
    copies = db.session.scalars(select(Copy).order_by(Copy.id)).all()
    for copy, month in chance.sample([(copy, month) for copy in copies for month in range(2, 13)], PAST_LOANS):
        lent_on = _days_ago(30 * month - chance.randrange(9))
        returned_on = lent_on + timedelta(days=chance.randrange(5, 21))
        loans.adopt(copy, chance.choice(people), lent_on, None, returned_on, lent_by_id=clerk, received_by_id=clerk)
