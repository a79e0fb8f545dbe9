"""Messages to patrons."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import CheckConstraint, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from skoufas_web.models.base import Model, OptionalText, one_of, refers


class Notice(Model):
    """A notice that was sent, or tried. Which ones are owed is worked out from the loans and holds themselves."""

    __tablename__ = "notices"
    __table_args__ = (
        one_of("kind", "due_soon", "overdue", "overdue_2", "overdue_3", "hold_ready"),
        one_of("sent_how", "", "mail", "letter", "phone"),
        UniqueConstraint("loan_id", "kind", "deadline"),
        UniqueConstraint("hold_id", "kind", "deadline"),
        CheckConstraint("(loan_id IS NULL) <> (hold_id IS NULL)", name="one_subject"),
        CheckConstraint("(sent_at IS NULL) = (sent_how = '')", name="sent_has_way"),
    )

    kind: Mapped[str]
    patron_id: Mapped[int] = refers("patrons", "CASCADE")
    loan_id: Mapped[int | None] = refers("loans", "CASCADE", index=False)
    hold_id: Mapped[int | None] = refers("holds", "CASCADE", index=False)
    deadline: Mapped[date]  # the due or pickup day that it names; a new one earns a new notice
    sent_at: Mapped[datetime | None] = mapped_column(index=True)
    sent_how: Mapped[OptionalText]
    claimed_until: Mapped[datetime | None]  # a server is sending it
    failure: Mapped[dict[str, Any] | None]  # a Message: why the last try failed
    refused_at: Mapped[datetime | None]  # when the mail server turned this one message down for good


class OverdueStep(Model):
    """When one of the overdue notices goes out, and the library's own words for it. Empty words are the usual ones."""

    __tablename__ = "overdue_steps"
    __table_args__ = (
        one_of("kind", "overdue", "overdue_2", "overdue_3"),
        CheckConstraint("days > 0", name="days"),
    )

    kind: Mapped[str] = mapped_column(unique=True)
    days: Mapped[int | None]  # after the due date, or after the notice before it; None: it is not sent
    subject: Mapped[OptionalText]
    text: Mapped[OptionalText]
