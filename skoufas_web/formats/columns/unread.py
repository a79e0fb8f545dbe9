"""Account for the columns of a table that reach no field of their own."""

from collections.abc import Iterable, Iterator

from skoufas_web.formats import values
from skoufas_web.formats.columns import mapping as mappings
from skoufas_web.formats.columns.evidence import Evidence
from skoufas_web.formats.columns.targets import COPY_CODES, EXTRA, IGNORE
from skoufas_web.formats.columns.vocabulary import stands_for
from skoufas_web.formats.reading import Ledger, Loss
from skoufas_web.formats.table import TableRow

LEFT_OUT = (EXTRA, IGNORE, "sensitive")


def counted(
    rows: Iterable[TableRow], mapping: dict[str, str], kind: str, seen: dict[str, Evidence], ledger: Ledger
) -> Iterator[TableRow]:
    """The same rows. As they are taken, their unread cells are noted. `mapping` is in the order of the columns."""
    has_secrets = any(
        t == "sensitive" or (mappings.is_hidden(c) and not mappings.is_reason(c)) for c, t in mapping.items()
    )
    watched = [
        (
            index,
            column,
            target,
            _loss(column, kind, set(mapping.values()), seen.get(column)),
            mappings.is_hidden(column),
        )
        for index, (column, target) in enumerate(mapping.items())
        if target in LEFT_OUT and not mappings.is_reason(column)
    ]
    for row in rows:
        if not row.deleted and not (row.unreadable and has_secrets):  # there, a password may stand in any column
            for index, column, target, loss, hidden in watched:
                if not values.is_blank(cell := row.cells[index]):
                    sample = "" if hidden or target == "sensitive" else cell
                    ledger.note(column, sample, loses=loss, kept=target == EXTRA)
        yield row


def _loss(column: str, kind: str, mapped: set[str], seen: Evidence | None) -> Loss:
    """What the library would be without, going by the header or else by the values."""
    as_book, as_patron, as_loan = (stands_for(column, each) for each in mappings.KINDS)
    if kind == "loans":
        return ""
    if as_loan & {"lent_on", "due_on", "borrower"} and not as_patron & {"expires_on"}:
        return "loans"
    is_labelled = bool(mapped & {"card", *COPY_CODES})
    looks_like_labels = (
        seen and seen.length > 3 and seen.identifies and not seen.counts_rows and not (as_book or as_patron)
    )
    if as_book & COPY_CODES or (kind == "patrons" and "card" in as_patron) or (looks_like_labels and not is_labelled):
        return "barcodes"
    if kind == "catalog" and "copy_count" in as_book and "copy_count" not in mapped and not is_labelled:
        return "copies"
    is_personal = as_patron & {"card", "email", "full_name"} or (seen and seen.mostly("email"))
    return "people" if kind == "catalog" and is_personal else ""
