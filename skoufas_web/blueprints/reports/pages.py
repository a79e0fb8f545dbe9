"""The staff home page, and one set of views for every report."""

import wtforms
from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_login import current_user

from skoufas_web.blueprints.holdings import bulk
from skoufas_web.blueprints.reports import cells, charts, yearly
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.forms import Form, choices, date_field
from skoufas_web.blueprints.shared.responses import download, download_csv, int_arg
from skoufas_web.blueprints.shared.streaming import long_page
from skoufas_web.formats.tables.sheets import write_xlsx
from skoufas_web.services.circulation import holds
from skoufas_web.services.common import clock
from skoufas_web.services.exports import FILE_TYPES
from skoufas_web.services.notices import sending
from skoufas_web.services.operations import health
from skoufas_web.services.reports import home, queries, year_tables
from skoufas_web.services.reports.definitions import REPORTS
from skoufas_web.services.reports.listing import Listing, Report, Scope
from skoufas_web.services.rules import names
from skoufas_web.services.statistics import counting

bp = Blueprint("reports", __name__)

XLSX = FILE_TYPES["xlsx"].media_type


class ScopeForm(Form):
    start = date_field(_l("From"))
    end = date_field(_l("Until"))
    employee = wtforms.SelectField(_l("Employee"), default="")
    group = wtforms.SelectField(_l("Group"), default="")

    @classmethod
    def of(cls, report: Report) -> "ScopeForm":
        """A URL that names no dates gets the report's usual ones; an empty date leaves that end open."""
        usual = report.period() if report.period else Scope()
        asked = request.args.copy()
        if not report.period or not {"start", "end"} & asked.keys():
            asked["start"], asked["end"] = str(usual.start or ""), str(usual.end or "")
        if not report.by_employee:
            asked["employee"] = ""
        if not report.by_group:
            asked["group"] = ""
        form = cls(asked, meta={"csrf": False})
        form.employee.choices = choices({"": _("Everyone")} | (queries.employees() if report.by_employee else {}))
        groups = names.listed("patron_group") if report.by_group else []
        form.group.choices = choices({"": _("Everyone")} | {group: group for group in groups})
        return form

    def validate_end(self, end: wtforms.DateField) -> None:
        if self.start.data and end.data and end.data < self.start.data:
            raise wtforms.ValidationError(_("The last day cannot be before the first."))

    def scope(self) -> Scope:
        employee_id = int(self.employee.data) if self.employee.data else None
        return Scope(self.start.data, self.end.data, employee_id, self.group.data)


@bp.get("/today")
@staff
def today() -> ResponseReturnValue:
    return render_template(
        "reports/today.html",
        progress=home.progress(),
        worries=health.worries(is_admin=current_user.is_admin),
        doubt=clock.doubt(),
        lent_today=home.lent_today(),
        due=Listing(REPORTS["due-today"], Scope()),
        overdue=Listing(REPORTS["overdue"], Scope()),
        pulls=holds.to_pull(),
        outbox=sending.outbox(),
    )


@bp.get("/reports")
@staff
def index() -> ResponseReturnValue:
    return render_template("reports/index.html", reports=REPORTS)


@bp.get("/reports/year")
@staff
def year() -> ResponseReturnValue:
    """The figures of `?year=`, or of this one so far; with `format=xlsx` a file."""
    years = counting.years()
    chosen = int_arg("year") if request.args.get("year") else years[0]
    if chosen is None or chosen not in years:
        flash(_("There are figures for the years %(first)s to %(last)s.", first=years[-1], last=years[0]), "warning")
        return redirect(url_for(".year"))
    report = year_tables.of(chosen)
    if request.args.get("format") == "xlsx":
        return download(iter([yearly.workbook(report)]), f"year-{chosen}.xlsx", XLSX)
    return render_template("reports/year.html", report=report, years=years, charts=yearly.charts_of(report))


@bp.get("/reports/<name>")
@staff
def show(name: str) -> ResponseReturnValue:
    """One page of a report; with `format=print` all of it, and with `format=csv` or `xlsx` a file."""
    report = REPORTS.get(name) or abort(404)
    form, wanted = ScopeForm.of(report), request.args.get("format")
    if not form.validate():
        return render_template("reports/show.html", report=report, form=form), 422
    if wanted == "csv":
        return download_csv(cells.sheet(report, form.scope()), f"{name}.csv")
    if wanted == "xlsx":
        return download(write_xlsx(cells.sheet(report, form.scope())), f"{name}.xlsx", XLSX)
    listing = Listing(report, form.scope())
    if wanted == "change" and report.lists_books:
        return bulk.start(listing)
    chart = charts.of(listing) if report.chart and listing.totals["rows"] else None
    context = {"report": report, "form": form, "listing": listing, "chart": chart, "cells": cells}
    if wanted == "print":
        return long_page("reports/show.html", rows=listing, page={"pages": 1}, whole=True, **context)
    page = listing.page(int_arg("page"))
    return render_template("reports/show.html", rows=page.items, page=page, **context)
