"""Reading lists, and what the public pages say of the library."""

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    pass
