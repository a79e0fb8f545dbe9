"""What cannot be put right at the screen, since someone must look in the book or write in it."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from sqlalchemy import bindparam, select

from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.models.imports import Finding, Import
from skoufas_web.services.circulation import timeline
from skoufas_web.services.circulation.states import GONE
from skoufas_web.services.common import audit
from skoufas_web.services.holdings.shelf_order import Item, Stretch

_DISPUTED = "duplicate_entry_number"
# By the kind of finding. One that has a proposal can be settled at the screen, and is left out.
_TO_DO = {
    _DISPUTED: N_("See whether its entry number is %(value)s, which another book claims too."),
    "missing_entry_number": N_("Look for its entry number."),
    "non_numeric_entry_number": N_("Look for its entry number. The file had “%(value)s”."),
    "odd_entry_number": N_("Check its entry number, %(value)s."),
    "missing_title": N_("Look for its title."),
    "odd_author": N_("Check its author, “%(value)s”."),
    "doubtful_translator": N_("Check its translator, “%(value)s”."),
    "odd_dewey": N_("Check its call number, “%(value)s”."),
    "bad_isbn": N_("Check its ISBN, %(value)s."),
    "odd_year": N_("Check its year, %(value)s."),
}
_FINDINGS = select(
    Finding.id, Finding.record_id, Finding.kind, Finding.value, Finding.proposal, Finding.state,
    select(Import.state).where(Import.id == Finding.import_id).scalar_subquery().label("import_state"),
).order_by(Finding.id)  # fmt: skip
_ITS_OWN_AND_ITS_RIVALS = _FINDINGS.where(
    Finding.record_id.in_(
        select(Copy.record_id).where((Copy.id == bindparam("copy")) | (Copy.entry_number == bindparam("number")))
    )
)
_COPIES = select(Copy.id, Copy.record_id, Copy.entry_number, Copy.written_number)


class Task(NamedTuple):
    what: Message
    finding_id: int | None = None  # None for a book that is to be renumbered


def remarks(copy: Copy) -> list[Message]:
    """For a copy that has just been scanned. It takes one indexed statement."""
    found = db.session.connection().execute(
        _ITS_OWN_AND_ITS_RIVALS, {"copy": copy.id, "number": copy.entry_number or None}
    )
    return [Message("While you have it: %(task)s", task=task.what) for task in _Open(found).tasks(copy)]


def listed(stretch: Stretch) -> list[tuple[Item, list[Task]]]:
    """In shelf order, without the copies that are lost or discarded."""
    wanted = Finding.state == "open", Finding.kind.in_(_TO_DO)
    found = _Open(bulk.fetch(_FINDINGS.where(*wanted)))
    concerned = Copy.status.not_in(GONE) & (
        Copy.record_id.in_(select(Finding.record_id).where(*wanted))
        | Copy.entry_number.in_(select(Finding.value).where(*wanted, Finding.kind == _DISPUTED))
        | Copy.written_number.is_not(None)
    )
    tasks = {copy.id: found.tasks(copy) for copy in bulk.fetch(_COPIES.where(concerned))}
    return [(item, tasks[item.id]) for item in stretch.items(concerned) if tasks.get(item.id)]


@transaction()
def renumbered(copy_id: int) -> None:
    """The book no longer has its old number in it, so the desk stops asking about that number."""
    if not (copy := db.session.get(Copy, copy_id)):
        raise Refusal("This copy has been deleted.", code="gone")
    if copy.written_number:
        timeline.note(copy.id, N_("Number %(number)s was crossed out in the book"), number=copy.written_number)
        audit.log(N_("Renumbered a book"), copy, disputed=copy.written_number, entry_number=copy.entry_number)
        copy.written_number = None


class _Open:
    """Those of some findings that need a book in hand."""

    def __init__(self, findings: Iterable[Any]) -> None:
        self.disputes: dict[str, Any] = {}
        self.of_record: dict[int, list[Any]] = defaultdict(list)
        for one in findings:
            if (one.state, one.import_state) != ("open", "done"):
                continue
            if one.kind == _DISPUTED:
                self.disputes.setdefault(one.value, one)
            elif one.kind in _TO_DO and not one.proposal:
                self.of_record[one.record_id].append(one)

    def tasks(self, copy: Any) -> list[Task]:
        found = [one for one in self.of_record.get(copy.record_id, []) if _concerns(one, copy)]
        if copy.entry_number in self.disputes:
            found.insert(0, self.disputes[copy.entry_number])
        return _renumbering(copy) + [Task(Message(_TO_DO[one.kind], value=one.value[:80]), one.id) for one in found]


def _concerns(finding: Any, copy: Any) -> bool:
    if finding.kind == "odd_entry_number":
        return copy.entry_number in finding.value
    return finding.kind != "missing_entry_number" or not copy.entry_number


def _renumbering(copy: Any) -> list[Task]:
    old, new = copy.written_number, copy.entry_number
    if not old or old == new:
        return []
    if not new:
        return [Task(Message("Cross out the entry number %(old)s in it.", old=old))]
    return [Task(Message("Cross out the entry number %(old)s in it, and write %(new)s.", old=old, new=new))]
