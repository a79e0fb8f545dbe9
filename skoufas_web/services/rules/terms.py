"""What the table of rules comes to for one group and one loan type."""

from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

from skoufas_web.formats.records import RuleData
from skoufas_web.models.circulation import Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.patrons import Patron
from skoufas_web.services.common import settings
from skoufas_web.services.rules import table


class Terms(NamedTuple):
    rule: RuleData | None  # the row that decides; with none, the settings do
    lendable: bool
    holdable: bool
    loan_days: int  # the usual ones where it is not lendable, for a loan that staff make all the same
    renewals: int
    fine_per_day_cents: int
    fine_cap_cents: int
    last_day: date | None
    limit: int  # of all the patron's loans
    type_limit: int | None  # of those of this type
    fee_cents: int


def decide(group: str, copy_type: str, rows: Iterable[RuleData] | None = None) -> Terms:
    """One row decides: the one that names both, else the type's, else the group's, else the one that names neither."""
    named = {(row.patron_group, row.copy_type): row for row in (table.rows() if rows is None else rows)}
    order = ((group, copy_type), ("", copy_type)) if copy_type else ()
    of_group = named.get((group, "")) or named.get(("", ""))
    rule = next((named[pair] for pair in order if pair in named), of_group)
    row, own, usual = rule or RuleData(), of_group or RuleData(), settings.current()
    type_limit = row.loans_per_patron if row.copy_type else None
    return Terms(
        rule=rule,
        lendable=row.loan_days != 0,
        holdable=row.loan_days != 0 and not row.no_holds,
        loan_days=row.loan_days or usual.loan_days,
        renewals=_given(row.renewals, usual.renewals),
        fine_per_day_cents=_given(row.fine_per_day_cents, usual.fine_per_day_cents),
        fine_cap_cents=_given(row.fine_cap_cents, usual.fine_cap_cents),
        last_day=row.last_day,
        limit=_given(own.loans_per_patron, max(usual.loans_per_patron, type_limit or 0)),
        type_limit=type_limit,
        fee_cents=own.fee_cents or 0,
    )


def may_hold(patron: Patron, copy: Copy) -> bool:
    return not copy.not_for_loan and decide(patron.group, copy.type).holdable


def for_loan(terms: Terms, patron: Patron | None, copy: Copy, lent_on: date) -> dict[str, Any]:
    """The columns that a loan keeps. What is not for loan is not renewed unasked; a last day that is past is none."""
    return {
        "patron_group": patron.group if patron else "",
        "copy_type": copy.type,
        "loan_days": terms.loan_days,
        "renewals_allowed": terms.renewals if terms.lendable and not copy.not_for_loan else 0,
        "fine_per_day_cents": terms.fine_per_day_cents,
        "fine_cap_cents": terms.fine_cap_cents,
        "last_day": terms.last_day if terms.last_day and terms.last_day >= lent_on else None,
    }


def renewals_of(loan: Loan) -> int:
    return _given(loan.renewals_allowed, settings.current().renewals)


def fine_of(loan: Loan) -> tuple[int, int]:
    """For a day, and at most."""
    usual = settings.current()
    return _given(loan.fine_per_day_cents, usual.fine_per_day_cents), _given(loan.fine_cap_cents, usual.fine_cap_cents)


def _given(value: int | None, otherwise: int) -> int:
    return otherwise if value is None else value
