"""Loans, holds and debts, and the rules that they are made under."""

from datetime import date, datetime
from typing import Annotated, Any

from sqlalchemy import CheckConstraint, Index, UniqueConstraint
from sqlalchemy.ext.hybrid import hybrid_property
from sqlalchemy.orm import Mapped, mapped_column, relationship

from skoufas_web.models.base import Flag, Model, OptionalText, index_where, one_of, refers
from skoufas_web.models.catalog import Record
from skoufas_web.models.copies import Copy
from skoufas_web.models.patrons import Patron, Proxy
from skoufas_web.models.users import User

Cents = Annotated[int, mapped_column(default=0, server_default="0")]


class Rule(Model):
    """A row of the table of rules. An empty group or type means any, and None means the library's setting."""

    __tablename__ = "rules"
    __table_args__ = (
        UniqueConstraint("patron_group", "copy_type"),
        CheckConstraint("loan_days >= 0 AND renewals >= 0 AND loans_per_patron >= 0", name="counts"),
        CheckConstraint("fine_per_day_cents >= 0 AND fine_cap_cents >= 0 AND fee_cents >= 0", name="amounts"),
        CheckConstraint("fee_cents IS NULL OR copy_type = ''", name="fee_has_no_type"),
    )

    patron_group: Mapped[OptionalText]
    copy_type: Mapped[OptionalText]
    loan_days: Mapped[int | None]  # 0: not for loan
    renewals: Mapped[int | None]
    loans_per_patron: Mapped[int | None]
    fine_per_day_cents: Mapped[int | None]
    fine_cap_cents: Mapped[int | None]
    no_holds: Mapped[Flag]
    last_day: Mapped[date | None]
    fee_cents: Mapped[int | None]  # for a year of membership


class Loan(Model):
    """A loan is open until its copy is back or written off; a lost or claimed one stays open and keeps its due date.

    Days are the library's own. `returned_on` is the day on which it ended, either way.
    """

    __tablename__ = "loans"
    __table_args__ = (
        one_of("state", "out", "lost", "claimed", "returned", "written_off"),
        CheckConstraint("(state IN ('returned', 'written_off')) = (returned_on IS NOT NULL)", name="returned_has_day"),
        CheckConstraint("returned_on >= lent_on", name="returned_after_lent"),
        CheckConstraint("state <> 'out' OR patron_id IS NOT NULL", name="out_has_patron"),
        index_where("one_open_loan_per_copy", "returned_on IS NULL", "copy_id", unique=True),
        index_where("ix_loans_open_by_patron", "returned_on IS NULL", "patron_id"),
        index_where("ix_loans_open_by_due", "returned_on IS NULL", "due_on"),
        Index(None, "copy_id", "lent_on"),  # whether a copy went out in a period
        index_where("ix_loans_proxy_id", "proxy_id IS NOT NULL", "proxy_id"),
        index_where("ix_loans_return_proxy_id", "return_proxy_id IS NOT NULL", "return_proxy_id"),
    )

    copy_id: Mapped[int] = refers("copies")
    patron_id: Mapped[int | None] = refers("patrons", "SET NULL")  # None once the loan is anonymous
    proxy_id: Mapped[int | None] = refers("proxies", "SET NULL", index=False)  # who came for it
    return_proxy_id: Mapped[int | None] = refers("proxies", "SET NULL", index=False)  # who brought it back
    state: Mapped[str] = mapped_column(default="out")
    lent_on: Mapped[date] = mapped_column(index=True)
    due_on: Mapped[date]
    returned_on: Mapped[date | None]
    renewals: Mapped[int] = mapped_column(default=0, server_default="0")
    note: Mapped[OptionalText]
    lent_by_id: Mapped[int | None] = refers("users", index=False)
    received_by_id: Mapped[int | None] = refers("users", index=False)

    # What it was made under, which stays when it turns anonymous. None: the library's setting.
    patron_group: Mapped[OptionalText]
    copy_type: Mapped[OptionalText]
    loan_days: Mapped[int | None]
    renewals_allowed: Mapped[int | None]
    fine_per_day_cents: Mapped[int | None]
    fine_cap_cents: Mapped[int | None]
    last_day: Mapped[date | None]

    copy: Mapped[Copy] = relationship()
    patron: Mapped[Patron | None] = relationship()
    proxy: Mapped[Proxy | None] = relationship(foreign_keys=proxy_id)
    return_proxy: Mapped[Proxy | None] = relationship(foreign_keys=return_proxy_id)
    lent_by: Mapped[User | None] = relationship(foreign_keys=lent_by_id)
    received_by: Mapped[User | None] = relationship(foreign_keys=received_by_id)


class Hold(Model):
    """A place in line for one copy, or for any copy of one volume of a record."""

    __tablename__ = "holds"
    __table_args__ = (
        one_of("state", "waiting", "ready", "filled", "cancelled", "expired"),
        CheckConstraint("state <> 'ready' OR (held_copy_id IS NOT NULL AND pickup_by IS NOT NULL)", name="ready"),
        index_where("one_hold_per_set_aside_copy", "state = 'ready'", "held_copy_id", unique=True),
        CheckConstraint("(state IN ('waiting', 'ready')) = (ended_at IS NULL)", name="ended_has_time"),
        index_where("ix_holds_open", "ended_at IS NULL", "record_id"),
    )

    patron_id: Mapped[int] = refers("patrons", "CASCADE")
    record_id: Mapped[int] = refers("records", "CASCADE")
    copy_id: Mapped[int | None] = refers("copies", "CASCADE")  # None: any copy of the volume will do
    volume: Mapped[OptionalText]
    state: Mapped[str] = mapped_column(default="waiting")
    placed_at: Mapped[datetime]
    held_copy_id: Mapped[int | None] = refers("copies", "SET NULL")
    pickup_by: Mapped[date | None]
    ended_at: Mapped[datetime | None]

    patron: Mapped[Patron] = relationship()
    record: Mapped[Record] = relationship()
    copy: Mapped[Copy | None] = relationship(foreign_keys=copy_id)
    held_copy: Mapped[Copy | None] = relationship(foreign_keys=held_copy_id)

    @property
    def paused(self) -> bool:
        """It keeps its place, but no copy is kept for a patron who could not take it."""
        return bool(self.patron.blocked or self.patron.closed_on)


class Debt(Model):
    """What one late or lost loan costs its patron, or a charge beside the loans, and how much of it is settled."""

    __tablename__ = "debts"
    __table_args__ = (
        one_of("state", "unpaid", "paid", "waived"),
        UniqueConstraint("loan_id"),
        CheckConstraint("amount_cents BETWEEN 0 AND 99999", name="amount"),
        CheckConstraint("paid_cents >= 0 AND waived_cents >= 0", name="settled_not_negative"),
        CheckConstraint("paid_cents + waived_cents <= amount_cents", name="not_overpaid"),
        CheckConstraint("(state = 'unpaid') = (paid_cents + waived_cents < amount_cents)", name="unpaid_is_owed"),
        CheckConstraint("state <> 'paid' OR method IN ('cash', 'card')", name="paid_has_method"),
        CheckConstraint("state <> 'waived' OR reason <> ''", name="waived_has_reason"),
        index_where("ix_debts_unpaid", "state = 'unpaid'", "loan_id"),
        one_of("kind", "loan", "fee", "damage", "card", "other"),
        CheckConstraint("(kind = 'loan') = (loan_id IS NOT NULL)", name="loan_has_loan"),
        CheckConstraint("loan_id IS NULL OR patron_id IS NULL", name="one_owner"),
        CheckConstraint("state <> 'unpaid' OR loan_id IS NOT NULL OR patron_id IS NOT NULL", name="unpaid_has_owner"),
    )

    kind: Mapped[str] = mapped_column(default="loan", server_default="loan")
    loan_id: Mapped[int | None] = refers("loans", "CASCADE", index=False)
    patron_id: Mapped[int | None] = refers("patrons", "SET NULL")  # of a charge; a loan's debt is its borrower's
    note: Mapped[OptionalText]  # what a charge is for
    covers_until: Mapped[date | None]  # the last day of the membership that a fee pays for
    amount_cents: Mapped[int]  # the fine, and the copy's cost while it is lost
    fine_cents: Mapped[Cents]
    paid_cents: Mapped[Cents]  # less what was refunded
    waived_cents: Mapped[Cents]
    fine_waived_cents: Mapped[Cents]  # the part of that which was fine; it stays waived when the cost falls away
    refund_cents: Mapped[Cents]
    state: Mapped[str] = mapped_column(default="unpaid")
    method: Mapped[OptionalText]  # of the latest payment
    reason: Mapped[OptionalText]
    settled_at: Mapped[datetime | None]
    settled_by_id: Mapped[int | None] = refers("users", index=False)

    loan: Mapped[Loan | None] = relationship()
    payments: Mapped[list["Payment"]] = relationship(viewonly=True, order_by="Payment.id")

    @hybrid_property
    def owed_cents(self) -> int:
        return self.amount_cents - self.paid_cents - self.waived_cents


class Payment(Model):
    """Money that changed hands over a debt."""

    __tablename__ = "payments"
    __table_args__ = (one_of("kind", "cash", "card", "refund"), CheckConstraint("cents > 0", name="cents"))

    debt_id: Mapped[int] = refers("debts", "CASCADE")
    kind: Mapped[str]
    cents: Mapped[int]
    made_at: Mapped[datetime]
    user_id: Mapped[int | None] = refers("users", index=False)

    debt: Mapped[Debt] = relationship()

    @property
    def signed_cents(self) -> int:
        return -self.cents if self.kind == "refund" else self.cents


class DeskAction(Model):
    """Something done at the desk: enough to answer a retry without applying it twice, and to undo it."""

    __tablename__ = "desk_actions"

    request_key: Mapped[str] = mapped_column(unique=True)
    copy_id: Mapped[int] = refers("copies", "CASCADE")
    outcome: Mapped[str]
    answer: Mapped[dict[str, Any] | None]  # what the desk was told; it names patrons, so it is emptied soon
    changes: Mapped[dict[str, Any] | None]  # see services.circulation.journal
    undone: Mapped[Flag]
