"""xls, ods, Access and SQLite files, which a process of its own reads.

A damaged file can make their libraries crash, fill the memory or never return. It then costs a message, not the server.
"""

import subprocess
import sys
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO

from skoufas_web import limits
from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.table import Table
from skoufas_web.formats.tables import apart_worker as worker
from skoufas_web.formats.tables.packed import Packed, clean, too_much
from skoufas_web.formats.tables.sheets import unguard
from skoufas_web.formats.values import text
from skoufas_web.messages import N_, Message, Refusal

SECONDS, SECONDS_PER_MEGABYTE = 30, 20
DAMAGED = {
    "workbook": N_(
        "This is not an old Excel or OpenDocument spreadsheet that can be read. It may be damaged or far too large, "
        "have a password, or be a Word document. Save the table as xlsx or CSV, without a password."
    ),
    "access": N_(
        "This Access database is damaged or has a password. Compact and repair it in Access, or export its tables."
    ),
    "sqlite": N_("This SQLite database is damaged or cut short. Copy it again while its program is closed."),
}


def read_tables(kind: str, path: Path, options: ReadOptions) -> dict[str, Table | Refusal]:
    with TemporaryFile() as output:
        _run(kind, path, output)
        encoding = _encoding(output, options)
        tables: dict[str, Table | Refusal] = {}
        for heading, lines in _sections(output):
            name, stated, *columns = _cells(heading, encoding)
            rows = (_cells(line, encoding) for line in lines)
            try:
                table = _sheet(rows, options) if kind == "workbook" else Packed(rows).table(columns, encoding)
            except Refusal as refusal:  # past a limit, which the other tables need not be
                tables[name] = refusal
                continue
            if table and stated and int(stated) > (table.total or 0):
                words = N_("The table %(name)s should have %(stated)s rows, but only %(found)s can be read.")
                table.notes.append(Message(words, name=name, stated=stated, found=table.total))
            if table:
                tables[name] = table
        return tables


def _sheet(rows: Iterator[list[str]], options: ReadOptions) -> Table | None:
    return Packed([unguard(cell).strip() for cell in cells] for cells in rows).sheet(options)


def _run(kind: str, path: Path, output: IO[bytes]) -> None:
    command = [sys.executable, "-P", worker.__file__, kind, str(path.resolve()), str(limits.UPLOAD_BYTES // 2)]
    seconds = SECONDS + SECONDS_PER_MEGABYTE * path.stat().st_size / limits.MEGABYTE
    try:
        nothing = subprocess.DEVNULL
        status = subprocess.run(command, stdin=nothing, stdout=output, stderr=nothing, timeout=seconds).returncode
    except subprocess.TimeoutExpired:
        status = worker.DAMAGED
    if status not in (0, worker.DAMAGED):  # a library that is denied memory ends the process
        raise too_much()
    if status:
        raise Refusal(DAMAGED[kind], code="damaged")


def _encoding(output: IO[bytes], options: ReadOptions) -> str:
    """Access 97 keeps its text in the code page of the computer that wrote it, and SQLite whatever it was given."""
    output.seek(0)
    sample = bytearray()
    for line in output:
        if not line.isascii():
            sample += line.replace(b"\0", b"\n")
            if len(sample) > limits.MEGABYTE:
                break
    return "utf-8" if text.is_mostly_utf8(bytes(sample)) else options.encoding or text.guess_encoding(bytes(sample))


def _sections(output: IO[bytes]) -> Iterator[tuple[bytes, Iterator[bytes]]]:
    output.seek(0)
    heading = (0, b"")

    def last_heading(line: bytes) -> tuple[int, bytes]:
        nonlocal heading
        if line.startswith(worker.HEADING):
            heading = (heading[0] + 1, line[1:])
        return heading

    for (_, line), lines in groupby(output, last_heading):
        yield line, (line for line in lines if not line.startswith(worker.HEADING))


def _cells(line: bytes, encoding: str) -> list[str]:
    decoded = line[:-1].replace(worker.LINE_BREAK, b"\n").decode(encoding, "replace")
    return [cell and clean(cell) for cell in decoded.split("\0")]
