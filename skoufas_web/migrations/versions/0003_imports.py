"""An import can be a part of another, so that a whole library comes in, and is taken back, in one step."""

from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    # SQLite takes a new foreign key only as part of its column.
    op.execute("ALTER TABLE imports ADD COLUMN whole_id INTEGER CONSTRAINT fk_imports_whole_id REFERENCES imports (id)")
    op.create_index("ix_imports_whole_id", "imports", ["whole_id"])
