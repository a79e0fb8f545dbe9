"""Scans that wait to be settled."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")


def upgrade() -> None:
    op.create_table(
        "unsettled_scans",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("request_key", TEXT, nullable=False),
        sa.Column("scanned_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("user_id", sa.Integer()),
        sa.Column("typed", TEXT, server_default="", nullable=False),
        sa.Column("copy_id", sa.Integer()),
        sa.Column("card_id", sa.Integer()),
        sa.Column("answer", sa.JSON(), server_default="{}", nullable=False),
        sa.Column("settled", sa.Boolean(), server_default=sa.false(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False),
        *(
            sa.ForeignKeyConstraint([column], [f"{table}.id"], name=f"fk_unsettled_scans_{column}", ondelete="SET NULL")
            for column, table in (("user_id", "users"), ("copy_id", "copies"), ("card_id", "cards"))
        ),
        sa.PrimaryKeyConstraint("id", name="pk_unsettled_scans"),
        sa.UniqueConstraint("request_key", name="uq_unsettled_scans_request_key"),
        sqlite_autoincrement=True,
    )
    for column in ("copy_id", "card_id", "settled"):
        op.create_index(f"ix_unsettled_scans_{column}", "unsettled_scans", [column])
