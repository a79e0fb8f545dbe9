"""A table of Koha's patrons as rows for the import. A cell that goes into no field of ours becomes an extra field."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime

from skoufas_web.formats import values
from skoufas_web.formats.columns.targets import is_secret
from skoufas_web.formats.koha.columns import SENSITIVE, known_name
from skoufas_web.formats.reading import FindingData, Ledger, Reading, ReadOptions, Row
from skoufas_web.formats.records import PASSWORD_FIELDS, CardData, PatronData
from skoufas_web.formats.table import REASON_COLUMN, Table, TableRow
from skoufas_web.formats.tables.mysql import StoredTable
from skoufas_web.formats.values.dates import can_be_birthdate
from skoufas_web.formats.values.keys import header_key
from skoufas_web.formats.values.names import parse_name
from skoufas_web.messages import N_, Message

GONE = N_("Gone, no address")
STUDENT_NUMBER = N_("Student number")

# The columns that may fill each field. The first with a value does, and the others stay as extra fields.
_TEXTS = {
    "last_name": ("surname",),
    "first_name": ("firstname",),
    "middle_name": ("middle_name",),
    "id_number": ("studentnumber",),
    "province": ("state",),
    "email": ("email", "emailaddress", "emailpro"),
    "notes": ("borrowernotes",),
    "block_reason": ("debarredcomment",),
}
_CODES = {
    "external_id": ("borrowernumber",),
    "guarantor_id": ("guarantor", "guarantor_id"),
    "phone": ("phone", "mobile", "phoneday", "phonepro"),
    "username": ("userid",),
}
_STREETS = ("streetaddress", "address", "address2", "physstreet")
_SOURCES = {
    **_TEXTS,
    **_CODES,
    "last_name": ("surname", "fullname"),
    "first_name": ("firstname", "fullname"),
    "middle_name": ("middle_name", "othernames"),
    "id_type": ("studentnumber",),
    "group": ("categorycode",),
    "address": _STREETS,
    "city": ("city", "streetcity"),
    "postal_code": ("zipcode", "homezipcode"),
    "birthdate": ("dateofbirth",),
    "enrolled_on": ("dateenrolled",),
    "blocked": ("debarred",),
    "warning": ("gonenoaddress",),
    "cards": ("cardnumber", "expiry", "dateexpiry", "lost"),
    **dict.fromkeys(PASSWORD_FIELDS, ("password",)),
}
_DATES = ("dateofbirth", "dateenrolled", "expiry", "dateexpiry", "debarred")
_ONLY_KOHA = {"borrowernumber", "branchcode", "categorycode", "dateexpiry", "dateenrolled", "borrowernotes"}
_OF_LOANS = {"barcode", "itemnumber", "datedue"}

_BCRYPT = re.compile(r"\$2[aby]\$[0-9]{2}\$[./A-Za-z0-9]{53}")
_MD5 = re.compile(r"[A-Za-z0-9+/]{21}[AQgw](?:==)?")  # the last character carries only two bits
_OTHER_HASH = re.compile(r"\*?(?:[0-9a-f]{16}|[0-9a-f]{32,})|\$\w+\$.+", re.IGNORECASE)
_DIALLING_CODE = re.compile(r"^\((\+[0-9]+)\)")  # as our export writes it
_NO_PASSWORD = ("", "!", "*")


def recognises(table: Table) -> bool:
    """A sheet that only shares a few everyday names with Koha is better served by the mapping screen."""
    columns = [column for column in table.columns if column != REASON_COLUMN]
    names = {known_name(column) for column in columns}
    if "surname" not in names or _OF_LOANS & {header_key(column) for column in columns}:
        return False
    return None not in names or bool(names & _ONLY_KOHA)


def read(table: Table, options: ReadOptions) -> Reading:
    rows = list(table.rows)
    reader = _Reader(table, rows, options)
    notes = list(table.notes)
    if SENSITIVE & reader.left_out:
        notes.append(Message("The columns for ethnicity and sex are left out, unless you ask to keep them."))
    provided = {field for field, columns in _SOURCES.items() if reader.has(*columns)} | {"extras"}
    shown = [column for column, name in zip(table.columns, reader.names, strict=True) if name not in reader.left_out]
    reading = Reading("koha", "patrons", map(reader.row, rows), len(rows), table.encoding, shown, notes)
    reading.provided, reading.unread = frozenset(provided), reader.unread
    return reading


class _Reader:
    def __init__(self, table: Table, rows: list[TableRow], options: ReadOptions) -> None:
        self.table, self.unread = table, Ledger()
        self.names: list[str] = []
        for column in table.columns:
            name = known_name(column)
            self.names.append(name if name and name not in self.names else column)
        unwanted = {REASON_COLUMN} if options.keep_sensitive else {REASON_COLUMN, *SENSITIVE}
        self.left_out = {name for name in self.names if name in unwanted or is_secret(name)}
        self.today = datetime.now(UTC).date()
        self.date_parsers: dict[str, Callable[[str], date | None]] = {}
        for index, name in enumerate(self.names):
            if name in _DATES:
                cells = [row.cells[index] for row in rows if not row.unreadable and not row.deleted]
                is_past = name in ("dateofbirth", "dateenrolled")
                parser = values.date_parser(table.columns[index], cells, options.date_order, past=is_past)
                self.date_parsers[name] = parser

    def has(self, *names: str) -> bool:
        return any(name in self.names for name in names)

    def row(self, source: TableRow) -> Row:
        filled = [each for each in zip(self.table.columns, self.names, source.cells, strict=False) if each[2]]
        if source.unreadable and self.left_out - {REASON_COLUMN}:
            # A cell that must be left out may stand in any column, so only what comes well before it is shown.
            first_hidden = min(map(self.names.index, self.left_out))
            filled = [each for each in filled if self.names.index(each[1]) < first_hidden // 2]
        kept = [each for each in filled if each[1] not in self.left_out]
        row = Row(source.position, {column: cell for column, _, cell in kept}, findings=list(source.findings))
        cells = {name: _DIALLING_CODE.sub(r"\1", cell) for _, name, cell in kept if _has_value(cell)}
        if source.deleted:
            row.blank = "deleted"
        elif source.unreadable:
            row.skipped = source.unreadable
        elif not cells:
            row.blank = "empty"
        elif not cells.keys() & {"surname", "firstname", "fullname"}:
            row.skipped = Message("The row has no name.")
        else:
            row.data = patron = self._patron(cells, row.findings)
            password = next((cell for _, name, cell in filled if name == "password"), "")
            self._add_password(patron, password, row.findings)
            for column, name, cell in filled:
                if name in self.left_out and name not in ("password", REASON_COLUMN):
                    self.unread.note(column, "")
                elif name in patron.extras and name != "categorycode":
                    self.unread.note(column, cell, kept=True)
        return row

    def _patron(self, cells: dict[str, str], findings: list[FindingData]) -> PatronData:
        """Each cell is taken out of `cells` as it finds its field."""
        patron = PatronData(extras=cells)
        for field, names in _TEXTS.items():
            setattr(patron, field, _take(cells, *names))
        for field, names in _CODES.items():
            setattr(patron, field, values.code(_take(cells, *names)))
        if not self.has("middle_name"):  # where Koha has both, the other names are nicknames
            patron.middle_name = _take(cells, "othernames")
        if not patron.last_name and (whole := _take(cells, "fullname")):
            name = parse_name(whole)
            patron.last_name, patron.first_name, patron.middle_name = name.surname, name.given, name.middle
        patron.id_type = STUDENT_NUMBER if patron.id_number else ""
        patron.group = cells.get("categorycode", "")  # it stays an extra field too, and goes back to Koha from there
        if patron.guarantor_id == "0":
            patron.guarantor_id = ""
        if not patron.last_name:
            patron.last_name, patron.first_name = patron.first_name, ""
            findings.append(FindingData("missing_value", "last_name"))
        _take_address(patron, cells)
        if not patron.address and self.has(*_STREETS):
            findings.append(FindingData("missing_address", "address"))
        patron.birthdate = self._birthdate(cells, findings)
        patron.enrolled_on = self._date(cells, "dateenrolled", findings)
        patron.blocked = self._is_blocked(cells, findings)
        patron.warning = GONE if _take_flag(cells, "gonenoaddress", findings) else ""
        patron.cards = [self._card(cells, findings)]
        return patron

    def _date(self, cells: dict[str, str], name: str, findings: list[FindingData]) -> date | None:
        if name not in cells:
            return None
        try:
            day = self.date_parsers[name](cells[name])
            if day and name == "dateofbirth" and not can_be_birthdate(day):
                raise ValueError(day)
        except ValueError:
            findings.append(FindingData("bad_date", name, cells[name]))
            return None
        del cells[name]
        return day

    def _birthdate(self, cells: dict[str, str], findings: list[FindingData]) -> date | None:
        day = self._date(cells, "dateofbirth", findings)
        if day is None and "dateofbirth" not in cells and self.has("dateofbirth"):
            findings.append(FindingData("missing_birthdate", "birthdate"))
        return day

    def _is_blocked(self, cells: dict[str, str], findings: list[FindingData]) -> bool:
        """`debarred` was yes or no, and is now the day on which the block ends."""
        if len(cells.get("debarred", "")) <= len("false"):
            return _take_flag(cells, "debarred", findings)
        until = self._date(cells, "debarred", findings)
        if until and until.year < date.max.year:
            cells["debarred"] = until.isoformat()
        return until >= self.today if until else "debarred" in cells

    def _card(self, cells: dict[str, str], findings: list[FindingData]) -> CardData:
        card = CardData(lost=_take_flag(cells, "lost", findings))
        card.expires_on = self._date(cells, "dateexpiry", findings) or self._date(cells, "expiry", findings)
        if values.has_lost_digits(cells.get("cardnumber", "")):
            findings.append(FindingData("bad_number", "cardnumber", cells["cardnumber"]))
        else:
            card.barcode = values.code(_take(cells, "cardnumber"))
        return card

    def _add_password(self, patron: PatronData, text: str, findings: list[FindingData]) -> None:
        """A hash must never be taken for plain text, or whoever has seen the file could sign in with it."""
        if text in _NO_PASSWORD or values.is_blank(text):
            return
        if _BCRYPT.fullmatch(text):
            patron.password_bcrypt = text
        elif _MD5.fullmatch(text):
            patron.password_md5 = text.rstrip("=")
        elif isinstance(self.table, StoredTable) or (self.has("borrowernumber") and _OTHER_HASH.fullmatch(text)):
            findings.append(FindingData("bad_password", "password"))
        else:
            patron.password = text


def _has_value(cell: str) -> bool:
    return cell == "Null" or not values.is_blank(cell)  # Null is a surname


def _take(cells: dict[str, str], *names: str) -> str:
    return next((cells.pop(name) for name in names if name in cells), "")


def _take_flag(cells: dict[str, str], name: str, findings: list[FindingData]) -> bool:
    try:
        is_set = values.yes_no(cells.get(name, ""))
    except ValueError:
        findings.append(FindingData("unknown_value", name, cells[name]))
        return False
    cells.pop(name, None)
    return bool(is_set)


def _take_address(patron: PatronData, cells: dict[str, str]) -> None:
    """Letters must arrive, so the mailing address comes before the home."""
    cities, postal_codes = ["city", "streetcity"], ["zipcode", "homezipcode"]
    street = _take(cells, "streetaddress", "address")
    if not street and "physstreet" in cells:
        street = cells.pop("physstreet")
        cities.reverse()
        postal_codes.reverse()
    if street:
        street = f"{values.code(_take(cells, 'streetnumber'))} {street}".strip()
    patron.address = ", ".join(filter(None, [street, _take(cells, "address2")]))
    patron.city, patron.postal_code = _take(cells, *cities), values.code(_take(cells, *postal_codes))
