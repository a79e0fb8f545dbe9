"""What search engines, chats, citation managers and feed readers are told."""

import html
import re
from urllib.parse import parse_qs
from urllib.robotparser import RobotFileParser
from xml.etree import ElementTree

import extruct

from skoufas_web.blueprints.library import crawlers
from skoufas_web.formats.records import CopyData, CreditData, HeadingData, Name
from skoufas_web.services.circulation import loans
from tests import make

TITLE = 'Ο φάρος </script> & "co"'


def book():
    return make.record(
        TITLE,
        "Marlow, Ann",
        [CopyData(location="Loft"), CopyData(), CopyData(not_for_loan=True), CopyData(status="DISCARD")],
        year=1990,
        pages=120,
        isbn="0-306-40615-2",
        call_number="889 MAR",
        credits=[CreditData("translator", Name("Lee", "Bo")), CreditData("donor", Name("Giver"))],
        headings=[HeadingData("publisher", "Harbour"), HeadingData("place", "Arta"), HeadingData("language", "el")],
    )


def read(visitor, record):
    return extruct.extract(visitor.get(f"/catalog/{record.id}").text, syntaxes=["json-ld", "opengraph"])


def texts(answer, tag):
    return [element.text for element in ElementTree.fromstring(answer.data).iterfind(f".//{{*}}{tag}")]


def test_a_record_is_a_schema_org_book_with_an_offer_for_each_copy_as_it_stands_now(visitor, staff):
    record = book()
    (found,) = read(visitor, record)["json-ld"]
    expected = {
        "@type": ["Book", "Product"],
        "name": TITLE,
        "url": f"http://localhost/catalog/{record.id}",
        "author": [{"@type": "Person", "name": "Marlow, Ann"}],
        "translator": [{"@type": "Person", "name": "Lee, Bo"}],
        "publisher": [{"@type": "Organization", "name": "Harbour"}],
        "datePublished": "1990",
        "isbn": "9780306406157",
        "inLanguage": ["el"],
        "numberOfPages": 120,
    }
    assert {name: found[name] for name in expected} == expected
    assert "Giver" not in str(found)
    first, copies = found["offers"][0], make.copies_of(record)
    assert (first["sku"], first["serialNumber"]) == ("889 MAR", copies[0].barcode)
    assert (first["availableAtOrFrom"]["name"], first["offeredBy"]["name"]) == ("Loft", "Skoufas")

    loans.lend(copies[1], make.patron())
    offers = read(visitor, record)["json-ld"][0]["offers"]
    assert [one["availability"].rpartition("/")[2] for one in offers] == ["InStock", "OutOfStock", "InStoreOnly"]


def test_a_record_has_a_link_preview_and_a_citation(visitor):
    record = book()
    preview = dict(read(visitor, record)["opengraph"][0]["properties"])
    assert (preview["og:title"], preview["og:type"]) == (TITLE, "book")
    assert preview["og:description"] == "Marlow, Ann · Harbour · Arta · 1990"
    span = re.search(r'class="Z3988" title="(.+?)"', visitor.get(f"/catalog/{record.id}").text)[1]
    assert {name: value for name, (value,) in parse_qs(html.unescape(span)).items()} == {
        "ctx_ver": "Z39.88-2004", "rft_val_fmt": "info:ofi/fmt:kev:mtx:book", "rft.genre": "book",
        "rft.btitle": TITLE, "rft.au": "Marlow, Ann", "rft.pub": "Harbour", "rft.place": "Arta", "rft.date": "1990",
        "rft.tpages": "120", "rft.isbn": "9780306406157",
    }  # fmt: skip


def test_robots_may_read_records_but_not_downloads(visitor):
    robots = RobotFileParser()
    robots.parse(visitor.get("/robots.txt").text.splitlines())
    assert robots.site_maps() == ["http://localhost/sitemap.xml"]
    assert [robots.can_fetch("any", path) for path in ("/catalog/1", "/lists", "/exports/search")] == [
        True,
        True,
        False,
    ]


def test_the_sitemap_and_the_feed_leave_out_withdrawn_records(visitor):
    assert texts(visitor.get("/sitemap.xml"), "loc") == ["http://localhost/catalog"]
    assert texts(visitor.get("/feed.xml"), "entry") == []
    first, gone, last = book(), make.copy("Gone", status="DISCARD").record, make.record("Odd \ufffe one", copies=0)
    urls = [f"http://localhost/catalog/{record.id}" for record in (first, last)]
    assert texts(visitor.get("/sitemap.xml"), "loc") == urls
    feed = visitor.get("/feed.xml")
    assert texts(feed, "entry/{*}id") == urls[::-1]
    assert texts(feed, "entry/{*}title")[1] == TITLE
    assert ["noindex" in visitor.get(f"/catalog/{one.id}").text for one in (first, gone)] == [False, True]


def test_a_sitemap_that_is_too_long_becomes_an_index(visitor, monkeypatch):
    monkeypatch.setattr(crawlers, "SITEMAP_RECORDS", 2)
    ids = [make.record().id, make.record().id]
    assert len(texts(visitor.get("/sitemap.xml"), "url")) == 2
    ids.append(make.record().id)
    parts = texts(visitor.get("/sitemap.xml"), "sitemap/{*}loc")
    assert [[int(url.rpartition("/")[2]) for url in texts(visitor.get(part), "loc")] for part in parts] == [
        ids[:2],
        ids[2:],
    ]
    assert visitor.get("/sitemap.xml?part=3").status_code == 404
