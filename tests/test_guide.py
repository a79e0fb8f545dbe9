"""The guide names real buttons, has its pictures, and opens at the chapter that fits."""

import html
import re

import pytest
from sqlalchemy import event

from skoufas_web.blueprints import guide
from skoufas_web.blueprints.shared.templating import STATIC
from skoufas_web.messages import Message
from skoufas_web.models.database import db
from skoufas_web.services.logins import one_time_codes
from skoufas_web.services.operations import rescue
from tests import translations

CHAPTERS = (guide.FOR_READERS, *guide.FOR_STAFF)


def found(pattern, code, name):
    return re.findall(pattern, (STATIC / "guide" / code / f"{name}.md").read_text("utf-8"), re.MULTILINE)


def help_on(client, path, **options):
    return html.unescape(re.search(r'href="(/help[^"]*)"', client.get(path, **options).text)[1])


def test_both_languages_have_the_same_steps_and_name_what_the_screen_shows():
    greek = dict(translations.pairs(translations.greek()))
    for name in CHAPTERS:
        on_screen = [greek.get(bold, f"no text is {bold}") for bold in found(r"\*\*(.+?)\*\*", "en", name)]
        assert on_screen
        assert found(r"\*\*(.+?)\*\*", "el", name) == on_screen
        outline = r"^(?:#+|\d\.|-|\|) |\]\(.+?\)"
        assert found(outline, "el", name) == found(outline, "en", name)


@pytest.mark.parametrize("code", ["en", "el"])
def test_every_picture_is_used_and_all_that_a_chapter_names_is_on_this_server(visitor, code):
    pages = "".join(visitor.get(f"/help?name={name}&language={code}").text for name in CHAPTERS)
    assert pages.count(f'<html lang="{code}"') == len(CHAPTERS)
    pictures = {path.name for path in (STATIC / "guide" / code).glob("*.webp")}
    assert set(re.findall(rf"/guide/{code}/([\w-]+\.webp)", pages)) == pictures
    for address in set(re.findall(r'(?:href|src)="([^"]*)"', pages)):
        assert address.startswith("/")
        with visitor.get(html.unescape(address)) as answer:
            assert answer.status_code < 400, address


def test_help_opens_the_chapter_that_fits(app, admin):
    assert {blueprint for explains in guide.FOR_STAFF.values() for blueprint in explains} <= set(app.blueprints)
    fitting = {"/desk": "desk", "/catalog": "desk", "/labels": "books", "/settings": "first-day"}
    for path, name in (fitting | {"/backups": "computer-dies"}).items():
        assert help_on(admin, path) == f"/help?name={name}&language=en"
    assert help_on(admin, "/desk", headers={"Accept-Language": "el"}) == "/help?name=desk&language=el"


def test_readers_are_not_led_to_the_chapters_for_staff(visitor, signed_in):
    for client, path in ((visitor, "/catalog"), (visitor, "/login"), (signed_in("patron"), "/account")):
        page = client.get(help_on(client, path)).text
        assert "<h1>Using the library</h1>" in page
        assert set(re.findall(r"/help\?name=([\w-]+)", page)) == {"readers"}


def test_a_library_with_no_admin_yet_offers_the_first_day_and_the_restore(visitor):
    code = one_time_codes.for_setup()
    assert "name=first-day" in help_on(visitor, f"/setup/{code}")
    assert "name=computer-dies" in help_on(visitor, f"/rescue?code={code}")


def test_the_last_chapter_is_read_without_the_database(admin):
    def note(*statement):
        asked.append(statement[2])

    asked = []
    rescue.offer()
    rescue.stop(Message("The file is empty."))
    event.listen(db.engine, "before_cursor_execute", note)
    try:
        answer = admin.get(help_on(admin, "/desk"))
    finally:
        event.remove(db.engine, "before_cursor_execute", note)
        rescue.end()
    assert (answer.status_code, asked) == (200, [])
    assert "<h1>The day the computer dies</h1>" in answer.text


@pytest.mark.parametrize("query", ["name=nothing", "name=../el/desk", "name=desk&language=fr", "language="])
def test_an_unknown_chapter_is_not_found(visitor, query):
    assert visitor.get(f"/help?{query}").status_code == 404
