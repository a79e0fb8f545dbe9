from skoufas_web.formats.records import CreditData, HeadingData, Name, WritingData
from tests import make
from tests.searching import link, listed
from tests.support import counting_queries

POET = Name("Σεφέρης", "Γιώργος")


def test_a_persons_page_lists_their_records_role_by_role(visitor):
    poems = make.record("Poems", credits=[CreditData("author", POET)], year=1950)
    anthology = make.record("Anthology", writings=[WritingData("Haiku", None, (POET,))], year=1940)
    translated = make.record("Waste Land", credits=[CreditData("translator", POET)])
    authors = visitor.get("/browse/names/author")
    page = visitor.get(link(authors, "Σεφέρης, Γιώργος"))
    assert listed(page) == [anthology.id, poems.id]
    assert listed(visitor.get(link(page, "Year"))) == [poems.id, anthology.id]
    assert listed(visitor.get(link(page, "Translator"))) == [translated.id]


def test_every_kind_of_heading_has_a_list_and_a_page(visitor):
    kinds = ("publisher", "topic", "series", "collection")
    record = make.record(headings=[HeadingData(kind, f"A {kind}") for kind in kinds])
    make.record("Another")
    for kind in kinds:
        assert f"/browse/names/{kind}" in visitor.get("/browse").text
        assert listed(visitor.get(link(visitor.get(f"/browse/names/{kind}"), f"A {kind}"))) == [record.id]


def test_names_are_in_the_readers_alphabetical_order_and_found_by_their_start(visitor):
    for author in ("Ωμέγα, Α", "Zola, Émile", "Άλφα, Β"):
        make.record(author=author)

    def order(path, language):
        text = visitor.get(path, headers={"Accept-Language": language}).text
        return sorted((name for name in ("Άλφα", "Ωμέγα", "Zola") if name in text), key=text.index)

    assert order("/browse/names/author", "en") == ["Zola", "Άλφα", "Ωμέγα"]
    assert order("/browse/names/author", "el") == ["Άλφα", "Ωμέγα", "Zola"]
    assert order("/browse/names/author?start=ΑΛ", "en") == ["Άλφα"]


def test_the_dewey_tree_leads_down_to_the_books(visitor):
    novel = make.record(call_number="889.21 Κ", headings=[HeadingData("topic", "Novels")])
    epic = make.record(call_number="883 Ο")
    make.record(call_number="510")
    literature = visitor.get(link(visitor.get("/browse"), "800"))
    greek = visitor.get(link(literature, "880"))
    assert "Greek writers" in greek.text and "Novels" in greek.text
    assert listed(greek) == [epic.id, novel.id]
    assert listed(visitor.get(link(greek, "889"))) == [novel.id]


def test_new_arrivals_come_newest_first(visitor):
    old, new = make.record("Old"), make.record("New")
    page = visitor.get("/browse")
    assert listed(page) == listed(visitor.get(link(page, "All new arrivals"))) == [new.id, old.id]


def test_what_does_not_exist_is_not_found(visitor):
    for path in ("names/patrons", "people/9", "headings/9", "classes/8x", "classes/" + "8" * 40):
        assert visitor.get(f"/browse/{path}").status_code == 404


def test_the_number_of_queries_does_not_grow_with_the_lists(visitor):
    def queries():
        paths = ["", "/names/author", "/names/topic", "/people/1", "/headings/1", "/classes/8"]
        visitor.get("/catalog")
        with counting_queries() as statements:
            assert {visitor.get(f"/browse{path}").status_code for path in paths} == {200}
        return len(statements)

    counts = []
    for n in range(6):
        topics = [HeadingData("topic", "Shared"), HeadingData("topic", f"Own {n}")]
        make.record(
            author="One, Writer", credits=[CreditData("author", Name(f"N{n}"))], headings=topics, call_number=f"8{n}0"
        )
        if n in (0, 5):
            counts.append(queries())
    assert counts[0] == counts[1]
