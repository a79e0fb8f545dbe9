"""Which of a file's sheets or tables is the one to read, and what is said of the others."""

import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import islice
from pathlib import PurePosixPath

from skoufas_web.formats.columns import header
from skoufas_web.formats.reading import Ledger, Loss, Question, ReadOptions
from skoufas_web.formats.table import Table
from skoufas_web.messages import Message, Refusal

Candidates = Mapping[str, Table | None]  # None stands for a file of records, such as MARC

_SECRET = re.compile(r"pass|pwd|secret|token|hash|salt|key|\bpin\b|κωδικ|senha|contrase|парол|\$2[aby]\$", re.I)
_TITLE = re.compile(r"t[ií]tul|titl|titr|titel|titol|tytu|judul|τ[ίι]τλ|назван|заглав|isbn", re.I)
# What a table holds, by its name and then by its columns. A table of loans names people and copies too.
_NAMES: dict[Loss, str] = {
    "loans": "loan|lend|issues|checkout|δανεισμ|pr[eé]st[aiy]|empr[eéu]|\\bpr[eê]ts?\\b|ausleih|wypo[zż]|pinjam|выдач",
    "people": "member|patron|borrower|reader|student|pupil|μ[έε]λ[ηο]|αναγν[ώω]στ|μαθητ|socio|usu[aá]rio|le[ci]t[eo]u?r"
    "|lettor|utent|adh[eé]rent|leser|czytelni|anggota|читател|alunos|alumnos",
    "copies": "cop(?:y|ies|ie)|\\bitems?\\b|holding|αντ[ίι]τυπ|e[xjs]emplar|exemplaire|e[gk][zs]emplar|экземпляр",
}
_COLUMNS: dict[Loss, str] = {
    "loans": "\\bdue\\b|(?:loan|borrow|return) ?date|lent on|επιστροφ|devolu",
    "people": "e ?-?mail|phone|birth|card ?n|τηλ[έε]φων|tel[eé]fon|телефон",
    "barcodes": "bar ?code|item code|accession|ραβδοκ|c[oó]digo de barras|штрих",
}
DATA = 3
_WANTED = {"patrons": "people", "loans": "loans"}


class HiddenSheet(Table):
    """It is listed, and read when it is asked for."""


def loss(name: str, columns: list[str]) -> Loss:
    """What the library would be without, if a table of this name and these columns were left out."""
    for patterns, words in ((_NAMES, name.rpartition("/")[2]), (_COLUMNS, " , ".join(columns))):
        for what, pattern in patterns.items():
            if re.search(pattern, words.replace("_", " "), re.IGNORECASE):
                return what
    return ""


def note_unread(ledger: Ledger, name: str, table: Table) -> None:
    """List a table that has values, with a sample that leaves out whatever may be a password."""
    if table.total == 0:
        return
    first: dict[str, str] = {}
    with suppress(Refusal):  # a fault in a table that is not read is no reason to refuse the file
        first = next((raw for row in islice(table.rows, 100) if (raw := table.raw(row))), {})
    shown = [cell[:60] for column, cell in first.items() if not _SECRET.search(column)]
    if any(map(_SECRET.search, first.values())):  # a setting's name in one cell, and its value in the next
        shown = []
    count = sum(1 for _ in table.rows) if table.total is None else table.total
    ledger.note(name, ", ".join(shown[:3] or table.columns[:3]), count, loses=loss(name, table.columns))


def named(wanted: str, names: list[str]) -> str:
    """A table may be named in any case, and without its folder or file type."""
    for spelling in (str, str.casefold, _last_part, lambda name: _last_part(name).rpartition(".")[0] or name):
        for name in names:
            if spelling(name) in (wanted, wanted.casefold()):
                return name
    raise Refusal(
        "The file has no sheet or table called %(name)s. It has: %(names)s.",
        code="no_table",
        field="table",
        name=wanted,
        names=", ".join(names[:50]),
    )


def _last_part(name: str) -> str:
    return PurePosixPath(name).name.casefold()


def ranked(tables: Candidates, options: ReadOptions) -> list[str]:
    return sorted(tables, key=lambda name: _promise(name, tables[name], options), reverse=True)


def likeliest(tables: Candidates, options: ReadOptions, guesses: list[Message]) -> str:
    """There is no doubt where one table has a better claim than all others, or alone fits the mapping or kind."""
    if len(tables) == 1:
        return next(iter(tables))
    names = ranked(tables, options)
    first, second = (_promise(name, tables[name], options)[:3] for name in names[:2])
    if first != second or not any(first):
        return names[0]
    if not options.guess:
        raise Question(
            "The file has several sheets or tables. Which one is to be read?",
            option="table",
            choices={name: description(tables[name]) for name in names},
        )
    guesses.append(Message("Of the file's sheets or tables, %(name)s is taken to be the one to read.", name=names[0]))
    return names[0]


def _promise(name: str, table: Table | None, options: ReadOptions) -> tuple[bool, bool, int, bool, int]:
    """Whether it has the mapping's columns, whether it is of the kind asked for, how like data, of books, how large."""
    if table is None:
        return False, options.kind == "catalog", DATA, True, 2**31
    rows = 0 if isinstance(table, HiddenSheet) else table.total or 0
    holds = loss(name, table.columns)
    of_books = any(map(_TITLE.search, table.columns)) and holds not in ("loans", "people")
    as_asked = of_books if options.kind == "catalog" else holds == _WANTED.get(options.kind or "")
    mapped = bool(options.mapping) and set(options.mapping or ()) <= set(table.columns)
    return mapped, as_asked and rows > 0, likeness(table), of_books, rows


def likeness(table: Table | None) -> int:
    """How like a library's data a table is, from 0 for a note or an empty one to DATA."""
    if table is None:
        return DATA
    if not table.total or isinstance(table, HiddenSheet):
        return 0
    is_wide, is_long = len(table.columns) > 1, table.total >= 20
    if header.known_headers(table.columns) > 1 or any(map(_TITLE.search, table.columns)):
        return DATA
    return DATA if len(table.columns) > 3 and is_long else is_wide + is_long


def description(table: Table | None) -> str:
    return f"{table.total} × {', '.join(table.columns[:6])}" if table else ""
