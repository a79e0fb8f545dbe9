"""Forgetting who borrowed what."""

from datetime import timedelta

from sqlalchemy import ColumnElement, delete, select, update

from skoufas_web.messages import N_, Money, Refusal
from skoufas_web.models.circulation import Debt, DeskAction, Hold, Loan
from skoufas_web.models.copies import CopyEvent
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.notices import Notice
from skoufas_web.services.circulation import debts, holds, loans
from skoufas_web.services.circulation.refusals import refusal
from skoufas_web.services.circulation.undo import UNDO_TIME
from skoufas_web.services.common import clock, settings
from skoufas_web.services.statistics import keeping

RETRY_TIME = timedelta(days=365)
_LOST = Loan.returned_on.is_(None) & (Loan.state == "lost")


def why_not_release(patron_id: int) -> Refusal | None:
    if any(loan.state != "lost" for loan in loans.open_loans(patron_id)):
        return refusal("has_loans")
    return refusal("has_debts", owed=Money(owed)) if (owed := debts.balance(patron_id)) else None


@transaction(Lock.CIRCULATION)
def release(patron_id: int) -> None:
    """Cut every tie between circulation and a patron who is about to be deleted. A lost book, once settled, is none."""
    if reason := why_not_release(patron_id):
        raise reason
    own = [queued.hold for queued in holds.of_patron(patron_id)]
    for hold in sorted(own, key=lambda hold: hold.state == "ready"):  # so that no copy passes to another of theirs
        holds.end(hold, "cancelled")
    db.session.execute(delete(Hold).filter_by(patron_id=patron_id))
    _anonymise(Loan.patron_id == patron_id)
    _anonymise_charges(Debt.patron_id == patron_id)
    keeping.before_erasing(patron_id)
    db.session.execute(update(DeskAction).where(DeskAction.answer.is_not(None)).values(answer=None))


@transaction(Lock.CIRCULATION)
def anonymise_old() -> int:
    """Part of the daily job. Returns how many loans became anonymous; one with an unpaid debt does not."""
    now = clock.now()
    db.session.execute(delete(DeskAction).where(DeskAction.created_at < now - RETRY_TIME))
    stale = update(DeskAction).where(DeskAction.created_at < now - UNDO_TIME, DeskAction.changes.is_not(None))
    db.session.execute(stale.values(answer=None, changes=None))
    if not (days := settings.current().anonymise_after_days):
        return 0
    age = timedelta(days=min(days, 36_500))
    db.session.execute(delete(Hold).where(Hold.ended_at < now - age))
    run_out = Debt.covers_until.is_(None) | (Debt.covers_until < clock.today())
    _anonymise_charges(Debt.patron_id.is_not(None) & (Debt.settled_at < now - age) & run_out)
    settled = Loan.patron_id.is_not(None) & Loan.id.not_in(select(Debt.loan_id).filter_by(state="unpaid", kind="loan"))
    paid_lately = select(Debt).where(Debt.loan_id == Loan.id, Debt.settled_at >= now - age).exists()
    lost_lately = select(CopyEvent).where(CopyEvent.loan_id == Loan.id, CopyEvent.happened_at >= now - age).exists()
    long_lost = _LOST & ~paid_lately & ~lost_lately
    return _anonymise(settled & (Loan.returned_on < clock.today() - age)) + _anonymise(settled & long_lost)


def _anonymise_charges(which: ColumnElement[bool]) -> None:
    db.session.execute(update(Debt).where(which, Debt.reason != "").values(reason=N_("Not kept")))
    db.session.execute(update(Debt).where(which).values(patron_id=None, note=""))


def _anonymise(which: ColumnElement[bool]) -> int:
    """Notes and reasons are free text, which may name the patron. A lost copy has nobody left to refund."""
    keeping.before_anonymising(which)
    lost = db.session.scalars(select(Loan).where(which, _LOST)).all()
    ids = select(Loan.id).where(which)
    told = DeskAction.answer.is_not(None) & DeskAction.copy_id.in_(select(Loan.copy_id).where(which))
    db.session.execute(update(DeskAction).where(told).values(answer=None))
    db.session.execute(delete(Notice).where(Notice.loan_id.in_(ids)))
    db.session.execute(update(Debt).where(Debt.loan_id.in_(ids), Debt.reason != "").values(reason=N_("Not kept")))
    blank = update(Loan).where(which).values(patron_id=None, proxy_id=None, return_proxy_id=None, note="")
    count = len(db.session.scalars(blank.returning(Loan.id)).all())
    for loan in lost:
        loans.write_off(loan)
    return count
