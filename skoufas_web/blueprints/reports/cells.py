"""A report's values as a page writes them, and as a spreadsheet takes them."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

from flask import url_for
from flask_babel import gettext as _

from skoufas_web.services.common import barcodes, language
from skoufas_web.services.common.language import say
from skoufas_web.services.reports.definitions import REPORTS
from skoufas_web.services.reports.listing import Column, Listing, Report, Scope

_ON_PAGE: dict[str, Callable[[Any], str]] = {
    "text": str,
    "phone": str,
    "label": say,
    "title": lambda title: title or _("No title"),
    "number": language.number,
    "money": language.money,
    "day": language.day,
    "month": lambda month: language.day(month, "LLLL y"),
    "time": "{:%H:%M}".format,
    "barcode": barcodes.hyphenate,
}
_IN_SHEET: dict[str, Callable[[Any], Any]] = {
    "number": int,
    "time": _ON_PAGE["time"],
    "label": say,
    "money": lambda cents: Decimal(cents).scaleb(-2),
    "month": lambda month: month.isoformat()[:7],
    "barcode": barcodes.hyphenate,
}
_PAGES = {"patron": "patrons.show", "record": "catalog.record", "copy": "copies.show"}


def shown(column: Column, value: Any) -> str:
    return "" if value is None else _ON_PAGE[column.kind](value)


def link(column: Column, row: Any) -> str | None:
    if column.link in REPORTS:
        one_day = {"start": row.day, "end": row.day, "employee": row.employee_id}
        has_rows = column.kind == "money" or column.value(row)
        return url_for("reports.show", name=column.link, **one_day) if row.employee_id and has_rows else None
    key = f"{column.link}_id"
    return url_for(_PAGES[column.link], **{key: getattr(row, key)}) if column.link and getattr(row, key) else None


def sheet(report: Report, scope: Scope) -> Iterator[list[Any]]:
    yield [say(column.label) for column in report.columns]
    for row in Listing(report, scope):
        values = ((column.kind, column.value(row)) for column in report.columns)
        yield ["" if value is None else _IN_SHEET.get(kind, str)(value) for kind, value in values]
