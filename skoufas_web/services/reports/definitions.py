"""The table of reports. An entry here is all that a report needs to be listed, shown, printed and exported."""

from datetime import date, timedelta
from typing import Any

from skoufas_web.messages import N_
from skoufas_web.services.circulation import debts
from skoufas_web.services.common import clock
from skoufas_web.services.common.language import say
from skoufas_web.services.reports import cash, queries
from skoufas_web.services.reports.listing import Column, Report, Scope


def _thirty_days() -> Scope:
    return Scope(clock.today() - timedelta(days=29), clock.today())


def _twelve_months() -> Scope:
    today = clock.today()
    return Scope(date(today.year - (today.month < 12), today.month % 12 + 1, 1), today)


def _days_late(loan: Any) -> int:
    return (clock.today() - loan.due_on).days


def _running_fine(loan: Any) -> int:
    return debts.fine(loan, clock.today(), loan.fined)


_PATRON = Column(N_("Patron"), "patron", link="patron")
_PHONE = Column(N_("Phone"), "phone", "phone")
_TITLE = Column(N_("Title"), "title", "title", link="record")
_BARCODE = Column(N_("Barcode"), "barcode", "barcode", link="copy")
_AUTHOR = Column(N_("Author"), "byline")
_CALL_NUMBER = Column(N_("Call number"), "call_number")
_COPIES = Column(N_("Copies"), "copies", "number")
_DUE = Column(N_("Due"), "due_on", "day")
_DAY = Column(N_("Date"), "lent_on", "day")
_EMPLOYEE = Column(N_("Employee"), "employee")
_LOANS = Column(N_("Loans"), "loans", "number", summed=True)
_OWED = Column(N_("Still owed"), "owed", "money", summed=True)
_CHARGE = Column(N_("Other charge"), "charge", "label")
_CASHIER = _EMPLOYEE._replace(derive=lambda row: row.employee or say(N_("None: from an imported file")))
_LENDER = Column(N_("Lent by"), "employee")
_RECEIVER = Column(N_("Taken back by"), "receiver")
_RETURNED = Column(N_("Returned"), "returned_on", "day")
_NO_MONEY = N_("No money changed hands on these dates.")
_NO_LOANS = N_("Nothing was lent on these dates. Try a longer period.")

REPORTS = {
    "due-today": Report(
        N_("Due today"),
        N_("What should come back today, and from whom."),
        N_("Nothing is due today."),
        queries.due_today,
        (_PATRON, _PHONE, _TITLE, _BARCODE),
        by_group=True,
    ),
    "overdue": Report(
        N_("Overdue"),
        N_("Books that are still out after their due date, the longest first."),
        N_("Nothing is overdue."),
        queries.overdue,
        (
            *(_PATRON, _PHONE, _TITLE, _BARCODE, _DUE),
            Column(N_("Days late"), "days_late", "number", derive=_days_late),
            Column(N_("Fine so far"), "fine", "money", derive=_running_fine),
        ),
        by_group=True,
    ),
    "lost": Report(
        N_("Lost or claimed returned"),
        N_("Books to look for, and in the end to write off."),
        N_("No loan is lost or claimed returned."),
        queries.not_back,
        (_PATRON, _TITLE, _CALL_NUMBER, _BARCODE, _DUE, Column(N_("Status"), "status", "label"), _OWED),
    ),
    "debts": Report(
        N_("Unpaid debts"),
        N_("Fines and the cost of lost copies, by patron."),
        N_("Nobody owes anything."),
        queries.unpaid_debts,
        (
            *(_PATRON, _PHONE, _TITLE, _BARCODE, _DUE),
            _CHARGE,
            Column(N_("Charged"), "amount_cents", "money", summed=True),
            _OWED,
        ),
        by_group=True,
    ),
    "cash": Report(
        N_("Cash by day and employee"),
        N_("What each employee took in cash and by card, and what they gave back."),
        _NO_MONEY,
        cash.by_day,
        (
            *(_DAY._replace(name="day"), _CASHIER),
            Column(N_("Paid in cash"), "cash", "money", summed=True),
            Column(N_("Paid by card"), "card", "money", summed=True),
            Column(N_("Given back"), "refund", "money", summed=True),
            Column(N_("Total"), "cents", "money", link="payments", summed=True),
        ),
        period=_thirty_days,
        by_employee=True,
    ),
    "payments": Report(
        N_("Payments, one by one"),
        N_("Who paid or got money back, and for what, the newest first."),
        _NO_MONEY,
        cash.payments,
        (
            Column(N_("Date"), "day", "day", derive=lambda row: clock.local(row.made_at).date()),
            Column(N_("Time"), "time", "time", derive=lambda row: clock.local(row.made_at)),
            *(_CASHIER, _PATRON, _TITLE, _CHARGE),
            Column(N_("How"), "way", "label"),
            Column(N_("Amount"), "cents", "money", summed=True),
        ),
        period=_thirty_days,
        by_employee=True,
    ),
    "employees": Report(
        N_("Loans by employee and date"),
        N_("How many books each employee lent and took back on each day."),
        _NO_LOANS,
        queries.by_employee,
        (
            *(_DAY._replace(name="day"), _EMPLOYEE, _LOANS._replace(link="loans")),
            Column(N_("Returns"), "returns", "number", link="returns", summed=True),
        ),
        period=_thirty_days,
        by_employee=True,
    ),
    "loans": Report(
        N_("Loans, one by one"),
        N_("What was lent, to whom and by whom, the newest first."),
        _NO_LOANS,
        queries.loans,
        (_DAY, _EMPLOYEE, _PATRON, _TITLE, _BARCODE, _DUE, _RETURNED, _RECEIVER),
        period=_thirty_days,
        by_employee=True,
        counted_by=queries.loan_ids,
    ),
    "returns": Report(
        N_("Returns, one by one"),
        N_("What came back, who took it and who had lent it, the newest first."),
        N_("Nothing came back on these dates. Try a longer period."),
        queries.returns,
        (_RETURNED, _RECEIVER, _PATRON, _TITLE, _BARCODE, _DUE, _LENDER),
        period=_thirty_days,
        by_employee=True,
        counted_by=queries.return_ids,
    ),
    "months": Report(
        N_("Loans per month"),
        N_("How lending rises and falls through the year."),
        _NO_LOANS,
        queries.per_month,
        (Column(N_("Month"), "month", "month"), _LOANS),
        period=_twelve_months,
        chart="columns",
    ),
    "classes": Report(
        N_("Loans per Dewey class"),
        N_("Which subjects people borrow."),
        _NO_LOANS,
        queries.per_class,
        (Column(N_("Class"), "number"), Column(N_("Subject"), "name", "label"), _LOANS),
        period=_twelve_months,
        chart="bars",
    ),
    "most-borrowed": Report(
        N_("Most borrowed"),
        N_("The titles that went out most often, all their copies counted together."),
        _NO_LOANS,
        queries.most_borrowed,
        (_TITLE, _AUTHOR, _CALL_NUMBER, _COPIES, _LOANS._replace(summed=False)),
        period=_twelve_months,
    ),
    "never-borrowed": Report(
        N_("Never borrowed"),
        N_("Titles that nobody has taken home, in shelf order. Choose dates to see what stood still in that time."),
        N_("Every title that has a copy has been borrowed."),
        queries.never_borrowed,
        (_CALL_NUMBER, _TITLE, _AUTHOR, Column(N_("Year"), "year"), _COPIES),
        period=Scope,
    ),
}
