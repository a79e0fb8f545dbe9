"""What staff are told about a patron, a loan or a copy, at the desk and on other pages alike."""

from datetime import timedelta

from sqlalchemy import bindparam, func, literal_column, select

from skoufas_web.messages import Message, Money
from skoufas_web.models import bulk
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.patrons import Card
from skoufas_web.services.circulation import debts, standing
from skoufas_web.services.circulation.loans import Lending, Return
from skoufas_web.services.circulation.states import Situation, State, name_of, status_label
from skoufas_web.services.common import barcodes, clock
from skoufas_web.services.patrons import fees, proxies
from skoufas_web.services.rules import table

_READY = select(func.count()).where(Hold.patron_id == bindparam("patron"), Hold.state == literal_column("'ready'"))
_NEWS = select(*(query.scalar_subquery() for query in (standing.OVERDUE, _READY)))


def on_return(result: Return) -> list[Message]:
    """About the loan that ended, or the copy that was missing."""
    if not (loan := result.loan):
        return [Message("It was missing, and is now found.")] if result.was is State.MISSING else []
    name = name_of(loan.patron)
    if result.was is State.LOST:
        said = [Message("Found: %(name)s had lost it.", name=name)]
    elif result.was is State.CLAIMED:
        said = [Message("The claim by %(name)s to have returned it is settled.", name=name)]
    elif loan.returned_on and loan.returned_on > loan.due_on:
        said = [Message("Back late from %(name)s. It was due on %(due)s.", name=name, due=loan.due_on)]
    else:
        said = [Message("Back from %(name)s.", name=name)]
    if loan.note:
        said.append(Message("Note on the loan: %(note)s", note=loan.note))
    return said + on_money(loan, result.owed_cents, result.refund_cents)


def on_money(loan: Loan, owed_cents: int, refund_cents: int) -> list[Message]:
    name = name_of(loan.patron)
    if refund_cents:
        return [Message("Refund %(amount)s to %(name)s.", amount=Money(refund_cents), name=name)]
    return [Message("%(name)s owes %(amount)s for it.", amount=Money(owed_cents), name=name)] if owed_cents else []


def set_aside(hold: Hold) -> Message:
    return Message("Put it on the hold shelf for %(name)s, until %(day)s.", name=hold.patron.name, day=hold.pickup_by)


def on_debt(loan: Loan) -> list[Message]:
    debt = debts.of_loan(loan)
    return on_money(loan, debt.owed_cents, 0) if debt else []


def on_lending(lending: Lending) -> list[Message]:
    said = on_return(lending.earlier)
    if rule := lending.rule:
        said.append(Message("Under the rule “%(rule)s”.", rule=table.label(rule)))
        if rule.last_day and not lending.loan.last_day:
            said.append(Message("Its last day, %(day)s, has passed, so it was left out.", day=rule.last_day))
    if lending.filled_hold:
        said.append(Message("This fills the patron's hold."))
    return said + [on_freed(copy) for copy in lending.freed]


def on_freed(copy: Copy) -> Message:
    """About a copy on the hold shelf whose hold has just ended."""
    barcode = barcodes.hyphenate(copy.barcode)
    if hold := Situation.of(copy).reservation:
        return Message(
            "Copy %(barcode)s on the hold shelf is now for %(name)s.", barcode=barcode, name=hold.patron.name
        )
    return Message("Copy %(barcode)s can go back from the hold shelf.", barcode=barcode)


def on_copy(now: Situation) -> Message:
    """Where the copy stands."""
    if now.loan and now.state is State.OUT:
        return Message("It is on loan to %(name)s, until %(due)s.", name=name_of(now.loan.patron), due=now.loan.due_on)
    if now.reservation:
        return set_aside(now.reservation)
    return Message("Its status is: %(status)s.", status=status_label(now.copy.status))


def on_patron(card: Card) -> list[Message]:
    """What the clerk should know before lending to the holder of this card."""
    patron, today = card.patron, clock.today()
    stands = standing.of(patron)
    reasons = [standing.bar(patron, card), *stands.limits_reached(new_loan=True)]
    said = [reason.message for reason in reasons if reason]
    if patron.warning:
        said.append(Message(patron.warning.replace("%", "%%")))
    overdue, ready = bulk.fetch(_NEWS, patron=patron.id, today=today).one()
    if overdue:
        said.append(Message("Overdue books: %(count)s.", count=overdue))
    if stands.owed_cents and not any(reason and reason.code.endswith("debt_limit") for reason in reasons):
        said.append(Message("%(amount)s is owed.", amount=Money(stands.owed_cents)))
    if stands.terms.fee_cents and (fee := fees.due(patron, timedelta())):
        said.append(Message("The membership fee of %(amount)s is due.", amount=Money(fee)))
    if ready:
        said.append(Message("Books waiting on the hold shelf: %(count)s.", count=ready))
    if proxies.is_minor(patron) and not proxies.guardians(patron.id):
        said.append(Message("This patron is a minor, and has no guardian on record."))
    return said
