"""One source at a time: what it is sent, what is believed, and each way in which it can fail."""

import json
from datetime import timedelta

import pytest
import time_machine
from hypothesis import given
from hypothesis import strategies as st

from skoufas_web.formats.lookups import google_books, open_library, sru
from skoufas_web.formats.records import Name
from skoufas_web.messages import Refusal
from skoufas_web.services.common import clock
from skoufas_web.services.lookups import asking, fetching, sources
from tests.lookups.servers import isbn, marc, sru_reply, turn_on
from tests.media_files import picture


def titles(found):
    return [one.book.title for one in found]


def refused(source):
    with pytest.raises(Refusal) as caught:
        asking.by_isbn(source, isbn(1))
    return caught.value


def test_zebra_is_asked_for_both_lengths_and_for_titles(zebra):
    [found] = asking.by_isbn(zebra, isbn(1))
    assert (found.book.title, found.book.year, found.book.names("author")) == (
        "Ασκητική",
        1998,
        [Name("Καζαντζάκης", "Νίκος")],
    )
    assert titles(asking.by_isbn(zebra, isbn(2))) == ["Bees in winter"]
    assert asking.by_isbn(zebra, isbn(99)) == []
    assert titles(asking.by_title(zebra, 'winter" bees\\', "Holt")) == ["Bees in winter"]
    assert asking.by_title(zebra, "bees", "Vane") == []


def test_a_diagnostic_is_a_failure_and_not_a_miss(zebra):
    sources.save(zebra.id, {"isbn_query": "nothing.isbn={isbn}"})
    assert refused(zebra).code == "diagnostic"


def test_a_record_without_the_number_or_the_words_is_not_believed(app, stand_in):
    stand_in.replies["/"] = sru_reply(marc(isbn(7), "Another book"))
    source = turn_on("sru", stand_in.url + "/")
    assert asking.by_isbn(source, isbn(1)) == asking.by_title(source, "Tides") == []


def test_open_library_falls_back_on_the_editions_own_page(app, stand_in, elsewhere):
    source = turn_on("open_library", stand_in.url)
    assert asking.by_isbn(source, isbn(1)) == []
    authors = [{"key": "/authors/OL1A"}, {"key": f"{elsewhere.url}/authors/OL2A"}]
    stand_in.replies = {
        f"/isbn/{isbn(1)}.json": (302, {"Location": "/books/OL1M.json"}),
        "/books/OL1M.json": {"title": "Tides", "isbn_13": [isbn(1)], "authors": authors, "publishers": ["Quay"]},
        "/authors/OL1A.json": {"name": "Mara Holt"},
        "/search.json": {"docs": [{"title": "Tides", "author_name": ["Mara Holt"]}]},
    }
    [found] = asking.by_isbn(source, isbn(1))
    assert (found.book.names("author"), found.book.named("publisher")) == ([Name("Holt", "Mara")], ["Quay"])
    assert titles(asking.by_title(source, "tides")) == ["Tides"] and elsewhere.asked == []


def test_google_gets_the_key_and_its_cover_comes_from_our_own_address(app, stand_in, elsewhere):
    info = {
        "title": "Tides",
        "industryIdentifiers": [{"identifier": isbn(1)}],
        "imageLinks": {"thumbnail": elsewhere.url},
    }
    stand_in.replies = {"/v": {"totalItems": 1, "items": [{"id": "a-1", "volumeInfo": info}]}, "/c/a-1": picture()}
    source = turn_on("google_books", f"{stand_in.url}/v", key="K", cover_address=stand_in.url + "/c/{id}")
    [found] = asking.by_isbn(source, isbn(1))
    assert stand_in.asked == [("/v", {"q": f"isbn:{isbn(1)}", "maxResults": "5", "key": "K"})]
    assert asking.cover(source, isbn(1), found.cover_id).startswith(b"\xff\xd8") and elsewhere.asked == []
    for no_cover in (picture((1, 1)), b"<svg/>", (302, {"Location": elsewhere.url})):
        stand_in.replies["/c/a-1"] = no_cover
        assert asking.cover(source, isbn(1), "a-1") == b"" and elsewhere.asked == []


@pytest.mark.parametrize(
    ("reply", "code"),
    [
        ((500, {}), "500"),
        (b"<html>Sign in to the school's network</html>", "unreadable"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "unreadable"),
        (b" " * (fetching.BYTES + 1), "too_large"),
        ((302, {"Location": "/"}), "redirect"),
        (lambda handler: None, "unreachable"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_failure_is_named(app, stand_in, reply, code):
    stand_in.replies["/"] = reply
    assert refused(turn_on("sru", stand_in.url + "/")).code == code


def test_a_redirect_to_another_server_is_not_followed(app, stand_in, elsewhere):
    stand_in.replies["/"] = (302, {"Location": elsewhere.url})
    assert refused(turn_on("sru", stand_in.url + "/")).code == "redirect" and elsewhere.asked == []


@pytest.mark.parametrize("start", [b"HTTP/1.0 200 OK\r\nSlow: ", b"HTTP/1.0 200 OK\r\n\r\n"])
def test_a_reply_that_trickles_for_ever_is_given_up(app, stand_in, monkeypatch, start):
    def trickle(handler):
        handler.wfile.write(start)
        while not stand_in.over.wait(0.02):
            handler.wfile.write(b"x")

    monkeypatch.setitem(app.config, "LOOKUP_SECONDS", 0.2)
    stand_in.replies["/"] = trickle
    assert refused(turn_on("sru", stand_in.url + "/")).code == "late"


def test_a_source_that_asks_for_a_pause_gets_it(app, stand_in):
    stand_in.replies["/"] = (429, {"Retry-After": "600"})
    source, now = turn_on("sru", stand_in.url + "/"), clock.now()
    assert refused(source).code == "busy"
    stand_in.replies["/"] = sru_reply()
    with time_machine.travel(now + timedelta(minutes=9)):
        assert refused(source).code == "busy" and len(stand_in.asked) == 1
    with time_machine.travel(now + timedelta(minutes=15)):
        assert asking.by_isbn(source, isbn(1)) == []


def test_requests_take_turns_at_the_sources_pace(app, stand_in):
    stand_in.replies["/"] = sru_reply()
    source = turn_on("sru", stand_in.url + "/", pause_seconds=1)
    with time_machine.travel(clock.now(), tick=False):
        asking.by_isbn(source, isbn(1)), asking.by_isbn(source, isbn(2))
        assert source.next_at == clock.now() + timedelta(seconds=2)


@pytest.mark.parametrize(
    ("name", "read", "expected"),
    [
        ("sru-bnf-found-unimarc.xml", sru.read, "9782070541270"),
        ("sru-dnb-found.xml", sru.read, "97838588185"),
        ("sru-loc-found.xml", sru.read, "978"),
        ("sru-zebra-empty.xml", sru.read, None),
        ("sru-worldcat-empty.xml", sru.read, None),
        ("sru-loc-diagnostic.xml", sru.read, "Permanent system error"),
        ("openlibrary-books-found.json", open_library.read_books, "9782070427796"),
        ("openlibrary-edition.json", lambda reply: open_library.read_edition(reply, []), "9780060273224"),
        ("google-found.json", google_books.read, "9780918024565"),
        ("google-empty.json", google_books.read, None),
        ("google-400-bad-key.json", google_books.read, "keyInvalid"),
    ],
)
def test_recorded_replies(shared_data, name, read, expected):
    reply = (shared_data / "lookups" / name).read_bytes()
    if expected is None:
        assert read(reply) == []
    elif expected.isdigit():
        assert read(reply)[0].isbns[0].startswith(expected) and read(reply)[0].book.title
    else:
        with pytest.raises(Refusal, match=expected):
            read(reply)


KEYS = st.sampled_from(["items", "volumeInfo", "title", "authors", "name", "docs", "pageCount", "publish_date", "id"])
ANY_JSON = st.recursive(
    st.none() | st.integers() | st.text(), lambda inner: st.lists(inner) | st.dictionaries(KEYS, inner)
)


@given(st.dictionaries(KEYS, ANY_JSON))
def test_json_of_any_shape_is_read(answer):
    reply = json.dumps({"totalItems": 1, "docs": []} | answer).encode()
    for read in (google_books.read, open_library.read_books, open_library.read_search):
        assert all(isinstance(one.book.title, str) for one in read(reply))
