"""Every reason that circulation gives for not doing something, by name."""

from typing import Any

from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models.copies import Copy
from skoufas_web.services.common import audit

REASONS = {
    # The copy
    "already_has_it": N_("This patron already has it, until %(due)s."),
    "out_to_another": N_("It is on loan to %(borrower)s, until %(due)s. Lending it returns it first."),
    "held_for_another": N_("It is set aside for %(holder)s."),
    "others_waiting": N_("%(holder)s is first in line for it."),
    "marked_lost": N_("It is marked as lost by %(borrower)s. Lending it marks it as found."),
    "marked_claimed": N_("%(borrower)s says that it was returned. Lending it marks it as found."),
    "not_for_loan": N_("It is not for loan: %(status)s."),
    "in_library_only": N_("It is for use in the library."),
    "rule_forbids": N_("It is not for loan under the rule “%(rule)s”."),
    "discarded": N_("This copy has been discarded."),
    "not_on_loan": N_("This copy is not on loan."),
    "loan_ended": N_("That loan has ended in the meantime."),
    "lent_since": N_("This copy has been lent in the meantime."),
    "on_loan": N_("This copy is on loan. Take it back first."),
    "lost_on_loan": N_("This copy was lost on loan. It keeps that status until it is found or discarded."),
    "already_lost": N_("This copy is already marked as lost."),
    "already_claimed": N_("This copy is already marked as claimed returned."),
    "not_renewable": N_("A loan that is lost or claimed returned cannot be renewed."),
    "cannot_be_held": N_("This copy is lost, so it cannot be held."),
    "unknown_status": N_("There is no such status."),
    "out_by_hand": N_("A copy goes out by being lent at the desk."),
    # The patron
    "account_closed": N_("This account was closed on %(day)s."),
    "blocked": N_("This patron is blocked: %(reason)s"),
    "card_lost": N_("This card was reported lost, and cannot be used."),
    "card_expired": N_("This card expired on %(day)s. It must be renewed first."),
    "no_card": N_("This patron has no card."),
    "not_a_proxy": N_("That person is not a proxy for this patron."),
    "loan_limit": N_("Books on loan: %(count)s. The limit is %(limit)s."),
    "type_limit": N_("Loans of the type %(type)s: %(count)s. The limit is %(limit)s."),
    "running_debt_limit": N_("%(owed)s is owed, counting the fines on overdue books. Borrowing stops at %(limit)s."),
    "debt_limit": N_("%(owed)s is owed. Borrowing stops at %(limit)s."),
    "has_loans": N_("This patron still has books on loan."),
    "has_debts": N_("This patron still owes %(owed)s."),
    # Days
    "renewal_limit": N_("Renewals so far: %(count)s. The limit is %(limit)s."),
    "someone_waits": N_("Another patron is waiting for this book."),
    "not_later": N_("It is due on %(due)s, and renewing today would not make that later."),
    "due_in_the_past": N_("The due date cannot be in the past."),
    "too_long": N_("%(due)s is past the longest loan, which is %(limit)s days."),
    "past_last_day": N_("%(due)s is past the last day for this loan, which is %(day)s."),
    "return_in_the_future": N_("The day of the return cannot be in the future."),
    "return_before_loan": N_("It was lent on %(day)s, so it cannot have come back before that."),
    # Holds and debts
    "hold_exists": N_("There is already a hold on this book for this patron."),
    "hold_on_own_loan": N_("This book is already on loan to this patron."),
    "nothing_to_hold": N_("The library has no copy of this book that could be lent."),
    "takes_no_hold": N_("This book cannot be held. Please ask for it in the library."),
    "which_volume": N_("This book has several volumes. Choose one."),
    "hold_ended": N_("This hold has already ended."),
    "nothing_owed": N_("There is nothing left to settle."),
    "unknown_method": N_("A payment is made in cash or by card."),
    "wrong_amount": N_("The amount must be more than nothing, and at most %(owed)s."),
    "unknown_charge": N_("Choose what the charge is for, and describe it if it is something else."),
    "no_reason": N_("Give a reason for waiving the debt."),
    "balance_changed": N_("What is owed has changed, so nothing was recorded. Please look again."),
    # The desk
    "unknown_code": N_("No card or copy has the code %(typed)s."),
    "unknown_card": N_("No patron has the card %(typed)s."),
    "unknown_name": N_("No patron or book fits %(typed)s."),
    "nothing_typed": N_("Scan a card or a book, or type a name or an entry number."),
    "moved_on": N_("That cannot be undone: the copy, its hold or its debt has changed since."),
    "nothing_to_undo": N_("There is nothing to undo."),
    "changed_since": N_("The copy has changed since it was scanned. Scan it again."),
}

# The reasons that staff may override, as a copy's timeline names them.
OVERRIDES = {
    "out_to_another": N_("on loan to another"),
    "held_for_another": N_("set aside for another"),
    "others_waiting": N_("another was first in line"),
    "someone_waits": N_("another was waiting"),
    "marked_lost": N_("marked as lost"),
    "marked_claimed": N_("claimed returned"),
    "not_for_loan": N_("not for loan"),
    "in_library_only": N_("for use in the library"),
    "rule_forbids": N_("not for loan"),
    "loan_limit": N_("the limit on loans"),
    "type_limit": N_("the limit on loans"),
    "running_debt_limit": N_("the limit on debts"),
    "debt_limit": N_("the limit on debts"),
    "renewal_limit": N_("the limit on renewals"),
    "too_long": N_("the longest loan"),
    "past_last_day": N_("the last day"),
}


def refusal(name: str, /, **values: Any) -> Refusal:
    return Refusal(REASONS[name], code=name, **values)


class Objection(Refusal):
    """A refusal that staff may override. It reads as the first of its `reasons`."""

    def __init__(self, reasons: list[Refusal]) -> None:
        super().__init__(reasons[0].message.text, code=reasons[0].code, **reasons[0].message.values)
        self.reasons = reasons

    @property
    def messages(self) -> list[Message]:
        return [reason.message for reason in self.reasons]


def object_or_record(reasons: list[Refusal], override: bool, copy: Copy) -> dict[str, list[str]]:
    """Raise the reasons, or log that they were overridden. Returns the details for the copy's timeline."""
    if not reasons:
        return {}
    if not override:
        raise Objection(reasons)
    names = [reason.code for reason in reasons]
    audit.log(N_("Overrode a circulation rule"), copy, rules=names)
    return {"overrode": names}
