"""Scans that wait to be settled, and the kiosk."""

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    pass
