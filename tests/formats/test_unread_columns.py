"""Every cell of a table reaches a field, a finding or the list of what is not read."""

import random

import pytest

from skoufas_web.formats.columns import mapping
from skoufas_web.formats.own import patron_sheet
from skoufas_web.formats.palm import columns
from tests.table_files import read

STRANGERS = ["Colour", "Wer weiß", "Σκόρπια", "x_9", "Rating", "Lent to", "Gender", "Title", "Year", "Notes", "ISBN"]
BOOKS = ["Author", "Editora", "Imprint", "Pages", "Barcode", "Copies", "Shelf", "Status", "Tags", "Price", "Language"]
PATRONS = ["First name", "Card", "Phone", "E-mail", "Born", "Group", "Address", "Blocked", "Nome completo", "Mobile"]
SHEETS = {
    "books": (["Title"], BOOKS, "catalog"),
    "palm": (["ID", "Title", "PALM code"], [column.name for column in columns.COLUMNS], "catalog"),
    "patrons": (["Last name"], PATRONS, "patrons"),
    "our patrons": (["last_name", "old_card", "card_expires_on"], next(patron_sheet.rows([], [])), "patrons"),
    "loans": (["Barcode", "Card"], ["Book ID", "Member ID", "Lent by", "Note", "Status"], "loans"),
}


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("sheet", SHEETS)
def test_a_marker_in_any_cell_is_found_again(sheet, seed):
    dice = random.Random(seed)
    needed, others, kind = SHEETS[sheet]
    header = [*needed, *dice.sample(others, dice.randint(1, min(len(others), 25))), *dice.sample(STRANGERS, 4)]
    dice.shuffle(header)
    rows = [[f"zq{row}x{index}q" for index in range(len(header))] for row in range(3)]
    content = "".join("\t".join(cells) + "\n" for cells in [header, *rows])
    reading = read(content, kind=kind, guess=seed % 2 == 0)
    if reading.mapping and seed % 3 == 0:  # and under a mapping that a person has made a mess of
        texts = [target for target in mapping.TARGETS[kind] if target != "password" and not target.endswith("_on")]
        chosen = {column: dice.choice(texts) for column in reading.columns if column not in needed}
        reading = read(content, kind=kind, mapping=reading.mapping | chosen)
    for row, cells in zip(reading.rows, rows, strict=True):
        found = repr((row.data, row.findings, row.skipped)).lower()
        lost = [c for c, cell in zip(reading.columns, cells, strict=True) if cell not in found]
        assert [column for column in lost if column not in reading.unread] == []
    assert all(one.count == 3 for one in reading.unread.values())


def test_an_unread_column_has_its_count_a_sample_and_what_it_would_lose():
    reading = read("Title,Sticker,Colour,Password\nA,X-0017,,hush\nB,X-0018,red,hush\n")
    assert [(one.what, one.count, one.sample, one.loses, one.kept) for one in reading.unread.values()] == [
        ("Sticker", 2, "X-0017", "barcodes", True),
        ("Password", 2, "", "", False),
        ("Colour", 1, "red", "", True),
    ]
