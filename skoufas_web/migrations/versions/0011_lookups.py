"""Sources to catalogue from, and the books that wait for them."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def _create(table: str, *parts: Any, texts: str = "", details: str = "", moments: str = "") -> None:
    op.create_table(
        table,
        sa.Column("id", sa.Integer(), nullable=False),
        *parts,
        *(sa.Column(name, TEXT, server_default="", nullable=False) for name in texts.split()),
        *(sa.Column(name, sa.JSON(), server_default="{}", nullable=False) for name in details.split()),
        *(sa.Column(name, sa.DateTime(timezone=True)) for name in moments.split()),
        sa.Column("created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=f"pk_{table}"),
        sqlite_autoincrement=True,
    )


def _refers(table: str, column: str, other: str, nullable: bool = True) -> Any:
    key = sa.ForeignKey(f"{other}.id", name=f"fk_{table}_{column}", ondelete="CASCADE")
    return sa.Column(column, sa.Integer(), key, nullable=nullable)


def upgrade() -> None:
    _create(
        "lookup_sources",
        *(sa.Column(name, TEXT, nullable=False) for name in ("name", "kind", "address")),
        *(sa.Column(name, sa.Integer(), nullable=False) for name in ("position", "pause_seconds")),
        sa.Column("enabled", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.CheckConstraint(
            "kind IN ('sru', 'open_library', 'google_books')", name=op.f("ck_lookup_sources_known_kind")
        ),
        texts="cover_address key version record_schema isbn_query title_query author_query",
        details="problem",
        moments="next_at next_cover_at failed_at",
    )
    _create(
        "cartons",
        _refers("cartons", "user_id", "users", nullable=False),
        sa.Column("next_number", TEXT),
        details="batch",
    )
    op.create_index("ix_cartons_user_id", "cartons", ["user_id"], unique=True)
    links = {"carton_id": "cartons", "record_id": "records", "copy_id": "copies"}
    _create(
        "lookups",
        *(_refers("lookups", column, other) for column, other in links.items()),
        sa.Column("key", TEXT),
        sa.Column("state", TEXT, nullable=False),
        sa.UniqueConstraint("key", name="uq_lookups_key"),
        sa.CheckConstraint(
            "state IN ('waiting', 'found', 'missing', 'refused', 'done')", name=op.f("ck_lookups_known_state")
        ),
        sa.CheckConstraint("(carton_id IS NULL) <> (record_id IS NULL)", name=op.f("ck_lookups_one_purpose")),
        texts="isbn title author cover",
        details="problem answer typed",
        moments="tried_at",
    )
    for column in links:
        op.create_index(f"ix_lookups_{column}", "lookups", [column])
