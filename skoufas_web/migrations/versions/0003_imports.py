"""What imports need to account for a whole file."""

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    pass
