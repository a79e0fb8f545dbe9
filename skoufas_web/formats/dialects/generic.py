"""Any table of books, copies, patrons or loans, read through a mapping of its columns."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import islice

from skoufas_web.formats import palm
from skoufas_web.formats.columns import evidence, guessing, known, people, targets, unread
from skoufas_web.formats.columns import mapping as mappings
from skoufas_web.formats.columns.targets import EXTRA, IGNORE
from skoufas_web.formats.dialects.patrons_and_loans import Cells, read_loan, read_patron
from skoufas_web.formats.reading import Kind, Question, Reading, ReadOptions
from skoufas_web.formats.records import LoanData
from skoufas_web.formats.table import Table, TableRow
from skoufas_web.formats.tables.mysql import unescaped
from skoufas_web.messages import Message

LOAN_COLUMNS = [target for target in targets.LOANS if not target.endswith("_id")]
PATRON_FIELDS = {
    "card": ("cards",),
    "expires_on": ("cards",),
    "full_name": ("first_name", "middle_name", "last_name"),
    "full_name_reversed": ("first_name", "middle_name", "last_name"),
    EXTRA: ("extras",),
    IGNORE: (),
}


def read(table: Table, options: ReadOptions) -> Reading:
    if isinstance(table.rows, Iterator):
        table = replace(table, rows=list(table.rows))
    if (export := known.by_header(table.columns)) and export.backslashes:
        table = replace(table, rows=_Unescaped(table.rows))
    seen = evidence.gather(table)
    reading = Reading("table", "catalog", (), table.total, table.encoding, table.columns, list(table.notes))
    kind, mapping = reading.kind, reading.mapping = _settle_mapping(table, seen, options, reading)
    if kind == "catalog":
        if export and export.counted and table.total:
            reading.in_file["books"] = table.total
        palm.read_books(reading, table, mapping, seen, strict=options.strict)
        return reading
    if sensitive := [column for column, target in mapping.items() if target == "sensitive"]:
        mapping = mapping | dict.fromkeys(sensitive, EXTRA if options.keep_sensitive else "sensitive")
        if not options.keep_sensitive:
            reading.notes.append(
                Message("These columns are left out unless you ask: %(columns)s.", columns=", ".join(sensitive))
            )
    left_out = [column for column, target in mapping.items() if target == IGNORE and not mappings.is_reason(column)]
    if kind == "loans" and left_out:
        reading.notes.append(Message("These columns are left out: %(columns)s.", columns=", ".join(left_out)))
    names = {
        target: people.habits_of(column, seen[column]) for column, target in mapping.items() if target == "full_name"
    }
    if "full_name" in names and names["full_name"].surname_first:
        reading.notes.append(Message("The whole names are read with the last name first, as most of them show."))
    elif names:
        reading.notes.append(Message("In a whole name with no comma, the last word is taken as the last name."))
    if kind == "patrons":
        fields = (PATRON_FIELDS.get(target, (target,)) for target in mapping.values() if target != "sensitive")
        reading.provided = frozenset(name for names in fields for name in names)
    rows = unread.counted(table.rows, mapping, kind, seen, reading.unread)
    patron_of = partial(read_patron, names.get("full_name", people.Habits()), mapping)
    reading.rows = Cells(table, mapping, options, reading).rows(rows, patron_of if kind == "patrons" else read_loan)
    return reading


def best_guess(table: Table, kind: Kind | None = None) -> tuple[Kind, dict[str, str]]:
    """What the mapping screen offers first. It never refuses."""
    guess = guessing.propose(table, evidence.gather(table), kind, bold=True)
    return guess.kind, guess.mapping


def loan_rows(loans: Iterable[LoanData]) -> Iterator[list[str]]:
    """A sheet of loans that `read` takes in again."""
    yield LOAN_COLUMNS
    for loan in loans:
        yield [str(getattr(loan, column) or "") for column in LOAN_COLUMNS]


@dataclass
class _Unescaped:
    rows: Iterable[TableRow]

    def __iter__(self) -> Iterator[TableRow]:
        return (row._replace(cells=[unescaped(cell, "").strip() for cell in row.cells]) for row in self.rows)


def _settle_mapping(
    table: Table, seen: dict[str, evidence.Evidence], options: ReadOptions, reading: Reading
) -> tuple[Kind, dict[str, str]]:
    chosen = options.kind or (mappings.kind_of(options.mapping) if options.mapping else None)
    guess = guessing.propose(table, seen, chosen if chosen in mappings.KINDS else None, bold=options.guess)
    kind, mapping, doubts = guess.kind, guess.mapping, guess.doubts
    if options.mapping is not None:
        unguessed = {column: target if target in (IGNORE, "sensitive") else EXTRA for column, target in mapping.items()}
        unnamed = dict.fromkeys(mapping, IGNORE) if kind == "loans" else unguessed
        mapping, doubts = {column: options.mapping.get(column, target) for column, target in unnamed.items()}, []
    if table.header_in_doubt and not set(options.mapping or ()) & set(table.columns):
        reading.guesses.append(_without_header(table, options))
    mapping |= {column: IGNORE for column, target in mapping.items() if target == EXTRA and mappings.is_hidden(column)}
    reason = mappings.what_is_missing(mapping, kind)
    if not reason and doubts and not options.guess:
        told = reduce(lambda before, doubt: Message("%(first)s %(second)s", first=before, second=doubt), doubts)
        reason = Message("%(doubts)s Accept that (--guess), or say what the columns hold (--column).", doubts=told)
    if reason:
        raise mappings.Unmapped(table, kind, mapping, reason)
    reading.guesses += doubts
    if guess.export and guess.export.sure:
        reading.notes.append(Message("This is an export from %(name)s.", name=guess.export.name))
    return kind, mapping


def _without_header(table: Table, options: ReadOptions) -> Message:
    if options.guess:
        return Message("The first row is taken to be data, and not the names of the columns.")
    first, second, *_ = [
        ", ".join(filter(None, row.cells))[:100] for row in islice(table.rows, 30) if any(row.cells)
    ] * 2
    raise Question(
        "The first row looks like data. Does the file have a row of column names?",
        option="header",
        choices={"no": first, "yes": second},
    )
