import re

from hypothesis import given
from hypothesis import strategies as st

from skoufas_web import limits
from skoufas_web.formats.records import BookData, CopyData, HeadingData
from skoufas_web.search.query import SORTS
from skoufas_web.services import catalog
from tests import make
from tests.searching import link, listed
from tests.support import counting_queries

HTMX = {"HX-Request": "true"}


def many(count):
    book = {"title": "Tide tables", "call_number": "551.46 TID", "copies": [CopyData()]}
    catalog.create([BookData(**book, year=1900 + n, headings=[HeadingData("topic", f"Bay {n}")]) for n in range(count)])


def test_results_show_their_availability_and_a_correction(visitor):
    here = make.record("Tide tables")
    away = make.record("Tide pools", copies=[CopyData(status="REPAIRS")])
    page = visitor.get("/catalog?q=tyde")
    assert listed(page) == [away.id, here.id]
    assert page.text.index("Not on the shelf") < page.text.index("On the shelf<")
    assert "Showing results for “tide”." in page.text


def test_an_empty_catalog_tells_an_admin_what_to_do(visitor, admin):
    assert "no books yet" in visitor.get("/catalog").text
    assert "Import a catalog" not in visitor.get("/catalog").text
    assert "Import a catalog" in admin.get("/catalog").text


def test_a_search_that_finds_nothing_lists_nothing_and_stays_text(visitor):
    make.record("<b>Bold</b>")
    page = visitor.get("/catalog", query_string={"q": '"><script>qqzz', "topic": "<i>"})
    assert listed(page) == []
    assert "<script>qqzz" not in page.text and "<i>" not in page.text
    assert "<b>Bold" not in visitor.get("/catalog?q=bold").text


def test_pages_and_sorts_keep_the_search(visitor):
    many(25)
    by_year = visitor.get(link(visitor.get("/catalog?q=tide&from=1901"), "Year"))
    rest = visitor.get(link(by_year, "Next"))
    assert listed(by_year) + listed(rest) == list(range(25, 1, -1))


def test_a_search_past_the_limits_is_refused_beside_the_box(visitor):
    for typed in ("x" * (limits.QUERY_CHARACTERS + 1), "a " * (limits.QUERY_WORDS + 1)):
        page = visitor.get("/catalog", query_string={"q": typed})
        assert page.status_code == 422
        assert "That search is too long" in page.text and f'value="{typed[:50]}' in page.text
    assert visitor.get("/catalog", query_string={"q": "a " * limits.QUERY_WORDS}).status_code == 200
    assert "too many filters" in visitor.get("/catalog?" + "topic=a&" * 50).text


def test_typing_on_stays_in_one_step_of_the_history(visitor):
    def step(before, typed):
        answer = visitor.get(f"/catalog?q={typed}", headers=HTMX | {"HX-Current-URL": f"http://localhost/{before}"})
        assert "<html" not in answer.text
        return answer.headers.get("HX-Push-Url"), answer.headers.get("HX-Replace-Url")

    assert step("catalog", "ti") == ("/catalog?q=ti", None)
    assert step("catalog?q=ti", "tide") == (None, "/catalog?q=tide")
    assert step("catalog?q=tide", "moon") == ("/catalog?q=moon", None)


def test_the_number_of_queries_does_not_grow_with_the_results(visitor):
    many(30)
    visitor.get("/catalog")
    for words in ("tide bay", "tide tables", "tide bay 7"):
        with counting_queries() as statements:
            assert listed(visitor.get("/catalog", query_string={"q": words}))
        assert len(statements) <= 4


def test_a_first_visit_is_under_200_kb_and_all_our_own(visitor):
    many(30)
    page = visitor.get("/catalog")
    needed = set(
        re.findall(r'<(?:link(?! rel="canonical| rel="alternate)|script|img)[^>]* (?:href|src)="([^"]+)"', page.text)
    )
    assert all(url.startswith("/static/") for url in needed)
    assert len(page.data) + sum(len(visitor.get(url).data) for url in needed) < 200_000


def test_no_query_string_is_an_error(visitor):
    make.record("Ο ΚΑΠΕΤΑΝ 1821", "Hugo, Victor", call_number="889.21", isbn="9780740748479", year=1950)
    pieces = st.sampled_from(
        ["ο", "καπεταν", "hugo", "1821", "-", "889.2", " ", "978-0", ";a", "9" * 30, "ﷺ", "²", "٣"]
    )
    text = st.text(st.characters(exclude_characters="\0", exclude_categories=["Cs"])) | st.lists(pieces).map("".join)
    names = st.sampled_from(["topic", "language", "class", "from", "to", "sort", "page", "available"])

    @given(text, st.dictionaries(names, text, max_size=2))
    def answered(words, filters):
        assert visitor.get("/catalog", query_string={"q": words, **filters}).status_code in (200, 422)

    answered()


def test_only_the_orders_that_search_has_are_offered(visitor):
    make.record("Harbour lights")
    make.record("Harbour walls")
    assert set(re.findall(r"sort=(\w+)", visitor.get("/catalog?q=harbour").text)) == set(SORTS)
