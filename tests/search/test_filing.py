import pytest
from sqlalchemy import select, update

from skoufas_web.formats.records import CopyData, HeadingData
from skoufas_web.models.catalog import Heading, Record
from skoufas_web.models.database import db, transaction
from skoufas_web.search import index
from skoufas_web.search.filing import shelf_key
from skoufas_web.services.holdings import copy_status
from skoufas_web.services.operations import indexing
from skoufas_web.services.patrons import finding
from tests import make
from tests.searching import listed, titles


def heading_page(client, kind):
    return listed(client.get(f"/browse/headings/{db.session.scalar(select(Heading.id).filter_by(kind=kind))}"))


@pytest.mark.parametrize(
    "shelf",
    [
        ["949.5 ΠΑΠ τ.1", "949.5 ΠΑΠ τ.2", "949.5 ΠΑΠ τ.10", "949.51 ΑΒΡ"],
        ["Π 889 ΩΡΑ", "Π 889.21 ΑΒΡ", "Π 889.3 ΑΒΡ"],
        ["889.3 ΒΑΛ", "889.3 ΈΛΥ", "889.3 ΖΕΡ", "889.3 ΏΡΑ"],
        ["PS356.Z9", "PS3561.I48", "PS3561.I48 A23", "PS3561.I48 A5 v2", "PS3561.I48 A5 v10", "PS3561.I5"],
        ["020 Sm64", "020 Sm7", "100", "12 A", "F 9", "F 10"],
    ],
)
def test_call_numbers_stand_as_on_the_shelf(shelf):
    assert sorted(shelf[1::2] + shelf[::2], key=shelf_key) == shelf


def test_titles_file_without_their_own_languages_article_and_with_numbers_by_size(visitor):
    filed = [
        ("2 tides", ""), ("The 1,000 tides", ""), ("L'amer", "fr"), ("Die Boote", "de"), ("Die hard", "en"),
        ("Sea, volume 2", ""), ("Sea, volume 10", ""), ("A Zebra", ""), ("Το αγκίστρι", ""), ("H ΩΡΑ", "el"),
    ]  # fmt: skip
    topic = HeadingData("topic", "Sea")
    ids = [
        make.record(title, headings=[topic, *[HeadingData("language", code)] * bool(code)]).id
        for title, code in reversed(filed)
    ]
    assert titles(sort="title") == [title for title, _ in filed]
    assert heading_page(visitor, "topic") == ids[::-1]


def test_a_series_is_in_its_own_order(visitor):
    series = [HeadingData("series", "Owl Lane")]
    ids = [make.record(headings=series, series_number=number).id for number in ("", "10", "no. 2", "1")]
    assert heading_page(visitor, "series") == ids[::-1]


def test_languages_are_listed_by_their_names(visitor):
    for code in ("de", "el", "fr"):
        make.record(headings=[HeadingData("language", code)])
    page = visitor.get("/browse/names/language").text
    assert page.index("French") < page.index("German") < page.index("Greek")
    page = visitor.get("/browse/names/language?start=g").text
    assert "German" in page and "Greek" in page and "French" not in page


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("γαλλοελληνικο", ["ΓΑΛΛΟ-ΕΛΛΗΝΙΚΟ"]),
        ("αγγλο-ελληνικο", ["ΑΓΓΛΟΕΛΛΗΝΙΚΟ"]),
        ("10000", ["10,000 lanterns"]),
        ("20.000 leagues", ["20000 leagues"]),
        ("Mueller", ["Mueller", "Müller"]),
        ("Müller", ["Müller", "Mueller"]),
        ("C# gardens", ["C# gardens"]),
        ("c++", ["C++ gardens"]),
        ('"winter garden"', ["Winter garden almanac"]),
        ('"almanac garden"', ["Winter garden almanac"]),
        ("حديقة", ["الحديقة البعيدة"]),
        ("المدرسه", ["مدرسة الجبل"]),
        ("ข้าว", ["แมวน้อยกินข้าวเย็น", "ขาวน้อย"]),
        ("料理", ["灯台守と料理人", "料金と理由"]),
        ("काला", ["काला घोड़ा"]),
    ],
)
def test_words_are_found_however_they_are_written(app, typed, found):
    for title in (
        "ΓΑΛΛΟ-ΕΛΛΗΝΙΚΟ", "ΑΓΓΛΟΕΛΛΗΝΙΚΟ", "10,000 lanterns", "20000 leagues", "Müller", "Mueller", "C# gardens",
        "C++ gardens", "Winter garden almanac", "Garden in winter", "الحديقة البعيدة", "مدرسة الجبل", "ขาวน้อย",
        "แมวน้อยกินข้าวเย็น", "料金と理由", "灯台守と料理人", "किला", "काला घोड़ा",
    ):  # fmt: skip
        make.record(title, copies=0)
    assert titles(typed) == found


def test_a_book_whose_copies_are_all_discarded_is_hidden_from_the_public(visitor, staff):
    topic = [HeadingData("topic", "Sea")]
    gone = make.record("Gone", headings=topic)
    thinned = make.record("Thinned", headings=topic, copies=[CopyData(), CopyData(status="DISCARD")])
    assert listed(visitor.get("/catalog")) == [thinned.id, gone.id]
    copy_status.change(make.copies_of(gone)[0], "DISCARD")
    assert listed(visitor.get("/catalog")) == listed(visitor.get("/browse")) == [thinned.id]
    assert heading_page(visitor, "topic") == [thinned.id]
    assert "Discarded" not in visitor.get(f"/catalog/{thinned.id}").text
    assert listed(staff.get("/catalog")) == [thinned.id, gone.id]


def test_all_keys_can_be_worked_out_again(app):
    make.record("The tides", "Marsh, Edith")
    patron = make.patron("काला")
    with transaction():
        index.clear()
        db.session.execute(update(Record).values(sort_title="stale"))
    indexing.rebuild()
    assert titles("marsh") == ["The tides"]
    assert db.session.scalar(select(Record.sort_title)) == "tides"
    assert finding.find("काला", 5)[0] == [patron]
