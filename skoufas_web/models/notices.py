"""Messages to patrons."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from skoufas_web.models.base import Model, OptionalText, one_of, refers


class Notice(Model):
    __tablename__ = "notices"
    __table_args__ = (one_of("kind", "due_soon", "overdue", "hold_ready"),)

    key: Mapped[str] = mapped_column(unique=True)  # what it is about, so that it is made once
    kind: Mapped[str]
    patron_id: Mapped[int] = refers("patrons", "CASCADE")
    loan_id: Mapped[int | None] = refers("loans", "CASCADE")
    hold_id: Mapped[int | None] = refers("holds", "CASCADE")
    sent_at: Mapped[datetime | None]
    sent_how: Mapped[OptionalText]
    attempts: Mapped[int] = mapped_column(default=0, server_default="0")
    last_error: Mapped[OptionalText]
