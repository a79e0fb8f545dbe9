"""The key that a title is filed under. The upgrade fills it, as it indexes every record again."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("search_documents", sa.Column("filing", sa.Text(), nullable=False, server_default=""))
