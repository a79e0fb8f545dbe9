"""Sources to catalogue from, and the books that wait for them."""

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    pass
