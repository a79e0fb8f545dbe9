"""API tokens, and what harvesters need to know of changes."""

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    pass
