"""A small DBF writer, for making fixtures."""

import struct

SKOUFAS_WIDTHS = [40, 60, 60, 10, 20, 20, 6, 20, 10, 4, 6, 50, 40, 40, 40, 20, 65, 10, 10, 45, 40, *[15] * 8, 65]
SKOUFAS_COLUMNS = [(f"A{number:02}", "C", width) for number, width in enumerate(SKOUFAS_WIDTHS, 1)]
MEMO_BLOCK = 512


def write_dbf(path, columns, rows, *, encoding="cp737", language_driver=0, memo_suffix=".dbt"):
    """Write a dBASE III file and return its path.

    A column is a name (text, as wide as it needs) or `(name, type, width)`; type "M" also writes the memo file.
    A row is a list of cells or a dict by column name. In a dict, "_deleted": True marks the row as deleted and
    "_flag" sets its flag byte. Cells are text (a date is "19870301"), or bytes to be written as they are.
    """
    names = [column if isinstance(column, str) else column[0] for column in columns]
    rows = [row if isinstance(row, dict) else dict(zip(names, row, strict=True)) for row in rows]

    def encoded(cell):
        return cell if isinstance(cell, bytes) else str(cell).encode(encoding)

    def widest(name):
        return max([1, *(len(encoded(row.get(name, ""))) for row in rows)])

    columns = [(column, "C", widest(column)) if isinstance(column, str) else column for column in columns]
    memos, body = bytearray(MEMO_BLOCK), bytearray()
    for row in rows:
        assert set(row) <= {*names, "_deleted", "_flag"}, f"unknown column in {row}"
        body += row.get("_flag", b"*" if row.get("_deleted") else b" ")
        for name, kind, width in columns:
            cell = encoded(row.get(name, ""))
            if kind == "M" and cell:
                text, cell = cell + b"\x1a\x1a", b"%*d" % (width, len(memos) // MEMO_BLOCK)
                memos += text + bytes(-len(text) % MEMO_BLOCK)
            assert len(cell) <= width, f"{name} holds {width} bytes, too few for {row[name]!r}"
            body += cell.ljust(width)

    has_memo = any(kind == "M" for _, kind, _ in columns)
    sizes = len(rows), 33 + 32 * len(columns), 1 + sum(width for _, _, width in columns)
    header = struct.pack("<4BIHH17xB2x", 0x83 if has_memo else 0x03, 99, 1, 1, *sizes, language_driver)
    fields = b"".join(struct.pack("<11sc4xH14x", encoded(name), kind.encode(), width) for name, kind, width in columns)
    path.write_bytes(header + fields + b"\r" + body + b"\x1a")
    if has_memo:
        path.with_suffix(memo_suffix).write_bytes(memos)
    return path


def write_skoufas_dbf(path, rows, **options):
    """Write the thirty-column catalog. A row is like `{"A01": "SURNAME,NAME", "A02": "TITLE", "A05": "101"}`."""
    return write_dbf(path, SKOUFAS_COLUMNS, rows, **options)
