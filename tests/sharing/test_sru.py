import shutil
import subprocess
from xml.etree import ElementTree

import pytest
import sruthi
from hypothesis import given
from hypothesis import strategies as st

from skoufas_web.cli.server import lanes
from tests.sharing.conftest import PRIVATE
from tests.support import skip_outside_ci

SOAP = '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>{}</s:Body></s:Envelope>'


def ask(client, query=None, **more):
    answer = client.get("/sru", query_string={"operation": "searchRetrieve", "version": "1.2", "query": query} | more)
    assert answer.status_code == 200
    return ElementTree.fromstring(answer.data)


def diagnostic(reply):
    return int(reply.findtext(".//{*}diagnostic/{*}uri", "/0").rpartition("/")[2])


def test_each_index_and_relation_finds_what_it_says_and_guesses_nothing(visitor, books):
    letters = {book.internal_id: letter for book, letter in zip(books, "isgw", strict=True)}
    expected = {
        "sea": "gis", "cql.allRecords=1": "gis", "glas": "", "gla*": "gs", 'cql.anywhere adj "sea of"': "s",
        'dc.title="sea"': "gs", "dc.title=marlow": "", 'dc.title all "ΝΗΣΙ περιπετεια"': "i",
        'title any "νησι glass"': "gis", 'dc.title adj "sea of glass"': "s", 'dc.title == "glass"': "",
        'dc.title exact "Glass of the sea?"': "g", 'dc.title="--"': "", 'dc.author="Ida Marlow"': "is",
        "dc.creator=glass": "", f"dc.creator={PRIVATE}": "", "dc.subject=sea": "i", "dc.subject=marlow": "",
        "dc.publisher=gull": "i", "dc.date>=2004": "gs", "dc.date=1996": "i", "bath.isbn=960-03-1648-1": "i",
        "bath.ISBN=^9789600316483": "i", "dc.isbn=0306406152": "i", "bath.isbn=9789600316490": "",
        "bath.issn=0317-8471": "s", "978-960-03-1648-3": "i", "rec.id=A1": "i", f"rec.id={books[2].id}": "g",
        f"rec.id={books[3].id}": "", "quill or marlow and dc.date<2005": "is", "quill OR (marlow not gull)": "gs",
    }  # fmt: skip
    replies = {query: ask(visitor, query) for query in expected}
    assert {query: diagnostic(reply) for query, reply in replies.items() if diagnostic(reply)} == {}
    ids = {query: reply.findall(".//{*}controlfield[@tag='001']") for query, reply in replies.items()}
    assert {query: "".join(sorted(letters[one.text] for one in found)) for query, found in ids.items()} == expected


def test_what_cannot_be_answered_gets_its_diagnostic(visitor, books, caplog):
    queries = {
        "": 7, "(sea": 10, '"sea': 10, "a" * 501: 12, "pica.isb=1": 15, "dc.colour=red": 16, "dc.title<a": 19,
        "dc.title =/stem a": 20, 'dc.title=""': 27, "s?a": 28, "dc.date=old": 36, "a prox b": 37,
        " or ".join("a" * 13): 38, "s*": 29, "*ea": 49, "sea sortBy dc.title": 80,
    }  # fmt: skip
    assert {query: diagnostic(ask(visitor, query)) for query in queries} == queries
    parameters = {
        ("operation", "scan"): 4, ("version", "2.0"): 5, ("startRecord", "0"): 6, ("maximumRecords", "x"): 6,
        ("colour", "red"): 8, ("x-colour", "red"): 0, ("startRecord", "4"): 61, ("startRecord", "9" * 18): 61,
        ("recordSchema", "mods"): 66, ("recordPacking", "zip"): 71,
    }  # fmt: skip
    assert {pair: diagnostic(ask(visitor, "sea", **dict([pair]))) for pair in parameters} == parameters
    for body in ("<a", SOAP.format(""), '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'):
        assert diagnostic(ElementTree.fromstring(visitor.post("/sru", data=body, content_type="text/xml").data))
    assert not [line for line in caplog.records if line.levelname == "ERROR"]


@given(st.lists(st.sampled_from([*'()"=<>/\\*?^ \x0b', " and ", " any ", "dc.title", "isbn", "sea", " sortby "])))
def test_any_query_gets_a_count_in_well_formed_xml(visitor, parts):
    assert ask(visitor, "".join(parts)).findtext("{*}numberOfRecords") == "0"


def test_a_record_holds_the_edition_and_nothing_of_our_own(visitor, books):
    for schema in ("marcxml", "dc"):
        text = visitor.post("/sru", data={"query": "rec.id=A1", "recordSchema": schema}).text
        assert "Το νησί &lt;των&gt; θησαυρών &amp; άλλα" in text
        assert [secret for secret in (PRIVATE, "43.21", "4321", '"952"', '"998"') if secret in text] == []
    packed = ask(visitor, "rec.id=A1", recordPacking="string").findtext(".//{*}recordData")
    assert ElementTree.fromstring(packed).tag == "{http://www.loc.gov/MARC21/slim}record"


def test_sruthi_reads_the_explanation_and_every_page(address, books):
    explained = sruthi.explain(f"{address}/sru")
    assert ("isbn" in explained.index["bath"], explained.config["maximumRecords"]) == (True, 100)
    found = sruthi.searchretrieve(f"{address}/sru", query="sea", maximum_records=2, record_schema="dc")
    assert (found.count, [record["date"] for record in found]) == (3, ["2010", "2004", "1996"])


@pytest.mark.parametrize("way", ["soap", "get", "post"])
def test_zoomsh_copies_a_record(address, books, way):
    if not shutil.which("zoomsh"):
        skip_outside_ci("zoomsh, of the package yaz, is not on PATH")
    commands = [f"set sru {way}", f"connect {address}/sru", 'search cql:dc.title="νησι" and bath.isbn="9600316481"']
    said = subprocess.run(["zoomsh", "-e", *commands, "show 0 1", "quit"], capture_output=True, timeout=60, check=True)
    assert "1 hits" in said.stdout.decode()
    assert '<subfield code="a">Στίβενσον, Ρόμπερτ</subfield>' in said.stdout.decode()


def test_an_admin_turns_each_protocol_off(admin, visitor):
    for form, statuses in (({"share_oai": "y"}, [404, 200]), ({"share_sru": "y"}, [200, 404])):
        assert admin.submit("/settings/sharing", form).status_code == 302
        assert [visitor.get(path).status_code for path in ("/sru", "/oai")] == statuses
        assert [visitor.post(path).status_code for path in ("/sru", "/oai")] == statuses


def test_programs_wait_with_the_visitors_and_never_hold_up_signing_in():
    asked = [("/sru", True), ("/sru", False), ("/oai", True), ("/api/v1/loans", False)]
    assert {lanes.name_for(method, *one) for one in asked for method in ("GET", "POST")} == {"pages"}


@pytest.mark.parametrize("host", ["[1:2]", "a:99999", "a:x", "[", ""])
def test_a_host_that_is_no_address_fails_nothing(app, host):
    for path in ("/sru", "/oai?verb=GetRecord&metadataPrefix=oai_dc&identifier=x"):
        with app.test_request_context(path, environ_overrides={"HTTP_HOST": host}):
            assert app.full_dispatch_request().status_code in (200, 400)
