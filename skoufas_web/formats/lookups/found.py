"""What every service's reply becomes, and careful ways into JSON whose shape nobody has promised."""

import json
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from skoufas_web.formats import values
from skoufas_web.formats.records import BookData, CreditData, HeadingData, HeadingKind
from skoufas_web.formats.values.identifiers import isbn13
from skoufas_web.formats.values.names import parse_name
from skoufas_web.formats.values.text import regular
from skoufas_web.messages import Refusal


class Found(NamedTuple):
    book: BookData
    isbns: list[str]  # all that the record itself carries, in thirteen digits
    cover_id: str = ""  # the service's own name for the cover, where it has one


def unreadable() -> Refusal:
    return Refusal("Its answer is not of the kind expected.", code="unreadable")


def json_object(reply: bytes) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(found := json.loads(reply), dict):
            return found
    raise unreadable()


def at(value: Any, *path: str) -> list[Any]:
    """All that is found along the keys. A list on the way stands for each of its items."""
    found = value if isinstance(value, list) else [] if value is None else [value]
    if not path:
        return found
    return [one for item in found if isinstance(item, dict) for one in at(item.get(path[0]), *path[1:])]


def texts(value: Any, *path: str) -> list[str]:
    found = (
        regular(str(one).encode(errors="replace").decode()).strip()
        for one in at(value, *path)
        if type(one) in (str, int)
    )
    return list(dict.fromkeys(filter(None, found)))


def text(value: Any, *path: str) -> str:
    return next(iter(texts(value, *path)), "")


def year(written: str) -> int | None:
    with suppress(ValueError):
        return values.year(written[:100])
    return None


def count(written: str) -> int | None:
    return int(written) or None if written.isascii() and written.isdigit() and len(written) < 6 else None


def authors(names: Iterable[str]) -> list[CreditData]:
    return [CreditData("author", parse_name(name)) for name in names if name.strip(" ,")]


def headings(kind: HeadingKind, names: Iterable[str]) -> list[HeadingData]:
    known = (values.language_code(name) if kind == "language" else name for name in names)
    return [HeadingData(kind, name) for name in known if name]


def isbns(numbers: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(isbn13, numbers))))
