"""Changing a copy's status by hand, with all that follows for its loan, its debt and its holds."""

from collections.abc import Iterable

from sqlalchemy import select

from skoufas_web.messages import N_, Message
from skoufas_web.models.circulation import Hold
from skoufas_web.models.copies import Copy, CopyStatus
from skoufas_web.models.database import Lock, batches, db, transaction
from skoufas_web.services.circulation import debts, holds, loans, remarks, timeline
from skoufas_web.services.circulation.refusals import refusal
from skoufas_web.services.circulation.states import GONE, STATUS_OF_LOAN, TABLE, Action, Situation, asks_for
from skoufas_web.services.common import audit, clock
from skoufas_web.services.holdings import statuses

# The descriptions that the first migration stores, named here so that they are translated.
BUILT_IN = (
    N_("On the shelf"), N_("On loan"), N_("Lost"), N_("Damaged"), N_("Discarded"), N_("Being repaired"),
    N_("Claims returned"),
)  # fmt: skip
_ACTIONS = {"IN": Action.SHELVE, "LOST": Action.LOSE, "CR": Action.CLAIM, "DISCARD": Action.DISCARD}


def choices(now: Situation) -> list[CopyStatus]:
    """The statuses that the copy can be given now."""
    exits = TABLE[now.state]
    return [
        one for one in statuses.listed() if one.code not in ("OUT", now.copy.status) and exits[_action(one.code)].to
    ]


def _action(code: str) -> Action:
    return _ACTIONS.get(code, Action.WITHHOLD)


@transaction(Lock.CIRCULATION)
def change(copy: Copy, code: str, *, loan_id: int | None = None) -> list[Message]:
    """Returns what staff should know about what followed. `loan_id` is the loan that they saw; 0 for none."""
    if code == "OUT":
        raise refusal("out_by_hand")
    if code not in {one.code for one in statuses.listed()}:
        raise refusal("unknown_status")
    now, action = Situation.of(copy), _action(code)
    if loan_id not in (None, now.loan.id if now.loan else 0):
        raise refusal("loan_ended" if loan_id else "lent_since")
    now.check(action)
    if code == copy.status:
        return []
    if now.loan:
        clock.require_sure()
    audit.log(N_("Changed a copy's status"), copy, status=code)
    if now.loan and action in (Action.LOSE, Action.CLAIM):
        return _mark_loan(now, "lost" if action is Action.LOSE else "claimed")
    said = _end_loan(now, action)
    if hold := holds.put_back(now):
        said.append(Message("The hold for %(name)s is waiting again.", name=hold.patron.name))
    copy.status = code
    timeline.note(copy.id, "status", status=code)
    if hold := holds.set_aside(now):
        said.append(remarks.set_aside(hold))
    return said + (_rehome_holds(now) if action is Action.DISCARD else [])


@transaction(Lock.CIRCULATION)
def mark_missing(copy_ids: Iterable[int]) -> None:
    """Mark many as lost at once, so that the desk is not kept waiting. Only copies that are simply on the shelf
    change, since for them no loan, debt or hold follows. The audit log is the caller's business.
    """
    reserved = select(Hold.held_copy_id).filter_by(state="ready")
    for batch in batches(copy_ids):
        on_the_shelf = select(Copy).where(Copy.id.in_(batch), Copy.status == "IN", Copy.id.not_in(reserved))
        for copy in db.session.scalars(on_the_shelf).all():
            copy.status = "LOST"
            timeline.note(copy.id, "status", status="LOST")


def _end_loan(now: Situation, action: Action) -> list[Message]:
    """A copy that is discarded has not come back. With any other status, it has."""
    if not (loan := now.loan):
        return []
    if action is not Action.DISCARD:
        return remarks.on_return(loans.close(now, clock.today()))
    loans.write_off(loan)
    now.loan = None
    return remarks.on_debt(loan)


def _mark_loan(now: Situation, state: str) -> list[Message]:
    """A lost copy costs its price and the fine up to today. A claim of having returned it adds nothing."""
    loan = now.loan
    assert loan
    if state == "lost":
        owed, refund = debts.charge(loan, late_until=clock.today(), cost_cents=now.copy.cost_cents)
    else:
        owed, refund = debts.charge(loan)
    loan.state, now.copy.status = state, STATUS_OF_LOAN[state]
    timeline.note(loan.copy_id, state, loan_id=loan.id)
    return remarks.on_money(loan, owed, refund)


def _rehome_holds(now: Situation) -> list[Message]:
    """Holds on a discarded copy keep their place for any other of its volume. With no copy left, they are cancelled."""
    others = select(Copy.volume).where(Copy.record_id == now.copy.record_id, Copy.status.not_in(GONE))
    volumes_left, said = set(db.session.scalars(others)), []
    for hold in now.holds:
        if not volumes_left or (asks_for(hold, now.copy) and now.copy.volume not in volumes_left):
            holds.end(hold, "cancelled")
            said.append(Message("No copy is left, so the hold for %(name)s is cancelled.", name=hold.patron.name))
        elif hold.copy_id == now.copy.id:
            hold.copy_id = None
            said.append(Message("The hold for %(name)s now waits for any copy.", name=hold.patron.name))
    return said
