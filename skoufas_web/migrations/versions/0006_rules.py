"""Patron groups, loan types, volumes, the table of rules, the terms of a loan, and charges beside the loans."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

TEXT = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
SETTINGS = sa.table("settings", sa.column("name"), sa.column("value", sa.JSON()))
# Each term of a loan, with the setting that it came from until now and that setting's default.
TERMS = {
    "loan_days": ("loan_days", 21),
    "renewals_allowed": ("renewals", 2),
    "fine_per_day_cents": ("fine_per_day_cents", 20),
    "fine_cap_cents": ("fine_cap_cents", 1000),
}


def _text(name: str, default: str = "") -> sa.Column[str]:
    return sa.Column(name, TEXT, server_default=default, nullable=False)


def _flag(name: str) -> sa.Column[bool]:
    return sa.Column(name, sa.Boolean(), server_default=sa.false(), nullable=False)


def _numbers(*names: str) -> list[sa.Column[int]]:
    return [sa.Column(name, sa.Integer()) for name in names]


def upgrade() -> None:
    _add_rules()
    added: dict[str, list[sa.Column[Any]]] = {
        "patrons": [_text("group")],
        "copies": [_text("type"), _text("volume"), _flag("not_for_loan")],
        "copy_statuses": [_flag("for_reference")],
        "holds": [_text("volume")],
        "loans": [_text("patron_group"), _text("copy_type"), *_numbers(*TERMS), sa.Column("last_day", sa.Date())],
    }
    for table, columns in added.items():
        for column in columns:
            op.add_column(table, column)
    for table, name, condition in (("patrons", "group", "\"group\" <> ''"), ("copies", "type", "type <> ''")):
        where = sa.text(condition)
        op.create_index(f"ix_{table}_{name}", table, [name], sqlite_where=where, postgresql_where=where)
    _allow_charges()
    _keep_what_held()


def _add_rules() -> None:
    op.create_table(
        "rules",
        sa.Column("id", sa.Integer(), primary_key=True),
        _text("patron_group"),
        _text("copy_type"),
        *_numbers("loan_days", "renewals", "loans_per_patron", "fine_per_day_cents", "fine_cap_cents", "fee_cents"),
        _flag("no_holds"),
        sa.Column("last_day", sa.Date()),
        sa.Column("created_at", sa.DateTime(timezone=True), server_default=sa.func.now(), nullable=False),
        sa.UniqueConstraint("patron_group", "copy_type"),
        sa.CheckConstraint("loan_days >= 0 AND renewals >= 0 AND loans_per_patron >= 0", name=op.f("ck_rules_counts")),
        sa.CheckConstraint(
            "fine_per_day_cents >= 0 AND fine_cap_cents >= 0 AND fee_cents >= 0", name=op.f("ck_rules_amounts")
        ),
        sa.CheckConstraint("fee_cents IS NULL OR copy_type = ''", name=op.f("ck_rules_fee_has_no_type")),
        sqlite_autoincrement=True,
    )


def _allow_charges() -> None:
    checks = {
        "known_kind": "kind IN ('loan', 'fee', 'damage', 'card', 'other')",
        "loan_has_loan": "(kind = 'loan') = (loan_id IS NOT NULL)",
        "one_owner": "loan_id IS NULL OR patron_id IS NULL",
        "unpaid_has_owner": "state <> 'unpaid' OR loan_id IS NOT NULL OR patron_id IS NOT NULL",
    }
    with op.batch_alter_table("debts") as debts:
        debts.alter_column("loan_id", existing_type=sa.Integer(), nullable=True)
        debts.add_column(_text("kind", "loan"))
        debts.add_column(sa.Column("patron_id", sa.Integer()))
        debts.add_column(_text("note"))
        debts.add_column(sa.Column("covers_until", sa.Date()))
        debts.create_foreign_key(op.f("fk_debts_patron_id"), "patrons", ["patron_id"], ["id"], ondelete="SET NULL")
        for name, condition in checks.items():
            debts.create_check_constraint(op.f(f"ck_debts_{name}"), condition)
    op.create_index("ix_debts_patron_id", "debts", ["patron_id"])


def _keep_what_held() -> None:
    """Open loans keep the terms of today, and in a library that is in use a running fine still blocks nobody."""
    database = op.get_bind()
    saved = dict(database.execute(sa.select(SETTINGS)).tuples().all())
    loans = sa.table("loans", *map(sa.column, ("returned_on", *TERMS)))
    terms = {term: saved.get(setting, default) for term, (setting, default) in TERMS.items()}
    database.execute(loans.update().where(loans.c.returned_on.is_(None)).values(terms))
    if saved or any(
        database.scalar(sa.text(f"SELECT 1 FROM {one} LIMIT 1")) for one in ("users", "patrons", "records")
    ):
        database.execute(SETTINGS.insert().values(name="count_running_fines", value=False))
