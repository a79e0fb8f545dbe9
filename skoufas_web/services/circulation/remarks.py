"""What staff are told when a copy comes in, wherever they took it in."""

from skoufas_web.messages import Message, Money
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.services.circulation.loans import Return
from skoufas_web.services.circulation.states import State, name_of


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
