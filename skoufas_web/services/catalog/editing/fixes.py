"""An edit that puts right what an import found closes the finding."""

from typing import Any

from sqlalchemy import update

from skoufas_web.formats.records import BookData
from skoufas_web.models.database import db
from skoufas_web.models.imports import Finding

ATTRIBUTES = {"title": "title", "isbn": "isbn", "dewey": "call_number", "year": "year"}  # by a finding's field


def close_for_edit(record_id: int, before: BookData, after: BookData) -> None:
    """What staff have put right in the record's own form leaves the queue, so no proposal can overwrite it."""
    fields = [field for field, name in ATTRIBUTES.items() if getattr(before, name) != getattr(after, name)]
    _close(record_id, Finding.field.in_(fields))
    kept = {(credit.role, credit.as_typed) for credit in after.credits}
    for role, as_typed in {(credit.role, credit.as_typed) for credit in before.credits} - kept:
        _close(record_id, Finding.field == role, Finding.value == as_typed)


def close_for_number(record_id: int, old_number: str) -> None:
    """Likewise for a copy that is given another entry number. A dispute may go on between other copies."""
    kinds = ("odd_entry_number",) if old_number else ("missing_entry_number", "non_numeric_entry_number")
    _close(record_id, Finding.kind.in_(kinds), *([Finding.value == old_number] if old_number else []))


def _close(record_id: int, *conditions: Any) -> None:
    about = update(Finding).filter_by(record_id=record_id, state="open").where(*conditions)
    db.session.execute(about.values(state="fixed"))
