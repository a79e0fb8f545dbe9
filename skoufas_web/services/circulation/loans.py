"""Lending, renewing and taking back."""

from dataclasses import dataclass
from datetime import date

from sqlalchemy import Select, select
from sqlalchemy.orm import joinedload

from skoufas_web.formats.records import RuleData
from skoufas_web.messages import Refusal
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Card, Patron, Proxy
from skoufas_web.services.circulation import calendar, debts, holds, journal, standing, timeline
from skoufas_web.services.circulation.refusals import object_or_record, refusal
from skoufas_web.services.circulation.states import STATUS_OF_LOAN, Action, Situation, State, asks_for
from skoufas_web.services.common import audit, clock
from skoufas_web.services.rules import table, terms

_WITH_BOOK = joinedload(Loan.copy).joinedload(Copy.record)


@dataclass
class Return:
    """What came of a copy being handed in."""

    was: State
    loan: Loan | None = None
    owed_cents: int = 0
    refund_cents: int = 0
    hold: Hold | None = None  # the copy is set aside for this one


@dataclass
class Lending:
    loan: Loan
    earlier: Return  # of the loan that had to end first, if there was one
    filled_hold: bool
    freed: list[Copy]  # other copies that were set aside for the patron
    rule: RuleData | None  # the row that decided


def lend(
    copy: Copy,
    patron: Patron,
    *,
    due_on: date | None = None,
    proxy: Proxy | None = None,
    note: str = "",
    override: bool = False,
) -> Loan:
    """Raises an Objection where `override` would help, and a plain Refusal where it would not."""
    with transaction(Lock.CIRCULATION):
        return hand_over(Situation.of(copy), patron, due_on=due_on, proxy=proxy, note=note, override=override).loan


def hand_over(
    now: Situation,
    patron: Patron,
    *,
    card: Card | None = None,
    due_on: date | None = None,
    proxy: Proxy | None = None,
    note: str = "",
    override: bool = False,
) -> Lending:
    """`lend`, inside a transaction that is already open, and with all that the desk has to say about it."""
    clock.require_sure()
    copy, today = now.copy, clock.today()
    standing.require_good(patron, card)
    if proxy:
        standing.proxy_for(patron.id, proxy.id)
    stands = standing.of(patron, copy.type)
    kept = terms.for_loan(stands.terms, patron, copy, today)
    reasons = objections(now, patron, stands) + _against(due_on, kept["loan_days"], kept["last_day"])
    overridden = object_or_record(reasons, override, copy)

    earlier = close(now, today)
    own = _make_way(now, patron)
    journal.change(copy, status="OUT")
    loan = journal.add(
        Loan,
        copy_id=copy.id,
        patron_id=patron.id,
        proxy_id=proxy and proxy.id,
        lent_on=today,
        due_on=due_on or calendar.due_day(today, kept["loan_days"], kept["last_day"]),
        note=note,
        lent_by_id=audit.actor_id(),
        **kept,
    )
    timeline.note(copy.id, "lent", loan_id=loan.id, **overridden)
    return Lending(loan, earlier, bool(own), _fill(own, copy), stands.terms.rule)


def objections(now: Situation, patron: Patron, stands: standing.Standing) -> list[Refusal]:
    """Raise what forbids lending the copy to a patron in good standing, and return what staff may override."""
    reasons = _against_this_patron(now, patron)
    if now.copy.not_for_loan:
        reasons.append(refusal("in_library_only"))
    elif stands.terms.rule and not stands.terms.lendable:
        reasons.append(refusal("rule_forbids", rule=table.label(stands.terms.rule)))
    return reasons + stands.limits_reached(new_loan=True)


def _make_way(now: Situation, patron: Patron | None) -> list[Hold]:
    """The copy is going out. Another's hold on it waits again; the borrower's own are returned, to be filled."""
    own = [hold for hold in now.holds if patron and hold.patron_id == patron.id and asks_for(hold, now.copy)]
    if now.reservation not in own:
        holds.put_back(now)
    return own


def _fill(own: list[Hold], copy: Copy) -> list[Copy]:
    freed = [hold.held_copy for hold in own if hold.held_copy and hold.held_copy is not copy]
    for hold in own:
        holds.end(hold, "filled", taken=copy)
    return freed


def _against_this_patron(now: Situation, patron: Patron) -> list[Refusal]:
    if now.loan and now.state is State.OUT and now.loan.patron_id == patron.id:
        raise refusal("already_has_it", due=now.loan.due_on)
    if now.reservation:
        return [] if now.reservation.patron_id == patron.id else now.check(Action.LEND)
    reasons = now.check(Action.LEND)
    if first := holds.passed_over(now, patron):
        reasons.append(refusal("others_waiting", holder=first.patron.name))
    return reasons


def _against(picked: date | None, loan_days: int | None, last_day: date | None) -> list[Refusal]:
    if not picked:
        return []
    days, longest = (picked - clock.today()).days, calendar.longest_loan(loan_days)
    if days < 0:
        raise refusal("due_in_the_past")
    if last_day and picked > last_day:
        return [refusal("past_last_day", due=picked, day=last_day)]
    return [refusal("too_long", due=picked, limit=longest)] if days > longest else []


@transaction(Lock.CIRCULATION)
def take_back(copy: Copy, *, on: date | None = None, proxy: Proxy | None = None) -> Return:
    """A copy is in hand: end its loan as of `on`, mark it found if it was lost, and set it aside if someone waits."""
    now = Situation.of(copy)
    if proxy and now.loan:
        brought_back_by(now.loan, proxy.id)
    return receive(now, on)


def receive(now: Situation, on: date | None = None) -> Return:
    """`take_back`, inside a transaction that is already open."""
    clock.require_sure()
    today = clock.today()
    if on and on > today:
        raise refusal("return_in_the_future")
    if on and now.loan and on < now.loan.lent_on:
        raise refusal("return_before_loan", day=now.loan.lent_on)
    result = close(now, on or today)
    if result.was is State.MISSING:
        timeline.note(now.copy.id, "found")
    if result.loan or result.was is State.MISSING:
        journal.change(now.copy, status="IN")
    result.hold = holds.set_aside(now) or now.reservation
    return result


def close(now: Situation, day: date) -> Return:
    """End the copy's open loan, if it has one. The copy's new status is the caller's business."""
    result = Return(now.state, now.loan)
    if loan := now.loan:
        if loan.state != "out" or day > loan.due_on:
            result.owed_cents, result.refund_cents = debts.charge(loan, late_until=day)
        timeline.note(loan.copy_id, "returned" if loan.state == "out" else "found", loan_id=loan.id)
        journal.change(loan, state="returned", returned_on=max(day, loan.lent_on), received_by_id=audit.actor_id())
        now.loan = None
    return result


def write_off(loan: Loan) -> None:
    """End a lost or claimed loan without its copy. The debt stands, and nothing is refunded after this."""
    loan.state, loan.returned_on = "written_off", max(clock.today(), loan.lent_on)
    timeline.note(loan.copy_id, "written_off", loan_id=loan.id)


@transaction(Lock.CIRCULATION)
def brought_back_by(loan: Loan, proxy_id: int) -> Proxy:
    proxy = standing.proxy_for(loan.patron_id, proxy_id)
    loan.return_proxy_id = proxy.id
    return proxy


def renewal_objections(now: Situation, card: Card | None = None, due_on: date | None = None) -> list[Refusal]:
    """Raise what forbids renewing the copy's loan, and return what staff may override. None of it names a patron."""
    clock.require_sure()
    now.check(Action.RENEW)
    loan = now.loan
    assert loan and loan.patron
    standing.require_good(loan.patron, card)
    allowed, due_on = terms.renewals_of(loan), due_on or _renewed_until(loan)
    reasons = _against(due_on, loan.loan_days, loan.last_day)
    if due_on <= loan.due_on:
        raise refusal("not_later", due=loan.due_on)
    if holds.passed_over(now, loan.patron):
        reasons.append(refusal("someone_waits"))
    if loan.renewals >= allowed:
        reasons.append(refusal("renewal_limit", count=loan.renewals, limit=allowed))
    return reasons + standing.of(loan.patron).limits_reached(new_loan=False)


def _renewed_until(loan: Loan) -> date:
    return calendar.due_day(clock.today(), loan.loan_days, loan.last_day)


@transaction(Lock.CIRCULATION)
def renew(loan: Loan, *, due_on: date | None = None, override: bool = False) -> Loan:
    """Start the loan's days again from today. A late loan is charged its fine so far."""
    if loan.returned_on:
        raise refusal("loan_ended")
    today = clock.today()
    overridden = object_or_record(renewal_objections(Situation.of(loan.copy), due_on=due_on), override, loan.copy)
    debts.charge(loan, late_until=today)
    loan.due_on = due_on or _renewed_until(loan)
    loan.renewals += 1
    timeline.note(loan.copy_id, "renewed", loan_id=loan.id, **overridden)
    return loan


@transaction(Lock.CIRCULATION)
def adopt(
    copy: Copy,
    patron: Patron | None,
    lent_on: date | None = None,
    due_on: date | None = None,
    returned_on: date | None = None,
    *,
    lent_by_id: int | None = None,
    received_by_id: int | None = None,
    note: str = "",
) -> Loan:
    """Take over a loan from a file. No limit applies and nothing is charged. A LOST or CR copy keeps its status."""
    lent_on = lent_on or min(day for day in (clock.today(), due_on, returned_on) if day)
    if returned_on and returned_on < lent_on:
        raise refusal("return_before_loan", day=lent_on)
    state = "returned"
    if not returned_on:
        now, state = Situation.of(copy), {"LOST": "lost", "CR": "claimed"}.get(copy.status, "out")
        if now.loan:
            raise refusal("on_loan")
        if state == "out" and not patron:
            raise refusal("no_card")
        _fill(_make_way(now, patron if state == "out" else None), copy)
        copy.status = STATUS_OF_LOAN[state]
    kept = terms.for_loan(terms.decide(patron.group if patron else "", copy.type), patron, copy, lent_on)
    loan = Loan(copy_id=copy.id, patron_id=patron and patron.id, state=state, note=note, **kept)
    loan.lent_on, loan.returned_on = lent_on, returned_on
    loan.due_on = due_on or calendar.due_day(lent_on, loan.loan_days, loan.last_day)
    loan.lent_by_id, loan.received_by_id = lent_by_id, received_by_id
    db.session.add(loan)
    if not returned_on:
        db.session.flush()
        timeline.note(copy.id, "lent", loan_id=loan.id)
    return loan


def open_loans(patron_id: int) -> list[Loan]:
    """Those that are out, lost or claimed returned, the earliest due first, with copy and record loaded."""
    query = select(Loan).filter_by(patron_id=patron_id, returned_on=None).options(_WITH_BOOK, joinedload(Loan.proxy))
    return list(db.session.scalars(query.order_by(Loan.due_on, Loan.id)))


def history(patron_id: int) -> Select[tuple[Loan]]:
    """The loans that have ended, the latest first, with copy and record loaded."""
    query = select(Loan).where(Loan.patron_id == patron_id, Loan.returned_on.is_not(None)).options(_WITH_BOOK)
    return query.order_by(Loan.returned_on.desc(), Loan.id.desc())


def latest(copy_id: int, count: int = 2) -> list[Loan]:
    """The copy's open loan, if it has one, and then those before it."""
    people = map(joinedload, (Loan.patron, Loan.proxy, Loan.return_proxy, Loan.lent_by, Loan.received_by))
    order = (Loan.returned_on.is_not(None), Loan.returned_on.desc(), Loan.lent_on.desc(), Loan.id.desc())
    query = select(Loan).filter_by(copy_id=copy_id).options(*people).order_by(*order).limit(count)
    return list(db.session.scalars(query))
