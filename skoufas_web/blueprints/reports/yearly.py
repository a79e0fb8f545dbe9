"""The yearly report's charts, and its workbook."""

import io
from datetime import date
from typing import Any

from flask_babel import gettext as _

from skoufas_web.blueprints.reports import charts
from skoufas_web.formats.tables.sheets import NOT_XML
from skoufas_web.services.common import language, settings
from skoufas_web.services.reports.year_tables import Year

MOST_BARS = 6


def charts_of(report: Year) -> dict[str, charts.Chart]:
    """Of the loans, by the name of their table. Of many groups or types, the busiest."""
    found = {}
    for name in ("months", "loans_by_group", "loans_by_type"):
        if (table := report.tables.get(name)) and table.total and table.total[0]:
            points = [(label, values[0], [label]) for label, values in table.rows]
            if name == "months":
                ticks = ([language.day(date(report.year, n, 1), "LLL")] for n in range(1, 13))
                points = [(label, value, tick) for (label, value, _whole), tick in zip(points, ticks, strict=True)]
            else:
                points = sorted(points, key=lambda point: -point[1])[:MOST_BARS]
            found[name] = charts.plot(points)
    return found


def workbook(report: Year) -> bytes:
    """One sheet, laid out to be handed on as it is."""
    import openpyxl
    from openpyxl.cell import Cell
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    sheet: Any = book.active
    sheet.title = str(report.year)

    def add(*values: str | int, bold: bool = False) -> None:
        cells = [Cell(sheet, value=NOT_XML.sub(" ", one) if isinstance(one, str) else one) for one in values]
        for cell in cells:
            cell.font = Font(bold=bold)
            if isinstance(cell.value, str):
                cell.data_type = "s"  # never a formula
        sheet.append(cells)

    add(f"{_('Yearly report')} {report.year}", bold=True)
    add(settings.current().library_name)
    add(_("Until"), report.until.isoformat())
    for table in report.tables.values():
        add()
        add(table.title, *table.heads[1:], bold=True)
        for label, values in table.rows:
            add(label, *values)
        if table.total:
            add(_("Total"), *table.total, bold=True)
    add()
    for note in report.notes:
        add(note)
    for column in "ABCDE":
        sheet.column_dimensions[column].width = 40 if column == "A" else 24
    book.save(file := io.BytesIO())
    return file.getvalue()
