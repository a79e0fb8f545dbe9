"""The database of SLiMS, once called Senayan."""

from collections.abc import Iterator

from skoufas_web.formats.dumps import books, people
from skoufas_web.formats.dumps.database import Cells, Database, Names
from skoufas_web.formats.marc.record import Field, Record
from skoufas_web.formats.reading import FindingData, Loss, Reading, ReadOptions, Row
from skoufas_web.formats.records import BookData, CopyData, HoldData, LoanData

FORMAT = "slims-dump"
LOSSES: dict[str, Loss] = {"loan_history": "loans"}

_PLACES = {
    "title": "245a", "edition": "250a", "isbn_issn": "020a", "publish_year": "260c", "collation": "300a",
    "series_title": "490a", "notes": "520a", "spec_detail_info": "500a",
}  # fmt: skip
_ROLES = {"3": "edt", "4": "trl", "5": "drt", "6": "pro", "7": "cmp", "8": "ill", "10": "ctb"}  # by `level`
_STATUSES = {"R": "REPAIRS", "MIS": "LOST"}
_MEMBERS = {
    "member_id": "cardnumber", "member_email": "email", "member_address": "address", "postal_code": "zipcode",
    "member_phone": "phone", "member_fax": "fax", "birth_date": "dateofbirth", "member_since_date": "dateenrolled",
    "expire_date": "dateexpiry", "member_notes": "borrowernotes", "member_type_id": "categorycode", "gender": "sex",
    "is_pending": "debarred", "mpasswd": "password", "member_name": "fullname",
}  # fmt: skip


def recognises(database: Database) -> bool:
    own_tables = any(name.startswith("mst_") for name in database.tables)
    return (
        (database.has("biblio", "biblio_id", "title") and (own_tables or database.has("item", "item_code")))
        or database.has("biblio", "biblio_id", "isbn_issn")
        or database.has("member", "member_id", "member_name", "member_type_id", "expire_date")
    )


def read(database: Database, options: ReadOptions) -> list[Reading]:
    shelves = books.Shelves(database, "item")
    _add_copies(database, shelves)
    groups = database.names("mst_member_type", "member_type_id", "member_type_name")
    patrons, _ = people.patrons(
        database, "member", options, groups, _MEMBERS, lambda cells: {"borrowernumber": cells.get("member_id", "")}
    )
    catalog = _Catalog(database)
    return [
        books.reading(shelves, database.total("biblio"), catalog.books(database.rows("biblio")), catalog.finish),
        patrons,
        people.part(database, "loans", list(_loans(database, shelves))),
        people.part(database, "holds", list(_holds(database))),
    ]


class _Catalog:
    def __init__(self, database: Database) -> None:
        self.database = database
        self.links = {name: database.keyed(name, "biblio_id") for name in ("biblio_author", "biblio_topic")}
        self.authors = database.names("mst_author", "author_id", "author_name")
        self.topics = database.names("mst_topic", "topic_id", "topic")
        self.publishers = database.names("mst_publisher", "publisher_id", "publisher_name")
        self.places = database.names("mst_place", "place_id", "place_name")
        self.types = database.names("mst_gmd", "gmd_id", "gmd_name")
        self.cells = Cells()  # of the book in hand

    def books(self, rows: Iterator[Cells]) -> Iterator[books.Book]:
        for self.cells in rows:
            cells, number = self.cells, self.cells.take("biblio_id")
            fields = books.fields(cells, _PLACES)
            place, publisher = (
                _named(self.places, cells, "publish_place_id"),
                _named(self.publishers, cells, "publisher_id"),
            )
            fields += books.field("260", ("a", place), ("b", publisher))
            fields += books.field("041", ("a", cells.take("language_id")))
            for link in sorted(self.links["biblio_author"].pop(number, []), key=lambda link: link.get("level") != "1"):
                fields += self._credit(link)
                self.database.note_left("biblio_author", link)
            for link in self.links["biblio_topic"].pop(number, []):
                fields += books.field("650", ("a", _named(self.topics, link, "topic_id")))
                self.database.note_left("biblio_topic", link)
            yield number, Record("", fields)
        for name, orphans in self.links.items():
            for link in (link for links in orphans.values() for link in links):
                self.database.note_left(name, link)
        for names in (self.authors, self.topics, self.publishers, self.places, self.types):
            names.note_unused("authority_type")

    def _credit(self, link: Cells) -> list[Field]:
        is_body = self.authors.cell(link.get("author_id", ""), "authority_type") in ("o", "c")
        name = _named(self.authors, link, "author_id")
        role = _ROLES.get(link.take("level"), "aut")
        return books.field("710" if is_body else "700", ("a", name), ("4", role)) if name else []

    def finish(self, book: BookData, row: Row) -> None:
        book.call_number = row.raw["call_number"] = self.cells.take("call_number", "classification")
        book.physical_type = _named(self.types, self.cells, "gmd_id")


def _named(names: Names, cells: Cells, column: str) -> str:
    """A number whose table is missing is no name, so it stays in the row."""
    return names(cells.take(column)) if cells.get(column) in names.rows else ""


def _add_copies(database: Database, shelves: books.Shelves) -> None:
    types = database.names("mst_coll_type", "coll_type_id", "coll_type_name")
    locations = database.names("mst_location", "location_id", "location_name")
    statuses = database.names("mst_item_status", "item_status_id", "item_status_name")
    for cells in database.rows("item", loses="copies"):
        status = cells.take("item_status_id")
        is_kept_in = status == "NL" or bool(statuses.cell(status, "no_loan").strip("0"))
        status_name = statuses(status)
        cells.take("item_id")
        copy = CopyData(
            barcode=cells.take("item_code"),
            entry_number=cells.take("inventory_code"),
            status=_STATUSES.get(status, "IN"),
            cost_cents=cells.cents("price"),
            call_number=cells.take("call_number"),
            location=", ".join(filter(None, [locations(cells.take("location_id")), cells.take("site")])),
            note="" if status in (*_STATUSES, "NL") else status_name,
            type=_named(types, cells, "coll_type_id"),
            not_for_loan=is_kept_in and status not in _STATUSES,
        )
        shelves.add(cells.take("biblio_id"), copy.barcode, copy)
    for names in (types, locations, statuses):
        names.note_unused("no_loan")


def _loans(database: Database, shelves: books.Shelves) -> Iterator[Row]:
    for position, cells in enumerate(database.rows("loan", loses="loans"), 1):
        findings: list[FindingData] = []
        if cells.flag("is_return") or cells.take("is_lent") == "0":
            database.note_row("loan (is_return = 1)", cells, "loans")
            continue
        member, barcode = cells.take("member_id"), cells.take("item_code")
        loan = LoanData(barcode, member, cells.day(findings, "loan_date"), cells.day(findings, "due_date"))
        loan.book_id, loan.patron_id = shelves.find(barcode)[0], member
        cells.take("loan_id")
        yield people.entry(position, loan, findings)


def _holds(database: Database) -> Iterator[Row]:
    for position, cells in enumerate(database.rows("reserve"), 1):
        findings: list[FindingData] = []
        member = cells.take("member_id")
        hold = HoldData(member, member, cells.take("biblio_id"), cells.take("item_code"))
        hold.placed_on = cells.day(findings, "reserve_date")
        cells.take("reserve_id")
        yield people.entry(position, hold, findings)
