"""One reading of a code, at the desk, in a stocktake and in search."""

import pytest

from skoufas_web.formats.values import scans
from skoufas_web.search import query
from skoufas_web.services.common import codes, settings
from skoufas_web.services.holdings import stocktake
from skoufas_web.services.holdings.shelf_order import Stretch
from tests import make
from tests.support import counting_queries

AZERTY = str.maketrans("1234567890", "&é\"'(-è_çà")
ISBN = "9781861972712"


def finds(typed):
    return query.search(query.Query(typed)).ids


def counts(typed):
    return stocktake.scan(stocktake.start(Stretch.typed(None, "000", "999")), typed).scan


@pytest.mark.parametrize(
    ("on_file", "typed"),
    [
        ("31234000567890", "A31234000567890B"),
        ("31234000567890", "]F0a31234000567890d"),
        ("31234000567890", "Α31234000567890Β"),
        ("LIB-17", "*LIB-17*"),
        ("LIB-17", "]A0LIB-17"),
        ("0000000731454", "000000731454"),
        ("036000291452", "0036000291452"),
        ("1234567890", "1234567890".translate(AZERTY)),
        ("AM1680", "Q?&§!à"),
        ("120934", "+ěéíšč"),
        ("120934", "!@)(#$"),
    ],
)
def test_a_code_is_read_alike_everywhere_whatever_the_scanner_made_of_it(desk, on_file, typed):
    copy, _ = make.copy(old_barcode=on_file), make.copy("Another")
    assert (counts(typed).copy_id, finds(typed)) == (copy.id, [copy.record_id])
    assert desk.scan(typed, make.patron()).outcome == "lent" and copy.status == "OUT"


def test_a_card_is_read_so_too(desk):
    card = make.patron().card.barcode
    assert {desk.scan(typed).outcome for typed in (card.translate(AZERTY), f"]C0{card}")} == {"opened"}
    assert "data-closes" in desk.scan("2074899998".translate(AZERTY)).html


def test_an_exact_match_wins_and_costs_no_further_query(app):
    exact, _ = make.copy(old_barcode="A123456B"), make.copy(old_barcode="123456")
    with counting_queries() as statements:
        found = codes.read("A123456B")
    assert (found, len(statements)) == (([], [exact], True), 1)
    assert finds("A123456B") == [exact.record_id]


def test_a_doubt_asks(desk):
    short = make.copy("Alpha", entry_number="12")
    assert codes.resolve("A12B") == ([], []) and list(counts("A12B").candidates) == [short.barcode]
    asked = desk.scan("A12B", make.patron())
    assert (asked.outcome, short.status) == ("choose", "IN")
    assert asked.press("Alpha").outcome == "lent"
    make.copy(old_barcode="0000000731454"), make.copy(entry_number="731454")
    assert desk.scan("000000731454").outcome == "choose"


@pytest.mark.parametrize(
    ("scanned", "on_file", "shape"),
    [
        ("A31234000021627B", "2162", "31234########?"),
        ("30000111", "11", "3######?"),
        ("LIB2162", "2162", "LIB####"),
        ("00021623", "2162", "#######?"),
        ("555", "2162", None),
        ("2162", "2162", None),
    ],
)
def test_the_shape_of_a_label_is_worked_out(scanned, on_file, shape):
    assert scans.shape_of_label(scanned, on_file) == shape


def test_one_example_teaches_the_old_labels(desk, admin):
    make.copy(entry_number="2162")
    other, padded = make.copy("Beta", entry_number="7"), make.copy("Gamma", old_barcode="0042")
    assert desk.scan("31234000000075").outcome == "refused"
    for number, scanned, says in [
        ("9", "3123400009", "No card or copy"), ("2162", "555", "does not contain"), ("2162", "02162", "already"),
    ]:  # fmt: skip
        assert says in admin.submit("/desk/old-labels", {"number": number, "scanned": scanned}).text
    assert admin.submit("/desk/old-labels", {"number": "2162", "scanned": "31234000021627"}).status_code == 302
    assert "Beta" in desk.scan("31234000000075").text and desk.scan("31234000000075").outcome == "noted"
    assert (counts("A31234000000420B").copy_id, finds("31234000000075")) == (padded.id, [other.record_id])
    assert desk.scan("3123475").outcome == "choose"
    admin.submit("/desk/old-labels", {"forget": "31234########?"})
    assert settings.current().old_labels == [] and desk.scan("31234000000075").outcome == "refused"


@pytest.mark.parametrize("typed", [ISBN, ISBN + "51299", "1-86197-271-7", f"]E0{ISBN}", ISBN.translate(AZERTY)])
def test_an_isbn_offers_the_copies_of_its_book(desk, typed):
    record, anna = make.record(isbn=ISBN, copies=2), make.patron()
    first, second = make.copies_of(record)
    assert (list(counts(typed).candidates), finds(typed)) == ([first.barcode, second.barcode], [record.id])
    asked = desk.scan(typed, anna)
    assert asked.outcome == "choose" and "data-closes" not in asked.html
    assert asked.press(second.barcode[-5:]).outcome == "lent" and (first.status, second.status) == ("IN", "OUT")
