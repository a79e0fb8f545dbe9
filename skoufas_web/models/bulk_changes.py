"""Changes that staff made to many books at once."""

from datetime import datetime

from sqlalchemy.orm import Mapped, relationship

from skoufas_web.models.base import Details, Model, refers
from skoufas_web.models.users import User


class BulkChange(Model):
    __tablename__ = "bulk_changes"

    action: Mapped[str]  # one of services.holdings.bulk.plan.ACTIONS
    value: Mapped[str]
    count: Mapped[int]
    undo: Mapped[Details]
    user_id: Mapped[int | None] = refers("users")
    undone_at: Mapped[datetime | None]

    user: Mapped[User | None] = relationship()
