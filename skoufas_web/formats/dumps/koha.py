"""Koha's database, from version 2 on."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from skoufas_web.formats import marc
from skoufas_web.formats.dumps import books, people
from skoufas_web.formats.dumps.database import Cells, Database
from skoufas_web.formats.koha.columns import KOHA_2
from skoufas_web.formats.marc.record import Record
from skoufas_web.formats.reading import FindingData, Loss, Reading, ReadOptions, Row
from skoufas_web.formats.records import CopyData, HoldData, LoanData
from skoufas_web.messages import Refusal

FORMAT = "koha-dump"
LOSSES: dict[str, Loss] = {"old_issues": "loans"}

# For a record with no MARCXML, as before Koha 3.
_PLACES = {
    "biblio": {
        "author": "100a", "title": "245a", "subtitle": "245b", "part_number": "245n", "part_name": "245p",
        "unititle": "240a", "seriestitle": "490a", "notes": "500a", "abstract": "520a", "copyrightdate": "264c",
    },
    "biblioitems": {
        "isbn": "020a", "issn": "022a", "ean": "024a", "dewey": "082a", "subclass": "082b", "editionstatement": "250a",
        "place": "260a", "publishercode": "260b", "publicationyear": "260c", "pages": "300a", "notes": "500a",
        "collectiontitle": "490a", "collectionvolume": "490v", "url": "856u",
    },
    "bibliosubtitle": {"subtitle": "245b"},
    "additionalauthors": {"author": "700a"},
    "bibliosubject": {"subject": "650a"},
}  # fmt: skip
_NOT_XML = re.compile("[\x01-\x08\x0b\x0c\x0e-\x1f]")  # Koha stores these, though no XML may have them
_STATUSES = {"withdrawn": "DISCARD", "wthdrawn": "DISCARD", "itemlost": "LOST", "damaged": "DAMAGED"}


def recognises(database: Database) -> bool:
    """A home-made database may have a table of borrowers too."""
    if database.is_dumped("borrowers") and database.has("borrowers", "column 1"):
        return len(database.tables) == 1 or len(database.tables["borrowers"].columns) >= len(KOHA_2)
    return (
        any(database.has(name, "biblionumber") for name in ("biblio", "biblio_metadata", "biblioitems"))
        or database.has("borrowers", "surname", "borrowernumber")
        or (database.is_dumped("borrowers") and database.has("borrowers", "surname", "cardnumber"))
        or (database.is_dumped("borrowers") and database.has("borrowers", "surname") and len(database.tables) == 1)
    )


def read(database: Database, options: ReadOptions) -> list[Reading]:
    shelves = books.Shelves(database, "items")
    described = {name: database.keyed(name, "biblionumber") for name in _PLACES}
    _add_copies(database, shelves, described["biblioitems"])
    patrons, cards = _patrons(database, options)
    loans, holds = _loans(database, shelves, cards), _holds(database, shelves, cards)
    total = max(database.total("biblio"), database.total("biblio_metadata")) or len(described["biblioitems"])
    return [books.reading(shelves, total, _books(database, database.rows("biblio_metadata"), described)), patrons,
            people.part(database, "loans", loans), people.part(database, "holds", holds)]  # fmt: skip


def _books(
    database: Database, metadata: Iterator[Cells], described: dict[str, dict[str, list[Cells]]]
) -> Iterator[books.Book]:
    def book(number: str, xml: str) -> books.Book:
        rows = [(name, cells) for name in _PLACES for cells in described[name].pop(number, [])]
        for _, cells in rows:
            cells.take("biblioitemnumber")
            xml = xml or cells.take("marcxml")
        if record := _parsed(xml):
            said = " ".join(value for field in record.fields for _, value in field.subfields)
            for _, cells in rows:  # these columns are Koha's own copy of parts of the record
                for column in [column for column, cell in cells.items() if cell in said]:
                    del cells[column]
        else:
            database.note_left("biblio_metadata", {"metadata": xml} if xml else {})
            places = ((cells, *place) for name, cells in rows for place in _PLACES[name].items())
            record = Record("", books.grouped((to[:3], to[3], cells.take(column)) for cells, column, to in places))
        for name, cells in rows:
            database.note_left(name, cells)
        return number, record if record.fields or not xml else xml

    seen = set()
    for cells in metadata:
        if (number := cells.get("biblionumber", "")) not in seen:
            seen.add(number)
            for column in ("id", "biblionumber", "format", "schema", "marcflavour"):
                cells.take(column)
            yield book(number, cells.take("metadata"))
    for number in dict.fromkeys([*described["biblio"], *described["biblioitems"]]):
        yield book(number, "")
    for name, orphans in described.items():
        for cells in (cells for rows in orphans.values() for cells in rows):
            database.note_left(name, cells)


def _parsed(xml: str) -> Record | None:
    try:
        return next(iter(marc.records_in(_NOT_XML.sub(" ", xml))), None) if xml else None
    except Refusal:
        return None


def _add_copies(database: Database, shelves: books.Shelves, editions: dict[str, list[Cells]]) -> None:
    types = database.names("itemtypes", "itemtype", "description")
    locations = {}
    for cells in database.rows("authorised_values"):
        if cells.get("category") == "LOC":
            locations[cells.take("authorised_value")] = cells.take("lib")
    for cells in database.rows("items", loses="copies"):
        number, location = cells.take("biblionumber"), cells.take("location", "permanent_location")
        type_ = cells.take("itype") or next((one.get("itemtype", "") for one in editions.get(number, [])), "")
        statuses = [status for column, status in _STATUSES.items() if cells.flag(column)]
        is_out = cells.flag("onloan") and not database.total("issues")
        cells.take("biblioitemnumber")
        copy = CopyData(
            barcode=cells.take("barcode"),
            entry_number=cells.take("stocknumber"),
            status=statuses[0] if statuses else "OUT" if is_out else "IN",
            cost_cents=cells.cents("replacementprice", "price"),
            call_number=cells.take("itemcallnumber"),
            location=locations.get(location) or location,
            note="\n".join(filter(None, map(cells.take, ("itemnotes", "itemnotes_nonpublic")))),
            type=types(type_),
            volume=cells.take("enumchron"),
            not_for_loan=cells.flag("notforloan") or bool(types.cell(type_, "notforloan").strip("0")),
        )
        shelves.add(number, cells.take("itemnumber"), copy)
    types.note_unused("notforloan")


def _patrons(database: Database, options: ReadOptions) -> tuple[Reading, dict[str, str]]:
    if database.has("borrowers", "column 1") and len(database.tables["borrowers"].columns) == len(KOHA_2):
        database.tables["borrowers"] = replace(database.tables["borrowers"], columns=list(KOHA_2))
    if database.has("borrower_relationships", "column 3"):
        links = database.tables["borrower_relationships"]
        columns = ["id", "guarantor_id", "guarantee_id", *links.columns[3:]]
        database.tables["borrower_relationships"] = replace(links, columns=columns)
    guarantors: dict[str, str] = defaultdict(str)
    if not any(database.has("borrowers", column) for column in ("guarantorid", "guarantor_id")):
        for cells in database.rows("borrower_relationships"):
            if cells.get("guarantee_id", "") not in guarantors:
                cells.take("id")
                guarantors[cells.take("guarantee_id")] = cells.take("guarantor_id")

    def guarantor(cells: Cells) -> dict[str, str]:
        return {"guarantor_id": guarantors.get(cells.get("borrowernumber", ""), "")} if guarantors else {}

    groups = database.names("categories", "categorycode", "description")
    return people.patrons(database, "borrowers", options, groups, {}, guarantor)


def _loans(database: Database, shelves: books.Shelves, cards: dict[str, str]) -> list[Row]:
    rows = []
    for position, cells in enumerate(database.rows("issues", loses="loans"), 1):
        findings: list[FindingData] = []
        if cells.day([], "returndate"):
            database.note_row("issues (returndate)", cells, "loans")
            continue
        patron, item = cells.take("borrowernumber"), cells.take("itemnumber")
        loan = LoanData(card=cards.get(patron, ""), patron_id=patron, note=cells.take("note"))
        loan.book_id, loan.barcode = shelves.find(item)
        loan.lent_on, loan.due_on = cells.day(findings, "issuedate"), cells.day(findings, "date_due")
        cells.take("issue_id")
        rows.append(people.entry(position, loan, findings, item))
    return rows


def _holds(database: Database, shelves: books.Shelves, cards: dict[str, str]) -> list[Row]:
    ranked = []
    for position, cells in enumerate(database.rows("reserves"), 1):
        findings: list[FindingData] = []
        found = cells.get("found")
        if found == "F" or cells.day([], "cancellationdate"):
            database.note_row("reserves", cells)
            continue
        patron, (_, barcode) = cells.take("borrowernumber"), shelves.find(cells.take("itemnumber"))
        hold = HoldData(cards.get(patron, ""), patron, cells.take("biblionumber"))
        hold.placed_on = cells.day(findings, "reservedate")
        if cells.flag("item_level_hold") or not found:  # a copy that was found for it is named too
            hold.barcode = barcode
        if found == "W":
            cells.take("found")
            hold.held_barcode, hold.pickup_by = barcode, cells.day(findings, "expirationdate")
        cells.take("reserve_id")
        priority = cells.take("priority")[:9]
        ranked.append((int(priority) if priority.isdecimal() else 0, people.entry(position, hold, findings)))
    return people.in_line(ranked)
