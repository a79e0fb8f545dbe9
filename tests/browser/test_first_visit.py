"""What a visitor's browser has to fetch, and which answers are compressed."""

import gzip

import pytest

from skoufas_web.demo import contents
from tests import make
from tests.support import PASSWORD

GZIP = {"Accept-Encoding": "gzip, br"}


def test_a_first_visit_to_the_search_page_is_under_60_kb(open_page):
    contents.fill(PASSWORD)
    page, requests = open_page(), []
    page.on("requestfinished", lambda request: requests.append(request))
    page.goto("/catalog", wait_until="networkidle")
    assert page.locator(".entries > li").count() == 20
    assert page.evaluate("typeof htmx") == "object"
    sizes = [request.sizes() for request in requests]
    assert 30_000 < sum(size["responseHeadersSize"] + size["responseBodySize"] for size in sizes) < 60_000


@pytest.mark.parametrize("path", ["/catalog?q=light", "/catalog/1", "/static/css/skoufas.css"])
def test_a_visitor_gets_the_same_bytes_compressed_or_not(visitor, path):
    make.record()
    plain, packed = visitor.get(path), visitor.get(path, headers=GZIP)
    assert (plain.content_encoding, packed.content_encoding) == (None, "gzip")
    assert gzip.decompress(packed.data) == plain.data
    assert packed.content_length == len(packed.data)
    assert "Accept-Encoding" in plain.vary
    assert visitor.get(path, headers={"Accept-Encoding": "gzip;q=0"}).data == plain.data


def test_an_answer_that_could_hold_a_secret_is_never_compressed(visitor, staff):
    make.record()
    assert visitor.get("/catalog", headers=GZIP | {"Authorization": "Bearer any"}).content_encoding is None
    for client, path in ((visitor, "/login"), (staff, "/catalog?q=guess"), (staff, "/catalog/1"), (staff, "/desk")):
        answer = client.get(path, headers=GZIP)
        assert (answer.content_encoding, "csrf_token" in answer.text) == (None, True), path


def test_static_files_are_compressed_for_staff_too_and_keep_their_ranges_and_revalidation(staff):
    path = "/static/vendor/htmx.min.js"
    packed = staff.get(path, headers=GZIP)
    assert packed.content_encoding == "gzip"
    assert staff.get(path, headers=GZIP | {"If-None-Match": packed.headers["ETag"]}).status_code == 304
    assert staff.get(path, headers=GZIP | {"Range": "bytes=0-1999"}).data == gzip.decompress(packed.data)[:2000]
