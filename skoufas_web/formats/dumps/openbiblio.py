"""OpenBiblio's database. A copy's row also holds its open loan."""

from collections.abc import Iterator

from skoufas_web.formats.dumps import books, people
from skoufas_web.formats.dumps.database import Cells, Database
from skoufas_web.formats.marc.record import Record
from skoufas_web.formats.reading import FindingData, Loss, Reading, ReadOptions, Row
from skoufas_web.formats.records import BookData, CopyData, HoldData, LoanData

FORMAT = "openbiblio-dump"
LOSSES: dict[str, Loss] = {"biblio_status_hist": "loans"}

_PLACES = {"author": "100a", "title": "245a", "title_remainder": "245b", "responsibility_stmt": "245c"} | {
    f"topic{number}": "650a" for number in range(1, 6)
}
_STATUSES = {"in": "IN", "crt": "IN", "hld": "IN", "out": "OUT", "ln": "OUT", "mnd": "REPAIRS", "lst": "LOST"}
_MEMBERS = {
    "mbrid": "borrowernumber", "barcode_nmbr": "cardnumber", "last_name": "surname", "first_name": "firstname",
    "address1": "address", "zip": "zipcode", "home_phone": "phone", "work_phone": "phonepro",
    "create_dt": "dateenrolled", "mbrshipend": "dateexpiry", "classification": "categorycode",
}  # fmt: skip


def recognises(database: Database) -> bool:
    return database.has("biblio", "bibid") or database.has("member", "mbrid", "barcode_nmbr")


def read(database: Database, options: ReadOptions) -> list[Reading]:
    shelves = books.Shelves(database, "biblio_copy")
    groups = database.names("mbr_classify_dm", "code", "description")
    patrons, cards = people.patrons(database, "member", options, groups, _MEMBERS, lambda _: {})
    set_aside: set[str] = set()
    loans = list(_add_copies(database, shelves, cards, set_aside))
    holds = list(_holds(database, shelves, cards, set_aside))
    catalog = _Catalog(database)
    return [
        books.reading(shelves, database.total("biblio"), catalog.books(database.rows("biblio")), catalog.finish),
        patrons,
        people.part(database, "loans", loans),
        people.part(database, "holds", holds),
    ]


class _Catalog:
    def __init__(self, database: Database) -> None:
        self.database, self.fields = database, database.keyed("biblio_field", "bibid")
        self.collections = database.names("collection_dm", "code", "description")
        self.materials = database.names("material_type_dm", "code", "description")
        self.cells = Cells()  # of the book in hand

    def books(self, rows: Iterator[Cells]) -> Iterator[books.Book]:
        for self.cells in rows:
            number = self.cells.take("bibid")
            subfields = [(place[:3], place[3], self.cells.take(column)) for column, place in _PLACES.items()]
            for one in self.fields.pop(number, []):
                subfields.append((one.take("tag").zfill(3), one.take("subfield_cd"), one.take("field_data")))
                one.take("fieldid")
                self.database.note_left("biblio_field", one)
            yield number, Record("", books.grouped(subfields))
        for one in (one for orphans in self.fields.values() for one in orphans):
            self.database.note_left("biblio_field", one)
        self.collections.note_unused()
        self.materials.note_unused()

    def finish(self, book: BookData, row: Row) -> None:
        """The collection decides how long a book goes out for, so it is the loan type."""
        cells = self.cells
        if shelved := " ".join(filter(None, (cells.take(f"call_nmbr{number}") for number in (1, 2, 3)))):
            if book.call_number and book.call_number not in shelved:
                self.database.unread.note("082", book.call_number)
            book.call_number = row.raw["call_nmbr"] = shelved
        if cells.get("material_cd") in self.materials.rows:
            book.physical_type = self.materials(cells.take("material_cd"))
        if book.copies and (code := cells.get("collection_cd", "")) in self.collections.rows:
            name = self.collections(cells.take("collection_cd"))
            for copy in book.copies:
                copy.type = name
                copy.not_for_loan |= self.collections.cell(code, "days_due_back") == "0"


def _add_copies(
    database: Database, shelves: books.Shelves, cards: dict[str, str], set_aside: set[str]
) -> Iterator[Row]:
    """Gives the loans."""
    names = database.names("biblio_status_dm", "code", "description")
    for position, cells in enumerate(database.rows("biblio_copy", loses="copies"), 1):
        number, code = cells.take("bibid"), cells.take("status_cd") or "in"
        copy = CopyData(cells.take("barcode_nmbr"), status=_STATUSES.get(code, "IN"), note=cells.take("copy_desc"))
        if code not in _STATUSES:  # on display, on order, or one of the library's own
            copy.not_for_loan, copy.note = True, "\n".join(filter(None, [copy.note, names(code)]))
        copy_id = f"{number}/{cells.take('copyid')}"
        shelves.add(number, copy_id, copy)
        if code == "hld":
            set_aside.add(copy_id)
        if copy.status in ("OUT", "LOST") and cells.get("mbrid", "").strip("0"):
            findings: list[FindingData] = []
            member = cells.take("mbrid")
            days = cells.day(findings, "status_begin_dt"), cells.day(findings, "due_back_dt")
            loan = LoanData(copy.barcode, cards.get(member, ""), *days, book_id=number, patron_id=member)
            if copy.status == "OUT":
                copy.status = "IN"  # until its loan comes in
            else:
                loan.lent_on = None  # the day is that of the loss
            yield people.entry(position, loan, findings)
    names.note_unused()


def _holds(database: Database, shelves: books.Shelves, cards: dict[str, str], set_aside: set[str]) -> Iterator[Row]:
    for position, cells in enumerate(database.rows("biblio_hold"), 1):
        findings: list[FindingData] = []
        member, number = cells.take("mbrid"), cells.take("bibid")
        copy_id = f"{number}/{cells.take('copyid')}"
        hold = HoldData(cards.get(member, ""), member, number, shelves.find(copy_id)[1])
        hold.placed_on = cells.day(findings, "hold_begin_dt")
        if copy_id in set_aside:
            set_aside.remove(copy_id)
            hold.held_barcode = hold.barcode
        cells.take("holdid")
        yield people.entry(position, hold, findings)
