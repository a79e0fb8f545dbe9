"""Details and covers that a source has and a record of ours lacks. What a record has is never offered, or changed."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

from rapidfuzz import fuzz
from sqlalchemy import delete, exists, func, select

from skoufas_web.formats.records import BookData, HeadingKind, Role
from skoufas_web.formats.values.identifiers import standard_number
from skoufas_web.messages import N_, Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.lookups import Lookup
from skoufas_web.search.folding import sort_key
from skoufas_web.services import catalog
from skoufas_web.services.catalog.editing import fixes, records
from skoufas_web.services.common import audit
from skoufas_web.services.lookups import answers

AT_ONCE, MOST_OPEN = 20, 100
SCALARS = ("subtitle", "edition", "year", "pages", "description", "toc")
ROLES: tuple[Role, ...] = ("author", "translator", "illustrator")
HEADINGS: tuple[HeadingKind, ...] = ("publisher", "place", "language", "series", "topic")
IS_OFFER = Lookup.record_id.is_not(None)
_UNASKED = (Record.isbn13 != "", ~exists().where(Lookup.record_id == Record.id))
_SAME_TITLE = 80


class Offer(NamedTuple):
    lookup: Lookup
    ours: BookData
    theirs: BookData | None
    lacking: dict[str, Any]  # by field, role or kind of heading; and "cover"

    @property
    def is_doubtful(self) -> bool:
        """The ISBN may have been mistyped, or printed in two books."""
        return bool(self.theirs and _likeness(self.ours, self.theirs) < _SAME_TITLE)


def unsettled(*conditions: Any) -> list[Lookup]:
    return list(
        db.session.scalars(select(Lookup).where(IS_OFFER, Lookup.state != "done", *conditions).order_by(Lookup.id))
    )


def unasked() -> int:
    return db.session.scalar(select(func.count(Record.id)).where(*_UNASKED)) or 0


@transaction(Lock.CATALOG)
def ask(record_id: int | None = None) -> None:
    """About one record, or the next few that have never been asked about: the sources allow no bulk use."""
    if len(unsettled()) >= MOST_OPEN:
        raise Refusal("Settle the records on this page before you look up more.", code="full")
    if record_id:
        db.session.execute(delete(Lookup).filter_by(record_id=record_id))
    chosen = select(Record).where(*_UNASKED, *([Record.id == record_id] if record_id else []))
    for record in db.session.scalars(chosen.order_by(Record.id).limit(AT_ONCE)).all():
        adds_up = (number := standard_number(record.isbn)) and number.valid
        db.session.add(Lookup(record_id=record.id, isbn=record.isbn13, state="waiting" if adds_up else "missing"))


def offer(lookup: Lookup) -> Offer:
    ours = records.load(lookup.record_id or 0)
    found = max(answers.candidates(lookup), key=lambda one: _likeness(ours, one.book), default=None)
    if not found:
        return Offer(lookup, ours, None, {})
    theirs = found.book
    lacking: dict[str, Any] = {name: getattr(theirs, name) for name in SCALARS if getattr(ours, name) in ("", None)}
    lacking |= {role: [one for one in theirs.credits if one.role == role] for role in ROLES if not ours.names(role)}
    lacking |= {kind: [one for one in theirs.headings if one.kind == kind] for kind in HEADINGS if not ours.named(kind)}
    lacking["cover"] = found.has_cover and not any(file.kind == "thumbnail" for file in ours.files)
    return Offer(lookup, ours, theirs, {name: value for name, value in lacking.items() if value})


@transaction()
def settle(ticked: dict[int, Collection[str]]) -> int:
    """Fill in what was ticked and is still lacking, and close those offers. Gives the number of records changed."""
    changed = 0
    for lookup in unsettled(Lookup.id.in_(ticked)):
        found, record_id = offer(lookup), lookup.record_id or 0
        if taken := {name: value for name, value in found.lacking.items() if name in ticked[lookup.id]}:
            book = replace(
                found.ours,
                **{name: taken[name] for name in SCALARS if name in taken},
                credits=[*found.ours.credits, *(one for role in ROLES for one in taken.get(role, ()))],
                headings=[*found.ours.headings, *(one for kind in HEADINGS for one in taken.get(kind, ()))],
                files=[*found.ours.files, *([answers.keep_cover(lookup)] if "cover" in taken else [])],
            )
            catalog.update({record_id: book})
            fixes.close_for_edit(record_id, found.ours, book)
            fields = sorted({"credits" if name in ROLES else name for name in taken})
            audit.log(N_("Edited a record"), db.session.get_one(Record, record_id), fields=fields)
            changed += 1
        answers.close(lookup)
    return changed


def _likeness(ours: BookData, theirs: BookData) -> float:
    return fuzz.token_set_ratio(*(sort_key(f"{book.title} {book.subtitle}") for book in (ours, theirs)))
