"""A file that cannot be read gets a message that says what and where."""

import io
import random
import zipfile
from contextlib import suppress

import pytest

from skoufas_web import limits
from skoufas_web.formats import palm
from skoufas_web.formats.records import BookData, CopyData, CreditData, Name, WritingData
from skoufas_web.formats.tables.sheets import write_csv, write_xlsx
from skoufas_web.messages import Refusal
from tests.container_files import zipped
from tests.table_files import read

SHEET = "xl/worksheets/sheet1.xml"
XLSX = b"".join(write_xlsx([["Title", "Year"], ["Zorba", 1946]]))


def changed_xlsx(change, name=SHEET):
    archive = zipfile.ZipFile(io.BytesIO(XLSX))
    return zipped({part: archive.read(part) for part in archive.namelist()} | {name: change(archive.read(name))})


WRONG = {
    "nothing": (b"", "empty"),
    "only spaces": (b"\xef\xbb\xbf \n\n,,\n", "empty"),
    "only a header": ("Title,Author\n", "no rows"),
    "the template": (b"".join(write_csv(palm.template())), "no rows"),
    "pdf": (b"%PDF-1.7\n", "PDF"),
    "png": (b"\x89PNG\r\n\x1a\n", "picture"),
    "xls": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(99), "old Excel"),
    "zip": (zipped({"a.pdf": "%PDF-1.7"}), "zip archive"),
    "ods": (zipped({"content.xml": "<a/>"}), "OpenDocument"),
    "web page": ("<!DOCTYPE html><table></table>", "web page"),
    "noise": (random.Random(1).randbytes(3000), "not a file that Skoufas reads"),
    "zeros": (bytes(500), "not a file that Skoufas reads"),
    "a zero byte": ("Title,Year\nA,1990\nB\0,1991\n", "Line 3"),
    "open quote": ('Title,Year\nA,1990\n"B,1991\nC,1992\n', "quote that opens on line 3"),
    "open quote before a good one": ('Title,Year\n"A,1990\n"B, C",1991\n', "quote that opens on line 2"),
    "open quote in the header": ('Title,"Year\nA,1990\n', "quote that opens on line 1"),
    "cut in a row": ("Title,Author,Year\nA,B,1990\nC,D", "middle of a row, on line 3"),
    "cut xlsx": (XLSX[:-30], "damaged or incomplete"),
    "cut sheet": (changed_xlsx(lambda xml: xml[:-30]), "damaged or incomplete"),
    "entities": (changed_xlsx(lambda xml: b'<!DOCTYPE a [<!ENTITY e "x">]>' + xml), "entities"),
    "entities in utf-16": (
        changed_xlsx(lambda x: ('<!DOCTYPE a [<!ENTITY e "x">]>' + x.decode()).encode("utf-16")),
        "damaged",
    ),
    "wide": ("Title" + ",x" * limits.COLUMNS + "\nA\n", "Row 1 has more than 500 columns"),
    "wide xlsx": (b"".join(write_xlsx([["Title"], ["x"] * 501])), "Row 2 has more than 500 columns"),
    "long cell": ("Title,Year\nA,1\n" + "x" * 100_001 + ",2\n", "Row 3 has a cell of more than"),
    "very long cell": ("Title,Year\nA,1\n" + "x" * 300_000 + ",2\n", "Row 3 has a cell of more than"),
    "endless row": ("Title\n" + "x," * 1_100_000, "row on line 2 is too long"),
    "long xlsx cell": (changed_xlsx(lambda xml: xml.replace(b"Zorba", b"x" * 3_000_000)), "cell of more than"),
}


@pytest.mark.parametrize("what", WRONG)
def test_the_message_names_the_cause(what):
    content, words = WRONG[what]
    with pytest.raises(Refusal, match=words):
        read(content)


@pytest.mark.parametrize("write", [write_csv, write_xlsx])
def test_too_many_rows_are_refused(monkeypatch, write):
    monkeypatch.setattr(limits, "ROWS", 3)
    assert read(b"".join(write([["Title"], *[["A"]] * 3]))).total == 3
    with pytest.raises(Refusal, match="more than 3 rows"):
        read(b"".join(write([["Title"], *[["A"]] * 4])))


def test_a_workbook_that_unpacks_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", limits.MEGABYTE)
    with pytest.raises(Refusal, match="unpacks to more than 1 MB"):
        read(changed_xlsx(lambda xml: xml + b" " * limits.MEGABYTE))


BOOK = BookData(
    "B1",
    title="Ζορμπάς",
    year=1946,
    pages=300,
    isbn="9780740748479",
    access="full",
    price_cents=950,
    credits=[
        CreditData("author", Name("Town Hall", organisation=True)),
        CreditData("other", Name("Lee"), "", "told by"),
    ],
    writings=[WritingData("A tale", 1950, (Name("Lee"),))],
    copies=[CopyData("1", rack=2), CopyData("2", cost_cents=5)],
)
SOUND = {
    "palm": b"".join(write_csv(palm.rows([BOOK, BOOK], []))),
    "books": "Τίτλος;Συγγραφέας;ISBN;Αντίτυπα;Γλώσσα\nΖορμπάς;Ν. Καζαντζάκης;0-7407-4847-5;2;Ελληνικά\n".encode(
        "cp1253"
    ),
    "patrons": 'Name\tBorn\tCard\tBlocked\r\n"Lee, Ann"\t25/03/1981\t0042\tno\r\n'.encode("utf-16"),
    "loans": b"barcode,card,lent_on,due_on\n0042,17,2024-03-04,45400\n",
    "xlsx": XLSX,
}
SPLINTERS = [b'"', b",", b"\n", b"|", b"{", b"}", b" {exact}", b"\0", b"\xff", b"9" * 30, b"-", b"%", b"<", b"\xc2\xb2"]


def damaged(content, dice):
    for _ in range(dice.randint(1, 3)):
        at = dice.randint(dice.choice([0, len(content) * 3 // 4]), len(content))
        splinter = dice.choice([dice.choice(SPLINTERS), dice.randbytes(1), b""])
        content = content[:at] + splinter + content[at + dice.choice([0, 0, 1, 5, 9999]) :]
    return content


@pytest.mark.parametrize("name", [*SOUND, "sheet"])
def test_damage_gives_a_message_or_rows_that_are_all_accounted_for(name):
    dice = random.Random(name)
    for _ in range(120):
        content = damaged(SOUND[name], dice) if name in SOUND else changed_xlsx(lambda xml: damaged(xml, dice))
        with suppress(Refusal):
            assert all(bool(row.data) + bool(row.skipped) + bool(row.blank) == 1 for row in read(content).rows)
