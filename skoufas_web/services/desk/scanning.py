"""The desk's one box: a card opens its patron; a copy is lent if a patron is open, and taken back if not."""

import hashlib
from dataclasses import dataclass
from datetime import date, timedelta

from sqlalchemy import bindparam, select

from skoufas_web.messages import Message, Refusal
from skoufas_web.models.circulation import Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Card, Proxy, ProxyLink
from skoufas_web.services.circulation import debts, loans, remarks, standing, timeline, undo
from skoufas_web.services.circulation.refusals import Objection, refusal
from skoufas_web.services.circulation.states import Situation, State, status_label
from skoufas_web.services.common import clock, codes
from skoufas_web.services.desk import answers, counter, lookups, outages
from skoufas_web.services.desk.answers import Answer, Choice, FollowUp, refused
from skoufas_web.services.holdings import copy_status, in_hand

LONG_WAIT = timedelta(minutes=5)

_PASSING_OVER = {"held_for_another", "others_waiting", "someone_waits"}
_PROXIES = select(Proxy.id, Proxy.name).join(ProxyLink).where(ProxyLink.patron_id == bindparam("patron"))


@dataclass(frozen=True)
class Scan:
    typed: str
    card: str = ""  # the open patron's
    key: str = ""  # the same for every try at sending this scan
    chosen: bool = False  # `typed` is the barcode of what was picked from several
    accepted: str = ""  # the question that staff said yes to
    due_on: date | None = None
    note: str = ""
    proxy_id: int | None = None
    returned_on: date | None = None
    waited: timedelta = timedelta()  # how long the scan lay unsent
    queued: bool = False  # it was made in an outage, so nobody is there to answer a question
    after: str = ""  # in an outage, what seemed to be a card and opened nobody
    settles: int | None = None  # the scan from an outage that this one repeats


class _NoCode(Exception):
    """Leaves the transaction, so that no other desk waits while the catalog is searched."""


def scan(what: Scan) -> Answer:
    if what.queued:
        return outages.catch_up(lambda: _once(what), key=what.key, typed=what.typed, card=what.card, waited=what.waited)
    return _once(what)


def _once(what: Scan) -> Answer:
    try:
        return answers.once(what.key, lambda: _scan(what))
    except _NoCode:
        return lookups.look_up(what.typed)


def _scan(what: Scan) -> Answer:
    cards, copies, sure = codes.read(what.typed)
    found: list[Card | Copy] = [*cards, *copies]
    if what.chosen:
        found = [one for one in found if one.barcode == what.typed]
    if not found:
        raise _NoCode
    if len(found) > 1 or not sure:
        question = Message("Which one is %(typed)s?", typed=what.typed)
        if len(found) == 1:
            question = Message("Nothing has exactly the code %(typed)s. Is it this one?", typed=what.typed)
        return Answer("choose", question, choices=[Choice(one) for one in found], closes=bool(cards))
    if isinstance(found[0], Card):
        return counter.open_card(found[0])
    if what.after:
        reason = Message("It was scanned after %(typed)s, which opened no patron.", typed=what.after)
        return Answer("refused", reason, found[0])
    now = Situation.of(found[0])
    try:
        answer = _lend(now, what) if what.card else _take_back(now, what)
    except Refusal as reason:  # raised before anything has changed
        return refused(reason, now.copy)
    if answer.outcome == "confirm":
        return answer
    answer.remarks += in_hand.remarks(now.copy)
    if now.copy.written_number:
        answer.follow_ups.append(FollowUp(Message("I have renumbered it"), {"do": "renumbered", "copy": now.copy.id}))
    if what.settles:
        outages.settle(what.settles)
    return answer


def _lend(now: Situation, what: Scan) -> Answer:
    card = counter.known_card(what.card)
    standing.require_good(card.patron, card)
    if now.loan and now.state is State.OUT and now.loan.patron_id == card.patron_id:
        return _renew(now, now.loan, card, what)
    proxy = standing.proxy_for(card.patron_id, what.proxy_id) if what.proxy_id else None

    def hand_over(override: bool) -> loans.Lending:
        return loans.hand_over(
            now, card.patron, card=card, due_on=what.due_on, proxy=proxy, note=what.note, override=override
        )

    try:
        lending = hand_over(override=False)
    except Objection as objection:
        question = _ask(now, Message("Lend it all the same?"), objection.messages, Message("Lend it"))
        question.unwise = any(reason.code in _PASSING_OVER for reason in objection.reasons)
        if what.accepted != question.question:
            return question
        lending = hand_over(override=True)
    said = remarks.on_lending(lending) + ([Message("Picked up by %(name)s.", name=proxy.name)] if proxy else [])
    headline = Message("Lent until %(due)s", due=lending.loan.due_on)
    return Answer("lent", headline, now.copy, said, alert=bool(lending.earlier.loan or lending.freed))


def _renew(now: Situation, loan: Loan, card: Card, what: Scan) -> Answer:
    """Most second scans are slips, so a loan is renewed only on a yes."""
    has_it = refusal("already_has_it", due=loan.due_on).message
    try:
        reasons = loans.renewal_objections(now, card, what.due_on)
    except Refusal as reason:
        if reason.code != "not_later":
            raise
        return Answer("confirm", has_it, now.copy, [Message("Nothing was changed.")])
    question = _ask(now, Message("Renew it?"), [has_it, *(one.message for one in reasons)], Message("Renew"))
    question.unwise = any(one.code in _PASSING_OVER for one in reasons)
    if what.accepted != question.question:
        return question
    loans.renew(loan, due_on=what.due_on, override=True)
    said = remarks.on_debt(loan)
    answer = Answer("lent", Message("Renewed until %(due)s", due=loan.due_on), now.copy, said, alert=bool(said))
    if debt := debts.of_loan(loan):
        answer.follow_ups = counter.ways_to_pay(debt.owed_cents, loan=loan.id)
    return answer


def _ask(now: Situation, headline: Message, reasons: list[Message], yes: Message) -> Answer:
    """A yes holds only for the reasons that staff read. If they have changed by then, it asks again."""
    seen = hashlib.sha256("\n".join(map(str, reasons)).encode()).hexdigest()[:16]
    return Answer("confirm", headline, now.copy, reasons, yes=yes, question=seen)


def _take_back(now: Situation, what: Scan) -> Answer:
    day, scanned_at = what.returned_on, clock.now() - what.waited
    if now.loan and what.waited > LONG_WAIT and timeline.lent_after(now.loan, scanned_at):
        reasons = [Message("This scan lay unsent, and the copy has been lent since."), remarks.on_copy(now)]
        question = _ask(now, Message("Take it back all the same?"), reasons, Message("Take it back"))
        if what.accepted != question.question:
            return question
    if not day and now.loan and what.waited:
        day = max(now.loan.lent_on, clock.local(scanned_at).date())
    result = loans.receive(now, day)
    answer = Answer("returned", Message("Returned"), now.copy, remarks.on_return(result))
    loan, was = result.loan, result.was
    answer.alert = bool(result.owed_cents or (loan and loan.note)) or was in (State.LOST, State.CLAIMED, State.MISSING)
    if result.hold:
        answer.remarks.insert(0, remarks.set_aside(result.hold))
        answer.outcome = "noted" if was is State.RESERVED else "held"
        answer.headline = Message("Already set aside") if was is State.RESERVED else Message("Set it aside")
    elif was in (State.WITHHELD, State.DISCARDED):
        answer.outcome, answer.alert = "noted", True
        answer.headline = Message("Not for the shelf: %(status)s", status=status_label(now.copy.status))
    elif not loan:
        answer.outcome, answer.headline = "noted", Message("It was not on loan")
    answer.follow_ups = _follow_ups(now.copy, result)
    return answer


def _follow_ups(copy: Copy, result: loans.Return) -> list[FollowUp]:
    if result.was is State.WITHHELD:
        return [FollowUp(Message("Put it back on the shelf"), {"copy": copy.id, "status": "IN"})]
    if not result.loan:
        return []
    return [
        *counter.ways_to_pay(result.owed_cents, loan=result.loan.id),
        *(
            FollowUp(Message("%(name)s brought it", name=name), {"loan": result.loan.id, "proxy": proxy_id})
            for proxy_id, name in db.session.connection().execute(_PROXIES, {"patron": result.loan.patron_id})
        ),
        FollowUp(Message("It is damaged"), {"copy": copy.id, "status": "DAMAGED"}),
    ]


def mark(key: str, copy_id: int | None, status: str) -> Answer:
    """Follow up a scan: the copy in hand is damaged, or fit for the shelf again."""

    def act() -> Answer:
        copy = db.session.get(Copy, copy_id) if copy_id else None
        allowed = {"DAMAGED": (State.SHELF, State.RESERVED), "IN": (State.WITHHELD,)}.get(status, ())
        if not copy or Situation.of(copy).state not in allowed:
            return refused(refusal("changed_since"), copy)
        said = copy_status.change(copy, status)
        if Situation.of(copy).reservation:
            return Answer("held", Message("Set it aside"), copy, said)
        return Answer("noted", status_label(status), copy, said)

    return answers.once(key, act)


def name_proxy(key: str, loan_id: int | None, proxy_id: int) -> Answer:
    """Follow up a return: say which proxy brought the copy."""

    def act() -> Answer:
        loan = db.session.get(Loan, loan_id) if loan_id else None
        if not loan or not loan.returned_on:
            raise refusal("changed_since")
        proxy = loans.brought_back_by(loan, proxy_id)
        return Answer("noted", Message("Brought back by %(name)s.", name=proxy.name), loan.copy)

    return answers.once(key, act)


def undo_action(action_id: int | None) -> Answer:
    """Undo, as the desk hears of it."""
    action = undo.undo(action_id)
    now = Situation.of(db.session.get_one(Copy, action.copy_id))
    return Answer("noted", Message("Undone"), now.copy, [remarks.on_copy(now)], undid_id=action.id)
