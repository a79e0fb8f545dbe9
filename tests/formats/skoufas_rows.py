"""Reads made-up rows of the thirty-column catalog, without a file."""

from skoufas_web.formats import skoufas
from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.table import Table, TableRow
from tests.dbf_files import SKOUFAS_COLUMNS

NAMES = [name for name, _, _ in SKOUFAS_COLUMNS]


def read_row(*others, **cells):
    """The row with these cells, and a title and an entry number unless given. `others` are the rest of the file."""
    rows = [{"A02": "ΒΙΒΛΙΟ", "A05": "100", **cells}, *others]
    table = Table(NAMES, [TableRow(at, [row.get(name, "") for name in NAMES]) for at, row in enumerate(rows, 1)])
    return next(iter(skoufas.read(table, ReadOptions()).rows))


def read_book(*others, **cells):
    return read_row(*others, **cells).data


def names(book, role):
    return [str(name) for name in book.names(role)]


def entry_numbers(book):
    return [copy.entry_number for copy in book.copies]
