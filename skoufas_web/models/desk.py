"""What the desk could not finish."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column, relationship

from skoufas_web.models.base import Details, Flag, Model, OptionalText, refers
from skoufas_web.models.copies import Copy
from skoufas_web.models.patrons import Card
from skoufas_web.models.users import User


class UnsettledScan(Model):
    """A scan from an outage that did not end as a plain loan or return. Once settled, it keeps nothing of a patron."""

    __tablename__ = "unsettled_scans"

    request_key: Mapped[str] = mapped_column(unique=True)
    scanned_at: Mapped[datetime]
    user_id: Mapped[int | None] = refers("users", "SET NULL", index=False)
    typed: Mapped[OptionalText]
    copy_id: Mapped[int | None] = refers("copies", "SET NULL")
    card_id: Mapped[int | None] = refers("cards", "SET NULL")  # of the patron who was open
    answer: Mapped[Details]  # {"said": the messages}
    settled: Mapped[Flag] = mapped_column(index=True)

    user: Mapped[User | None] = relationship()
    copy: Mapped[Copy | None] = relationship()
    card: Mapped[Card | None] = relationship()
