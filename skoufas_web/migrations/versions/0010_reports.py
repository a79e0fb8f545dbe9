"""Second and third overdue notices, their wording, and the tallies of the yearly report."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
OVERDUE = "'overdue', 'overdue_2', 'overdue_3'"


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, TEXT, server_default="", nullable=False) for name in names]


def _create(name: str, *parts: Any) -> None:
    op.create_table(
        name,
        sa.Column("id", sa.Integer(), primary_key=True),
        sa.Column("created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False),
        *parts,
        sqlite_autoincrement=True,
    )


def upgrade() -> None:
    with op.batch_alter_table("notices") as notices:
        notices.drop_constraint(op.f("ck_notices_known_kind"), type_="check")
        notices.create_check_constraint(op.f("ck_notices_known_kind"), f"kind IN ('due_soon', {OVERDUE}, 'hold_ready')")
    _create(
        "overdue_steps",
        sa.Column("kind", TEXT, nullable=False),
        sa.Column("days", sa.Integer()),
        *_texts("subject", "text"),
        sa.UniqueConstraint("kind"),
        sa.CheckConstraint(f"kind IN ({OVERDUE})", name=op.f("ck_overdue_steps_known_kind")),
        sa.CheckConstraint("days > 0", name=op.f("ck_overdue_steps_days")),
    )
    _create(
        "tallies",
        sa.Column("measure", TEXT, nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("month", sa.Integer(), server_default="0", nullable=False),
        *_texts("patron_group", "copy_type"),
        sa.Column("amount", sa.Integer(), nullable=False),
        sa.Column("patron_id", sa.Integer(), sa.ForeignKey("patrons.id", ondelete="SET NULL")),
    )
    op.create_index("ix_tallies_year_measure", "tallies", ["year", "measure"])
    op.create_index("ix_tallies_patron_id", "tallies", ["patron_id"])
