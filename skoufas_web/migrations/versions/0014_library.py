"""Reading lists, and the library's logo."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _table(name: str, *parts: Any) -> None:
    op.create_table(
        name,
        sa.Column("id", sa.Integer(), primary_key=True),
        *parts,
        sa.Column("created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False),
        sqlite_autoincrement=True,
    )


def upgrade() -> None:
    _table("logos", sa.Column("picture", TEXT, nullable=False))
    _table(
        "reading_lists",
        sa.Column("title", TEXT, nullable=False),
        sa.Column("description", TEXT, server_default="", nullable=False),
        sa.Column("hidden", sa.Boolean(), server_default=sa.false(), nullable=False),
    )
    _table(
        "listed_records",
        sa.Column("list_id", sa.Integer(), sa.ForeignKey("reading_lists.id", ondelete="CASCADE"), nullable=False),
        sa.Column("record_id", sa.Integer(), sa.ForeignKey("records.id", ondelete="CASCADE"), nullable=False),
        sa.UniqueConstraint("list_id", "record_id"),
    )
    op.create_index("ix_listed_records_record_id", "listed_records", ["record_id"])
