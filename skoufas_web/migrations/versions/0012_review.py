"""Changes to many books at once, and a library's own class names."""

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    pass
