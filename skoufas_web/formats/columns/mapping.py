"""Guess what the columns of an unknown table hold. A mapping is `{column: target}`."""

from itertools import islice

from skoufas_web.formats.columns import targets
from skoufas_web.formats.columns.targets import EXTRA, IGNORE, is_secret
from skoufas_web.formats.reading import Kind
from skoufas_web.formats.table import REASON_COLUMN, Table
from skoufas_web.formats.values.keys import header_key
from skoufas_web.messages import N_, Message, Refusal

KINDS: tuple[Kind, ...] = ("catalog", "patrons", "loans")
TARGETS: dict[str, dict[str, str]] = {
    kind: {name: target.label for name, target in targets.BY_KIND[kind].items()}
    | ({} if kind == "loans" else {EXTRA: N_("Keep as an extra field")})
    | {IGNORE: N_("Leave out")}
    for kind in KINDS
}
COPY_IDENTITIES = {"copy_count", "copy_barcode", "copy_old_barcode", "copy_entry_number"}
PATRON_NAMES = {"last_name", "full_name", "full_name_reversed"}
SAMPLES = 5


class Unmapped(Refusal):
    """A person must say what the columns hold. `samples` are some values of each; `guess` is for `kind`."""

    def __init__(self, table: Table, kind: Kind, guess: dict[str, str], reason: Message) -> None:
        super().__init__(
            "%(reason)s The columns are: %(columns)s.", code="unmapped", reason=reason, columns=", ".join(table.columns)
        )
        self.columns, self.samples, self.kind, self.guess = table.columns, samples(table), kind, guess


def samples(table: Table) -> dict[str, list[str]]:
    """The first few values of each column."""
    rows = [row.cells for row in islice(table.rows, 200) if not row.deleted]
    return {
        column: [cells[index][:200] for cells in rows if cells[index] and not is_hidden(column)][:SAMPLES]
        for index, column in enumerate(table.columns)
    }


def guess(columns: list[str], kind: str) -> dict[str, str]:
    """A target for every column. Where two columns claim a target that takes one, the first has it."""
    otherwise = IGNORE if kind == "loans" else EXTRA
    mapping: dict[str, str] = {}
    for column in columns:
        target = targets.target_of(column, kind)
        if is_hidden(column) and target != "password":
            target = IGNORE
        elif target is None or (target in mapping.values() and not targets.BY_KIND[kind][target].several):
            target = IGNORE if target == "password" else otherwise
        mapping[column] = target
    found = set(mapping.values())
    if kind == "catalog" and not found & COPY_IDENTITIES:  # a "Status" alone does not make a book a copy
        return {column: EXTRA if target.startswith("copy_") else target for column, target in mapping.items()}
    if kind == "catalog" and "author_surname" in found and "author_given" not in found:
        return mapping | {column: "author_given" for column in columns if header_key(column) == "ονομασυγγραφεα"}
    if kind == "patrons" and not found & PATRON_NAMES:
        return mapping | {column: "full_name" for column in columns if header_key(column) in ("name", "ονομα")}
    return mapping


def is_hidden(column: str) -> bool:
    """Whether a column's cells must be neither shown nor stored as they are."""
    return is_reason(column) or is_secret(column) or targets.target_of(column, "patrons") == "password"


def is_reason(column: str) -> bool:
    return header_key(column).rstrip("0123456789") == header_key(REASON_COLUMN)


def guess_kind(columns: list[str]) -> tuple[Kind, bool]:
    """What the rows most likely are, and whether that is sure enough to go on without asking."""
    found = {kind: set(guess(columns, kind).values()) - {EXTRA, IGNORE} for kind in KINDS}
    books, patrons, loans = found["catalog"], found["patrons"], found["loans"]
    if "lent_on" in loans or {"barcode", "card"} <= loans or ("due_on" in loans and "expires_on" not in patrons):
        return "loans", True
    if len(patrons) > len(books) or (patrons & PATRON_NAMES and "title" not in books):
        return "patrons", "title" not in books or len(patrons) > len(books) + 1
    return "catalog", True


def kind_of(mapping: dict[str, str]) -> Kind:
    """The kind that a mapping was made for."""
    return max(KINDS, key=lambda kind: sum(t in targets.BY_KIND[kind] for t in mapping.values()))


def what_is_missing(mapping: dict[str, str], kind: str) -> Message | None:
    found = set(mapping.values()) - {EXTRA, IGNORE}
    if unknown := sorted(found - TARGETS[kind].keys()):
        return Message("A column of this kind of table cannot hold %(target)s.", target=unknown[0])
    if kind == "catalog" and "title" not in found and not (found & {"internal_id", "isbn"} and found & COPY_IDENTITIES):
        return Message("No column was found for the title. A list of copies needs the ID or ISBN of each book.")
    if kind == "patrons" and not found & PATRON_NAMES:
        return Message("No column was found for the patrons' last names.")
    if kind == "loans" and not {"barcode", "card"} <= found:
        return Message("A list of loans needs a column for the copy's barcode and one for the card number.")
    return None
