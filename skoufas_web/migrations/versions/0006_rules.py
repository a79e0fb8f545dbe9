"""Patron groups, loan types, volumes and the table of rules."""

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    pass
