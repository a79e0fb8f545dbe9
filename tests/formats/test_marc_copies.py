"""Copies as each system writes them in MARC, and the account of what was not read."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from skoufas_web.formats import marc
from skoufas_web.formats.plain import to_plain
from skoufas_web.formats.reading import Ledger, ReadOptions
from skoufas_web.formats.records import CopyData
from skoufas_web.messages import Refusal
from tests.marc_files import iso, microlif, mrk, xml

TITLE = "245 00 $aStars"


@pytest.fixture
def read(tmp_path):
    def read_(data, **options):
        (tmp_path / "in").write_bytes(data)
        reading = marc.read(tmp_path / "in", ReadOptions(**options))
        return [row.data for row in reading.rows], reading

    return read_


def losses(reading):
    return {what: one.loses for what, one in reading.unread.items()}


@pytest.mark.parametrize(
    ("line", "call_number", "copy"),
    [
        (
            "852    $pT 401$aNMS$914.95USD$xCOPYID:7$xFSC@aShort loan@c20230504$kREF$h582$iOKO",
            "REF 582 OKO",
            CopyData("T 401", cost_cents=1495, type="Short loan"),
        ),
        ("852    $pT 402$91495$xCOPYID:7", "", CopyData("T 402", cost_cents=1495)),
        ("852    $a9999$hFIC MAR$p901$97$xCAT=DEFLT", "FIC MAR", CopyData("901", cost_cents=700)),
        ("852    $p902$90", "", CopyData("902")),
        (
            "852 4  $bBR1$cStacks$kREF$jFIC M$gbook$p312$sLost$y12.50$xnoncirculating$zWorn",
            "REF FIC M",
            CopyData("312", status="LOST", cost_cents=1250, location="Stacks", note="Worn", type="book",
                     not_for_loan=True),
        ),
        (
            "999    $aSD397 .O36$wLC$iX037$lSTACKS$mMAIN$p20.00$rN$tBOOK$v2$o.NOTE. Gift$kMISSING",
            "SD397 .O36",
            CopyData("X037", "", "", "LOST", 2000, "", "STACKS", note="Gift", type="BOOK", volume="2",
                     not_for_loan=True),
        ),
        ("949    $b31000045$cjuvf$dTAN$mep$tj21", "TAN", CopyData("31000045", location="juvf", type="j21")),
        ("900    $aF MAR$p90001", "F MAR", CopyData("90001")),
        ("952    $pA$yREF$hv.2$7-1", "", CopyData("A", type="REF", volume="v.2", not_for_loan=True)),
        ("952    $pA$70", "", CopyData("A")),
    ],
)  # fmt: skip
def test_each_system_is_told_by_its_subfields(read, line, call_number, copy):
    (book,), reading = read(iso([TITLE, line]))
    assert (book.call_number, book.copies) == (call_number, [copy])
    assert not any(losses(reading).values())


def test_unimarc_copies_have_their_prices_notes_and_flags(read):
    (book,), reading = read(
        iso(["200 1  $aStars", "995    $fA$11$p9,50$zTorn$o1$rLIV", "995    $fB$g4.00$op", "995    $fC$gM2"])
    )
    assert book.copies == [
        CopyData("A", status="DAMAGED", cost_cents=950, note="Torn", type="LIV", not_for_loan=True),
        CopyData("B", cost_cents=400),
        CopyData("C"),
    ]
    assert list(reading.unread) == ["995$g"]


def test_remarks_and_holding_libraries_are_no_copies(read):
    lines = [TITLE, "852    $aA reading room$xAccession no.: 41", "952    $aTwo are on the shelf.", "999    $aLocal"]
    (book, _), reading = read(iso(lines, lines))
    assert (book.copies, losses(reading)) == ([], {"852": "copies", "952": "", "999": ""})
    assert (reading.unread["952"].count, reading.unread["952"].sample) == (2, "## $a Two are on the shelf.")


def test_copies_come_from_one_tag_and_other_barcodes_are_a_warning(read):
    (book,), reading = read(iso([TITLE, "852    $p70001", "949    $aF$i80001$kCHECKEDOUT"]))
    assert (book.copies, losses(reading)) == ([CopyData("80001")], {"852": "barcodes", "949$k": "loans"})


def test_what_came_with_a_record_into_koha_is_no_copy(read):
    (book,), reading = read(iso([TITLE, "852    $p70001", "999    $c10001$d10001"]))
    assert (book.copies, losses(reading)) == ([], {"852": "", "999": ""})


UNKNOWN = iso(*([TITLE, f"945    $b5000{n}$b6000{n}$c82{n}.1 ABC$e7.50$lHall", "946    $aShort"] for n in range(3)))


def test_an_unknown_tag_is_a_warning_with_samples_and_a_guess(read):
    books, reading = read(UNKNOWN)
    assert (books[0].copies, losses(reading)) == ([], {"945": "barcodes", "946": ""})
    assert reading.subfields["945$b"] == ["50000", "60000", "50001"]
    guess = {"945$b": "copy_barcode", "945$c": "call_number", "945$e": "copy_cost_cents"}
    assert marc.guess_mapping(reading.subfields) == guess
    books, reading = read(UNKNOWN, guess=True)
    assert (reading.mapping, len(books[0].copies), "945$b" in str(reading.guesses[0])) == (guess, 2, True)


def test_the_admin_maps_subfields(read):
    mapping = {"945$b": "copy_barcode", "945$l": "copy_location", "945$e": "", "946$a": "copy_type"}
    books, reading = read(UNKNOWN, mapping=mapping)
    assert books[0].copies == [CopyData(barcode, location="Hall", type="Short") for barcode in ("50000", "60000")]
    assert losses(reading) == {"945$c": "", "945$e": ""}
    assert "945$l" in reading.subfields


def test_a_mapping_changes_a_known_layout(read):
    (book,), _ = read(iso([TITLE, "949    $aF$i81$lA$mB$c2"]), mapping={"949$l": "copy_note", "949$c": "copy_count"})
    assert book.copies == [CopyData("81", note="A"), CopyData(note="A")]


@pytest.mark.parametrize("mapping", [{"Barcode": "copy_barcode"}, {"945$b": "title"}])
def test_a_mapping_that_cannot_be_meant_is_refused(read, mapping):
    with pytest.raises(Refusal, match="MARC subfield"):
        read(UNKNOWN, mapping=mapping)


def test_one_record_is_read_from_its_xml():
    ledger = Ledger()
    assert marc.read_record(xml([TITLE + "$cby me"]), ledger).data.title == "Stars"
    assert list(ledger) == ["245$c"]
    assert "damaged" in str(marc.read_record("<record><", ledger).skipped)


TAGS = [f"{tag:03}" for tag in (
    10, 20, 22, 24, 41, 82, 92, 100, 101, 110, 130, 200, 210, 215, 225, 240, 245, 246, 250, 260, 264, 300, 440, 454,
    490, 500, 505, 520, 600, 606, 650, 676, 700, 702, 711, 765, 830, 852, 856, 880, 900, 945, 949, 952, 995, 999,
)]  # fmt: skip
FIELDS = st.tuples(
    st.sampled_from(TAGS),
    st.sampled_from(["  ", "12", "4 "]),
    st.text("aaabbcdeghiklmoptuvwxyz39", min_size=1, max_size=5),
)


@given(st.lists(FIELDS, min_size=1, max_size=12), st.sampled_from([iso, xml, mrk, microlif]))
def test_every_subfield_reaches_a_field_or_is_listed(read, fields, form):
    markers = {(at, index): f"Mk{at}q{index}z" for at, field in enumerate(fields) for index in range(len(field[2]))}
    lines = [
        f"{tag} {indicators} " + "".join(f"${code}{markers[at, index]}" for index, code in enumerate(codes))
        for at, (tag, indicators, codes) in enumerate(fields)
    ]
    data = form(["005 stamp", *lines])
    (book,), reading = read(data if isinstance(data, bytes) else data.encode())
    arrived = json.dumps(to_plain(book)).lower()
    assert reading.unread["005"].sample == "stamp"
    for (at, index), marker in markers.items():
        tag, _, codes = fields[at]
        assert marker.lower() in arrived or {tag, f"{tag}${codes[index]}"} & reading.unread.keys(), (tag, codes[index])
