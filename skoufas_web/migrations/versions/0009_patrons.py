"""Merged accounts, kiosks and PINs."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
MOMENT = sa.DateTime(timezone=True)


def _create(table: str, *parts: Any) -> None:
    op.create_table(
        table,
        sa.Column("id", sa.Integer(), nullable=False),
        *parts,
        sa.Column("created_at", MOMENT, server_default=sa.func.now(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=f"pk_{table}"),
        sqlite_autoincrement=True,
    )


def _refers(table: str, column: str, target: str, *, optional: bool = False, unique: bool = False) -> sa.Column[int]:
    key = sa.ForeignKey(f"{target}.id", name=f"fk_{table}_{column}", ondelete="SET NULL" if optional else "CASCADE")
    return sa.Column(column, sa.Integer(), key, nullable=optional, index=True, unique=unique)


def upgrade() -> None:
    _create(
        "kiosks",
        sa.Column("name", TEXT, nullable=False),
        sa.Column("token_hash", TEXT, nullable=False),
        sa.Column("asks_pin", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.Column("seconds", sa.Integer(), nullable=False),
        sa.UniqueConstraint("token_hash", name="uq_kiosks_token_hash"),
    )
    _create(
        "kiosk_visits",
        _refers("kiosk_visits", "kiosk_id", "kiosks", unique=True),
        _refers("kiosk_visits", "card_id", "cards"),
        sa.Column("key", TEXT, nullable=False),
        sa.Column("admitted", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.Column("ends_at", MOMENT, nullable=False),
        sa.Column("after_loan_id", sa.Integer(), nullable=False),
    )
    _create(
        "pins",
        _refers("pins", "patron_id", "patrons", unique=True),
        sa.Column("pin_hash", TEXT, nullable=False),
        sa.Column("tries", sa.Integer(), server_default="0", nullable=False),
        sa.CheckConstraint("tries >= 0", name=op.f("ck_pins_tries")),
    )
    _create(
        "patron_merges",
        _refers("patron_merges", "patron_id", "patrons"),
        sa.Column("merged_at", MOMENT, nullable=False),
        sa.Column("details", sa.JSON(), server_default="{}", nullable=False),
        _refers("patron_merges", "login_id", "users", optional=True),
        sa.Column("undo", sa.JSON(none_as_null=True), nullable=True),
    )
