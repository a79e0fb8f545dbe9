"""Every state of a copy, and what each action does in it."""

import enum
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import bindparam, select
from sqlalchemy.orm import joinedload

from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.models.copies import Copy, CopyStatus
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron
from skoufas_web.services.circulation.refusals import refusal
from skoufas_web.services.rules import terms


class State(enum.StrEnum):
    SHELF = "shelf"  # IN
    RESERVED = "reserved"  # IN, and set aside for a hold
    OUT = "out"
    LOST = "lost"  # LOST, by a patron
    CLAIMED = "claimed"  # CR
    MISSING = "missing"  # LOST, with no loan
    WITHHELD = "withheld"  # DAMAGED, REPAIRS, or a status that the library added
    DISCARDED = "discarded"


class Action(enum.StrEnum):
    LEND = "lend"
    RETURN = "return"
    RENEW = "renew"
    HOLD = "hold"
    LOSE = "lose"
    CLAIM = "claim"
    WITHHOLD = "withhold"
    SHELVE = "shelve"
    DISCARD = "discard"


class Exit(NamedTuple):
    """Where an action leads. With a `reason` too, staff are asked first; with only a reason, it is refused."""

    to: State | None = None
    reason: str = ""


def go(to: State) -> Exit:
    return Exit(to)


def ask(reason: str) -> Exit:
    return Exit(State.OUT, reason)


def no(reason: str) -> Exit:
    return Exit(None, reason)


SHELF, RESERVED, OUT, LOST, CLAIMED, MISSING, WITHHELD, DISCARDED = State

# A copy that is led to SHELF becomes RESERVED instead when a hold waits for it.
_ROWS = {
    #   lend                     return              renew
    #   hold                     lose                claim
    #   withhold                 shelve              discard
    SHELF: (
        go(OUT),                 go(SHELF),          no("not_on_loan"),
        go(SHELF),               go(MISSING),        no("not_on_loan"),
        go(WITHHELD),            go(SHELF),          go(DISCARDED),
    ),
    RESERVED: (
        ask("held_for_another"), go(RESERVED),       no("not_on_loan"),
        go(RESERVED),            go(MISSING),        no("not_on_loan"),
        go(WITHHELD),            go(RESERVED),       go(DISCARDED),
    ),
    OUT: (
        ask("out_to_another"),   go(SHELF),          go(OUT),
        go(OUT),                 go(LOST),           go(CLAIMED),
        no("on_loan"),           go(SHELF),          no("on_loan"),
    ),
    LOST: (
        ask("marked_lost"),      go(SHELF),          no("not_renewable"),
        no("cannot_be_held"),    no("already_lost"), go(CLAIMED),
        no("lost_on_loan"),      go(SHELF),          go(DISCARDED),
    ),
    CLAIMED: (
        ask("marked_claimed"),   go(SHELF),          no("not_renewable"),
        go(CLAIMED),             go(LOST),           no("already_claimed"),
        go(WITHHELD),            go(SHELF),          go(DISCARDED),
    ),
    MISSING: (
        go(OUT),                 go(SHELF),          no("not_on_loan"),
        no("cannot_be_held"),    no("already_lost"), no("not_on_loan"),
        go(WITHHELD),            go(SHELF),          go(DISCARDED),
    ),
    WITHHELD: (
        ask("not_for_loan"),     go(WITHHELD),       no("not_on_loan"),
        go(WITHHELD),            go(MISSING),        no("not_on_loan"),
        go(WITHHELD),            go(SHELF),          go(DISCARDED),
    ),
    DISCARDED: (
        no("discarded"),         go(DISCARDED),      no("not_on_loan"),
        no("discarded"),         no("discarded"),    no("not_on_loan"),
        go(WITHHELD),            go(SHELF),          go(DISCARDED),
    ),
}  # fmt: skip
TABLE = {state: dict(zip(Action, row, strict=True)) for state, row in _ROWS.items()}

STATUS_OF_LOAN = {"out": "OUT", "lost": "LOST", "claimed": "CR"}
GONE = ("LOST", "DISCARD")  # statuses of copies that nobody should wait for

_OPEN_LOAN = (
    select(Loan).where(Loan.copy_id == bindparam("copy"), Loan.returned_on.is_(None)).options(joinedload(Loan.patron))
)
_OPEN_HOLDS = (
    select(Hold).where(Hold.record_id == bindparam("record"), Hold.ended_at.is_(None)).order_by(Hold.placed_at, Hold.id)
)
_WHAT_IS_OPEN = select(_OPEN_LOAN.exists(), _OPEN_HOLDS.exists())  # far quicker than asking for objects in vain
_LOAN_AND_IF_HELD = _OPEN_LOAN.add_columns(_OPEN_HOLDS.exists())


@dataclass
class Situation:
    """A copy, its open loan, and the line for its record, as read inside the transaction that acts on them."""

    copy: Copy
    loan: Loan | None
    holds: list[Hold]

    @classmethod
    def of(cls, copy: Copy) -> "Situation":
        ids = {"copy": copy.id, "record": copy.record_id}
        if copy.status == "OUT" and (row := db.session.execute(_LOAN_AND_IF_HELD, ids).first()):
            loan, has_holds = row
        else:
            has_loan, has_holds = bulk.fetch(_WHAT_IS_OPEN, **ids).one()
            loan = db.session.scalar(_OPEN_LOAN, ids) if has_loan else None
        return cls(copy, loan, list(db.session.scalars(_OPEN_HOLDS, ids)) if has_holds else [])

    @property
    def reservation(self) -> Hold | None:
        return next((hold for hold in self.holds if hold.state == "ready" and hold.held_copy_id == self.copy.id), None)

    @property
    def waiting(self) -> list[Hold]:
        return [hold for hold in self.holds if hold.state == "waiting" and not hold.paused]

    @property
    def line(self) -> list[Hold]:
        """The waiting holds that this copy could fill, first come first."""
        return [hold for hold in self.waiting if fills(self.copy, hold)]

    @property
    def state(self) -> State:
        if self.loan:
            return State(self.loan.state)
        if self.copy.status == "IN":
            return RESERVED if self.reservation else SHELF
        if self.copy.status in STATUS_OF_LOAN.values():
            return MISSING
        return DISCARDED if self.copy.status == "DISCARD" else WITHHELD

    def check(self, action: Action) -> list[Refusal]:
        """Raise if the table refuses the action. Returns what staff must be asked first."""
        to, reason = TABLE[self.state][action]
        if not reason:
            return []
        why = refusal(reason, **self._facts())
        if to is None:
            raise why
        return [why]

    def _facts(self) -> dict[str, object]:
        if self.loan:
            return {"borrower": name_of(self.loan.patron), "due": self.loan.due_on}
        if self.reservation:
            return {"holder": self.reservation.patron.name}
        return {"status": status_label(self.copy.status)}


def asks_for(hold: Hold, copy: Copy) -> bool:
    """Of a hold and a copy of one record."""
    return hold.copy_id == copy.id if hold.copy_id else hold.volume == copy.volume


def fills(copy: Copy, hold: Hold) -> bool:
    """Whether the copy may be set aside for the hold."""
    return asks_for(hold, copy) and terms.may_hold(hold.patron, copy)


def name_of(patron: Patron | None) -> Message | str:
    return patron.name if patron else Message(N_("a former patron"))


def status_label(code: str) -> Message:
    """The statuses that every library starts with are translated; a library's own read as it wrote them."""
    description = db.session.scalar(select(CopyStatus.description).filter_by(code=code)) or code
    return Message(description.replace("%", "%%"))
