import pytest

from skoufas_web.formats.marc import marcxml
from skoufas_web.formats.marc.record import Field, Record
from skoufas_web.messages import Refusal
from tests.table_files import read


def as_marcxml(title):
    record = Record("00000nam a2200000   4500", [Field("245", "00", [("a", title)])])
    return marcxml.OPENING + marcxml.record_bytes(record) + marcxml.CLOSING


def as_sheet(title):
    return f"Title,Year\n{title},1903\n".encode()


@pytest.mark.parametrize("write", [as_marcxml, as_sheet])
@pytest.mark.parametrize(
    ("title", "console"), [("Η φόνισσα", "cp737"), ("Η φόνισσα", "cp437"), ("Café", "cp850"), ("Finn’s", "cp437")]
)
def test_what_powershell_garbled_is_refused(write, title, console):
    with pytest.raises(Refusal, match="--output"):
        read(write(title).decode(console).encode("utf-16"))


@pytest.mark.parametrize("write", [as_marcxml, as_sheet])
@pytest.mark.parametrize("title", ["Η φόνισσα", "тип", "Íñigo", "Plain", "A ─ B"])
def test_sound_utf16_is_read(write, title):
    assert [row.data.title for row in read(write(title).decode().encode("utf-16")).rows] == [title]
