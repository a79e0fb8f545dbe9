"""The admin's ordered list of services to look books up in. It starts empty, so nothing is asked of anyone."""

import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from sqlalchemy import select

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.lookups import LookupSource
from skoufas_web.services.common import audit

_WRITTEN = tomllib.loads(Path(__file__).with_name("presets.toml").read_text("utf-8"))
PRESETS: dict[str, dict[str, Any]] = {
    code: {"kind": "sru", "pause_seconds": 1} | ({} if "kind" in values else _WRITTEN["sru"]) | values
    for code, values in _WRITTEN.items()
}
_GAPS = {"isbn_query": "{isbn}", "title_query": "{words}", "author_query": "{words}"}


def listed() -> list[LookupSource]:
    return list(db.session.scalars(select(LookupSource).order_by(LookupSource.position, LookupSource.id)))


def in_use() -> list[LookupSource]:
    return [source for source in listed() if source.enabled]


def unused_presets() -> dict[str, dict[str, Any]]:
    used = {text for source in listed() for text in (source.address, source.name)}
    return {code: one for code, one in PRESETS.items() if one["address"] and not used & {one["address"], one["name"]}}


def get(source_id: int | None) -> LookupSource:
    if source := db.session.get(LookupSource, source_id or 0):
        return source
    raise Refusal("This source has been removed.", code="gone")


@transaction(Lock.CATALOG)
def save(source_id: int | None, values: dict[str, Any]) -> int:
    """Change a source or, with no id, add one at the end."""
    source = (
        get(source_id) if source_id else LookupSource(position=max((one.position for one in listed()), default=0) + 1)
    )
    source.failed_at, source.problem = None, {}
    for name, value in values.items():
        setattr(source, name, value)
    _check(source)
    db.session.add(source)
    audit.log(N_("Changed a source of records"), source, name=source.name, fields=sorted(values))
    return source.id


@transaction(Lock.CATALOG)
def move_up(source_id: int | None) -> None:
    order = listed()
    place = order.index(get(source_id))
    order.insert(max(place - 1, 0), order.pop(place))
    for position, source in enumerate(order):
        source.position = position


@transaction(Lock.CATALOG)
def remove(source_id: int | None) -> None:
    source = get(source_id)
    audit.log(N_("Removed a source of records"), source, name=source.name)
    db.session.delete(source)


def _check(source: LookupSource) -> None:
    for field in ("address", "cover_address") if source.cover_address else ("address",):
        if not _is_address(getattr(source, field)):
            raise Refusal(
                "Give an address that starts with http:// or https://, with no spaces or password.", field=field
            )
    if source.cover_address and "{isbn}" not in source.cover_address and "{id}" not in source.cover_address:
        raise Refusal("Put %(gap)s where the value goes.", field="cover_address", gap="{isbn}")
    for field, gap in _GAPS.items():
        if getattr(source, field) and gap not in getattr(source, field):
            raise Refusal("Put %(gap)s where the value goes.", field=field, gap=gap)
    if source.kind == "google_books" and source.enabled and not source.key:
        raise Refusal("Google Books answers only with a key.", field="key")


def _is_address(text: str) -> bool:
    with suppress(ValueError):
        parts = urlsplit(text)
        is_plain = text.isascii() and text.isprintable() and " " not in text and not set(parts.netloc) & set("@{")
        return is_plain and parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    return False
