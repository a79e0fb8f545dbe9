"""Labels that have been printed."""

from sqlalchemy.orm import Mapped

from skoufas_web.models.base import Model


class LabelRun(Model):
    """The last run of one kind of label on one make of sheet."""

    __tablename__ = "label_runs"

    kind: Mapped[str]
    sheet: Mapped[str]
    next_start: Mapped[int]  # the first label that it left on its last sheet
