import pytest

from skoufas_web.formats.records import CopyData, CreditData, FileData, HeadingData, Name
from tests import make

PRIVATE = "Hushword"


@pytest.fixture
def address(app, _address, monkeypatch):
    """Of this library's server, on the loopback interface."""
    monkeypatch.setenv("no_proxy", "*")
    return _address


@pytest.fixture
def books(app):
    """Three that the public sees, the first with much that it must not, and one that is withdrawn."""
    island = make.record(
        "Το νησί <των> θησαυρών & άλλα",
        "Στίβενσον, Ρόμπερτ",
        [CopyData(note=PRIVATE, old_barcode=PRIVATE, cost_cents=4321)],
        internal_id="A1",
        subtitle="Μια περιπέτεια",
        isbn="9600316481",
        year=1996,
        call_number="823.8 ΣΤΙ",
        price_cents=4321,
        contact=PRIVATE,
        extras={"Bought from": PRIVATE, "Other ISBN": "9780306406157"},
        files=[FileData("document", f"C:/{PRIVATE}.pdf", f"https://example.org/{PRIVATE}")],
        credits=[CreditData("translator", Name("Marlow", "Ida"), PRIVATE), CreditData("donor", Name(PRIVATE))],
        headings=[HeadingData("publisher", "Gull Press"), HeadingData("topic", "Sea stories")],
    )
    sea = make.record("Sea of Glass", "Marlow, Ida", year=2004, issn="03178471", notes="Not 9600316481.")
    glass = make.record("Glass of the Sea", "Quill, Tom", year=2010)
    return island, sea, glass, make.record("Sea Gone", copies=[CopyData(status="DISCARD")])
