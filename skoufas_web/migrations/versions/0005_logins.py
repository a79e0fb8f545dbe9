"""Second factors, and what is known of each session."""

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    pass
