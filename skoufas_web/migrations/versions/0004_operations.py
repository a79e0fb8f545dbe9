"""Places for backups, and what the daily checks found."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
MOMENT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.add_column("daily_runs", sa.Column("reason", sa.JSON(), server_default="{}", nullable=False))
    op.create_table(
        "backup_places",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("folder", TEXT, nullable=False),
        sa.Column("public_key", TEXT, server_default="", nullable=False),
        sa.Column("locked_key", TEXT, server_default="", nullable=False),
        sa.Column("copied_at", MOMENT),
        sa.Column("tried_at", MOMENT),
        sa.Column("problem", TEXT, server_default="", nullable=False),
        sa.Column("created_at", MOMENT, server_default=sa.func.now(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_backup_places"),
        sqlite_autoincrement=True,
    )
