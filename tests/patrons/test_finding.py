from datetime import date

import pytest
from playwright.sync_api import expect

from skoufas_web.services.accounts import standing
from skoufas_web.services.patrons import finding
from tests import make
from tests.support import counting_queries


@pytest.fixture
def nikos(app):
    make.patron("Παπαδοπούλου", "Ελένη", phone="2681 011111")
    make.patron("Müller", "Jürgen")
    contact = {"phone": "+30 697 123 4567, 26810-22222", "email": "Writer@Example.org", "id_number": "ΑΚ 123987"}
    return make.patron("Καζαντζάκης", "Νίκος", old_barcode="AB0042", **contact)


def test_every_way_of_typing_finds_the_patron(nikos):
    names = [
        *("Καζαντζάκης", "ΚΑΖΑΝΤΖΑΚΗΣ", "Καζαντζάκη", "καζαντζ", "Καζαντζάκις", "kazantzakis", "KAZANTZAKHΣ"),
        *("Καζαντζὰκης", "kazantzakhs nikos", "νικος καζ", "Ν. Καζαντζάκης", "kazantz;akhw", "νικοσ", "Νίκου"),
        *("καζαμτζακης", "καζαντζαηκς", "του Καζαντζάκη", "ka ni"),
    ]
    numbers = ["6971234567", "0030 6971234567", "697123", "4567", "2681022222", "AK123987", "αβ0042"]
    for typed in (*names, *numbers, "2-0748-00003", "3", "writer@example.org", "WRITER@ex", "writer"):
        assert finding.search(typed) == [nikos], typed


def test_other_scripts_and_the_greek_layout(nikos):
    others = {"иванов": make.patron("Ива́нов", "Пётр"), "王": make.patron("王", "小明"), "σμιτη": make.patron("Smith")}
    for typed, patron in others.items():
        assert finding.search(typed) == [patron]
    assert [patron.last_name for patron in finding.search("muller jurgen")] == ["Müller"]


def test_exact_comes_first_and_a_surname_before_a_first_name(app):
    longer, given, exact = make.patron("Martins"), make.patron("Adams", "Martin"), make.patron("Martin")
    assert finding.search("martin") == [exact, given, longer]
    assert finding.search("martin", 1) == [exact]


def test_odd_text_finds_nobody(nikos):
    for typed in ("", "  ", "%", "_", "*", "@", '"', "x" * 5000, "9" * 400, "zzz " * 100, "Ελένη Müller"):
        assert finding.search(typed) == [], typed


def test_the_page_says_when_it_has_guessed(staff, nikos):
    assert "These are close" in staff.get("/patrons?q=καζαμτζακης").text
    assert "These are close" not in staff.get("/patrons?q=καζαντζακης").text


def test_a_scanned_card_opens_its_patron(staff, nikos):
    assert staff.get("/patrons?q=2074800003").location == f"/patrons/{nikos.id}"


def test_the_list_narrows_to_a_group(staff):
    whole = {"address": "1 Quay", "city": "Arta", "province": "Arta", "phone": "123"}
    make.patron("Usual", **whole)
    make.patron("Gaps")
    make.patron("Lapsed", expires_on=date(2001, 1, 1), **whole)
    standing.block(make.patron("Barred", **whole), "Why")
    standing.close(make.patron("Left", **whole))
    for group, name in {"incomplete": "Gaps", "expired": "Lapsed", "blocked": "Barred", "closed": "Left"}.items():
        page = staff.get(f"/patrons?show={group}").text
        assert f"{name}, Anna" in page and "1 patron" in page


@pytest.mark.parametrize("path", ["/patrons", "/patrons?q=reader"])
def test_the_list_takes_as_many_queries_however_long_it_is(staff, path):
    counts = []
    for _ in range(2):
        make.patron(), make.patron()
        with counting_queries() as queries:
            staff.get(path)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_results_follow_the_typing(open_page, staff, nikos):
    page = open_page(staff)
    page.goto("/patrons")
    expect(page.get_by_role("searchbox")).to_be_focused()
    page.keyboard.type("kazantz")
    page.wait_for_url("**/patrons?q=kazantz")
    assert page.locator("tbody a").all_inner_texts() == ["Καζαντζάκης, Νίκος"]
