"""What the yearly report keeps of rows that have been deleted or made anonymous."""

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column

from skoufas_web.models.base import Model, OptionalText, refers


class Tally(Model):
    """A count to add to what the rows still show. services.statistics.counting has the measures."""

    __tablename__ = "tallies"
    __table_args__ = (Index(None, "year", "measure"),)

    measure: Mapped[str]
    year: Mapped[int]
    month: Mapped[int] = mapped_column(default=0, server_default="0")  # only of loans and renewals
    patron_group: Mapped[OptionalText]
    copy_type: Mapped[OptionalText]
    amount: Mapped[int]
    patron_id: Mapped[int | None] = refers("patrons", "SET NULL")  # of a borrower who could else be counted twice
