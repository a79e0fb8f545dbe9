"""Print to PDF, and read the paper back with an independent decoder."""

import re
import shutil
import subprocess

import pytest

from skoufas_web.services.holdings import labels
from tests import make
from tests.support import skip_outside_ci

DPI = 200
# In millimetres: the paper, the columns, the first label's corner, a label's size, and the step between columns.
MEASURES = {
    "L7160": ((210, 297), 3, (7.25, 15.15), (63.5, 38.1), 66),
    "3474": ((210, 297), 3, (0, 0.5), (70, 37), 70),
    "L7651": ((210, 297), 5, (4.75, 10.7), (38.1, 21.2), 40.6),
    "C32011": ((210, 297), 2, (15, 13.5), (85, 54), 95),
    "5160": ((215.9, 279.4), 3, (4.76, 12.7), (66.68, 25.4), 69.85),
    "5167": ((215.9, 279.4), 4, (7.62, 12.7), (44.45, 12.7), 52.07),
    "5371": ((215.9, 279.4), 2, (19.05, 12.7), (88.9, 50.8), 88.9),
}


def run(*command):
    if not shutil.which(command[0]):
        skip_outside_ci(f"{command[0]} is not on PATH")
    return subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", check=False).stdout.strip()


def read(pdf, sheet, kind, index):
    """What lies within the edges of one label, counted from 0 across the sheets."""
    _, columns, (left, top), (width, height), step = MEASURES[sheet.code]
    page, position = divmod(index, sheet.labels)
    row, column = divmod(position, columns)
    x, y, w, h = (round(mm * DPI / 25.4) for mm in (left + column * step, top + row * height, width, height))
    crop = ("-f", page + 1, "-l", page + 1, "-r", DPI, "-x", x, "-y", y, "-W", w, "-H", h)
    if kind == "spine":
        return " ".join(run("pdftotext", *crop, pdf, "-").split())
    run("pdftoppm", *crop, "-gray", "-singlefile", pdf, pdf.with_suffix(""))
    return run("zbarimg", "--quiet", "--raw", "--nodbus", pdf.with_suffix(".pgm"))


@pytest.mark.parametrize("sheet", labels.SHEETS, ids=lambda sheet: sheet.code)
def test_labels_fall_on_their_places_in_order_and_can_be_read(staff, open_page, tmp_path, sheet):
    kind = sheet.kinds[0]
    if kind == "card":
        expected = [make.patron(name).card.barcode for name in "DCBA"][::-1]
    else:
        records = [make.record("A long title " * 20, call_number=f"889.{digit} ΚΑΖ") for digit in "4321"][::-1]
        expected = [one.call_number if kind == "spine" else make.copies_of(one)[0].barcode for one in records]
    page, pdf, start = open_page(staff), tmp_path / "labels.pdf", sheet.labels - 1
    page.goto(f"/labels?kind={kind}&sheet={sheet.code}&start={start}")
    page.pdf(path=pdf, prefer_css_page_size=True)

    about = run("pdfinfo", pdf)
    assert re.search(r"Pages: +(\d+)", about)[1] == "2"
    points = re.search(r"Page size: +([\d.]+) x ([\d.]+)", about).groups()
    assert [float(side) * 25.4 / 72 for side in points] == pytest.approx(MEASURES[sheet.code][0], abs=0.5)
    assert [read(pdf, sheet, kind, index) for index in range(start - 2, start + 4)] == ["", *expected, ""]


def test_a_shift_moves_the_print_is_remembered_and_adds_no_page(staff, open_page, tmp_path):
    make.record(call_number="889.3")
    page, pdf = open_page(staff), tmp_path / "labels.pdf"

    def corner():
        page.pdf(path=pdf, prefer_css_page_size=True)
        assert re.search(r"Pages: +(\d+)", run("pdfinfo", pdf))[1] == "1"
        points = re.search(r'xMin="([\d.]+)" yMin="([\d.]+)"', run("pdftotext", "-bbox", pdf, "-")).groups()
        return [float(side) * 25.4 / 72 for side in points]

    page.goto("/labels?kind=spine&sheet=3474&start=24")
    x, y = corner()
    page.click("#shift summary")
    page.fill("[name=right]", "2")
    page.fill("[name=down]", "3")
    page.reload()
    assert corner() == pytest.approx([x + 2, y + 3], abs=0.3)
