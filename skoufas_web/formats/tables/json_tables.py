"""Other programs' JSON, as tables: `{"ddc": {"code": ["823", "824"]}}` is the column `ddc.code` with `823|824`."""

import json
import re
from collections.abc import Iterator
from typing import Any

from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.table import Table
from skoufas_web.formats.tables.mending import mend
from skoufas_web.formats.values import text
from skoufas_web.messages import Refusal

MOST_VALUES = 8_000_000  # what fits in a gigabyte once it is parsed
DEEPEST = 20

_ARRAY = re.compile(r'\[\s*(?:\{\s*["}]|\[\s*["\d]|\]\s*\Z)')
_OBJECT = re.compile(r'\{\s*"')
_WRAPPER = re.compile(r'\{(?:\s*"[^"]*"\s*:\s*(?:"[^"]*"|[\w.+-]+)\s*,)*+\s*"[^"]*"\s*:\s*[\[{]')
_OWN_KEYS = re.compile(r'"(?:id|source|title|authors|copies|last_name|first_name|cards|patron_id|lent_on|due_on)"')
_SURROGATES = re.compile("[\ud800-\udfff]")


def recognises(head: bytes) -> bool:
    """One JSON document, as against JSON Lines, which has a whole record on each line."""
    encoding = text.marked_encoding(head) or text.wide_encoding(head) or "utf-8"
    start = head.decode(encoding, "replace").lstrip("\ufeff \t\r\n")
    if not _OBJECT.match(start):
        return bool(_ARRAY.match(start))
    first, *rest = text.LINE_END.split(start.rstrip(), 2)
    if rest:
        return first.rstrip().endswith(("{", "[", ",")) and not rest[0].startswith('{"')
    wrapper = _WRAPPER.match(first)
    return bool(wrapper and not _OWN_KEYS.search(wrapper[0]))


def read_tables(data: bytes, options: ReadOptions) -> dict[str, Table]:
    from skoufas_web.formats.tables import packed

    if sum(map(data.count, (b",", b"{", b"["))) > MOST_VALUES:
        raise packed.too_much()
    content, encoding, notes = mend(data, options)
    tables: dict[str, Table | None] = {}
    try:
        document = json.loads(content, parse_int=str, parse_float=str, parse_constant=str, strict=False)
        for name, items in _lists(document, ""):
            if all(isinstance(item, list) for item in items):
                rows = ([packed.clean("|".join(_values(cell))) for cell in item] for item in items)
                tables[name] = packed.Packed(rows).sheet(options)
            else:
                tables[name] = packed.of_records(map(_record, items), encoding)
    except json.JSONDecodeError as error:
        raise Refusal(
            "The JSON on line %(line)s cannot be read. The file is damaged or cut short.",
            code="damaged",
            line=error.lineno,
        ) from None
    except RecursionError:
        raise Refusal("This JSON is nested too deeply to be a list of records.", code="damaged") from None
    for table in filter(None, tables.values()):
        table.notes += notes
    return {name: table for name, table in tables.items() if table and table.columns}


def _lists(value: Any, name: str) -> Iterator[tuple[str, list[Any]]]:
    """The lists of records in a document. What stands beside them, such as the day of the export, is a list of one."""
    if isinstance(value, list):
        dumped = [item for item in value if isinstance(item, dict) and item.get("type") == "table" and "data" in item]
        if dumped:  # phpMyAdmin's
            yield from ((_text(t.get("name")), t["data"]) for t in dumped if isinstance(t["data"], list))
        else:
            yield name, value
    elif _is_keyed(value):
        yield name, [item if key in item.values() else {"key": key, **item} for key, item in value.items()]
    elif "title" in map(str.lower, value) and not any(_holds_records(value[key]) > 9 for key in value):
        yield name, [value]
    else:
        inner = [key for key, item in value.items() if _holds_records(item)]
        for key in inner:
            yield from _lists(value[key], f"{name}.{_text(key)}".lstrip("."))
        if rest := {key: item for key, item in value.items() if key not in inner}:
            yield name or ("{}" if inner else ""), [rest]


def _is_keyed(value: dict[str, Any]) -> bool:
    if not value or not all(isinstance(item, dict) for item in value.values()):
        return False
    first, *others = value.values()
    return all(re.search(r"\d", key) for key in value) or (bool(others) and all(first.keys() & o for o in others))


def _holds_records(value: Any) -> int:
    if isinstance(value, dict):
        return len(value) if _is_keyed(value) else sum(map(_holds_records, value.values()))
    return sum(isinstance(item, dict | list) for item in value) if isinstance(value, list) else 0


def _record(item: Any) -> dict[str, list[str]]:
    return _flat(item if isinstance(item, dict) else {"value": item}, "", 0)


def _flat(value: Any, name: str, depth: int) -> dict[str, list[str]]:
    """The columns of a list of objects stay in step: each has a value, if only an empty one, for each object."""
    if depth > DEEPEST:
        raise RecursionError
    if isinstance(value, dict) and name and all(map(str.isdigit, value)):
        value = list(value.values())  # PHP writes a list with a gap in this way
    cells: dict[str, list[str]] = {}
    if isinstance(value, dict):
        for key, item in value.items():
            for column, values in _flat(item, f"{name}.{_text(key)}" if name else _text(key), depth + 1).items():
                cells.setdefault(column, []).extend(values)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            for column, values in _flat(item, name, depth + 1).items():
                so_far = cells.setdefault(column, [])
                so_far += [""] * (min(index, 1000) - len(so_far)) + values
    else:
        cells[name] = [_text(value)]
    return cells


def _values(cell: Any) -> Iterator[str]:
    return (value for values in _flat(cell, "value", 0).values() for value in values)


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else _SURROGATES.sub("\ufffd", str(value))
