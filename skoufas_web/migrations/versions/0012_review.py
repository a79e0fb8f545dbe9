"""Changes to many books at once, merges made together, class names, label runs, and numbers still written in books."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _table(name: str, *parts: Any) -> None:
    op.create_table(
        name,
        sa.Column("id", sa.Integer(), primary_key=True),
        *parts,
        sa.Column("created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False),
        sqlite_autoincrement=True,
    )


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, TEXT, nullable=False) for name in names]


def upgrade() -> None:
    _table(
        "bulk_changes",
        *_texts("action", "value"),
        sa.Column("count", sa.Integer(), nullable=False),
        sa.Column("undo", sa.JSON(), server_default="{}", nullable=False),
        sa.Column("user_id", sa.Integer(), sa.ForeignKey("users.id")),
        sa.Column("undone_at", sa.DateTime(timezone=True)),
    )
    op.create_index("ix_bulk_changes_user_id", "bulk_changes", ["user_id"])
    _table("class_names", *_texts("digits", "name"), sa.UniqueConstraint("digits"))
    _table("label_runs", *_texts("kind", "sheet"), sa.Column("next_start", sa.Integer(), nullable=False))
    op.add_column("merges", sa.Column("round_id", sa.Integer()))
    op.add_column("copies", sa.Column("written_number", TEXT))
    where = sa.text("written_number IS NOT NULL")
    op.create_index(
        "ix_copies_written_number", "copies", ["written_number"], sqlite_where=where, postgresql_where=where
    )
