"""The search index."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _created_at() -> sa.Column:
    return sa.Column("created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False)


def upgrade() -> None:
    op.create_table(
        "search_changes",
        sa.Column("number", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("stamp", sa.Text(), nullable=False),
        _created_at(),
    )
    op.create_table(
        "search_documents",
        sa.Column("record_id", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("change", sa.Integer(), nullable=False, index=True),
        sa.Column("words", sa.Text(), nullable=False),
        sa.Column("facets", sa.Text(), nullable=False),
        sa.Column("sort_title", sa.Text(), nullable=False),
        sa.Column("sort_author", sa.Text(), nullable=False),
        sa.Column("shelf_key", sa.Text(), nullable=False),
        sa.Column("year", sa.Integer()),
        sa.Column("title_mark", sa.Integer(), nullable=False),
        _created_at(),
    )
