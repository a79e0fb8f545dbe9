"""What pages and downloads may hold."""

import io
import zipfile

import pytest
from sqlalchemy import select, update

from skoufas_web.models.database import db, transaction
from skoufas_web.models.patrons import Card, Patron, Proxy
from skoufas_web.services import exports
from skoufas_web.services.common import barcodes, settings
from tests.access.crawling import Page, crawl
from tests.access.library import PRIVATE, marked


def everything_shown(filled, who):
    starts = [path for endpoint, path in filled.addresses("GET") if endpoint != "static"]
    starts += [f"/catalog?q={word}" for word in ("Lantern", "Tide", "zq")]
    starts += [f"/exports/search?format={format_}" for format_ in exports.FORMATS["catalog"]]
    return crawl(filled.client(who), starts)[1]


def text_of(answer):
    if answer.data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(answer.data))
        return b"".join(map(archive.read, archive.namelist())).decode(errors="replace")
    return answer.data.decode(errors="replace")


@pytest.mark.parametrize("who", ["visitor", "another patron"])
def test_public_pages_and_exports_name_no_borrower_and_hold_nothing_for_staff(filled, who):
    owner = filled.values["patron_id"]
    card = db.session.scalar(select(Card.barcode).filter_by(patron_id=owner))
    secrets = [PRIVATE, card, barcodes.hyphenate(card), "2101234567", "43.21", "Clerk", "books &#39;", "books '"]
    if who == "visitor":
        names = db.session.execute(select(Patron.first_name, Patron.last_name).where(Patron.id < owner))
        secrets += [form for first, last in names for form in (f"{first} {last}", f"{last}, {first}")]
    shown = {url: text_of(answer) for url, answer in everything_shown(filled, who).items()}
    assert "Due back on" in shown[f"/catalog/{filled.values['record_id']}"]
    assert all("Lantern" in text for url, text in shown.items() if url.startswith("/exports/search?format"))
    assert [(url, secret) for url, text in shown.items() for secret in secrets if secret in text] == []


def test_a_search_does_not_find_a_book_by_its_borrower_or_a_staff_note(filled):
    assert "Lantern" not in filled.client("visitor").get(f"/catalog?q={PRIVATE}").text


def test_patrons_do_not_see_what_staff_note_about_them(filled):
    shown = "".join(map(text_of, everything_shown(filled, "patron").values()))
    assert f"{PRIVATE} last_name" in shown
    assert [field for field in ("notes", "warning", "block_reason") if f"{PRIVATE} {field}" in shown] == []


@pytest.mark.parametrize("who", ["patron", "admin"])
def test_users_text_stays_text_and_every_page_keeps_to_the_policy(filled, who):
    with transaction():
        settings.change(smtp_sender=marked("sender"), smtp_username=marked("user"), smtp_host=marked("host"))
        db.session.execute(update(Patron).values(email=marked("mail")))
        db.session.execute(update(Patron).filter_by(id=filled.values["patron_id"]).values(blocked=True))
        db.session.execute(update(Proxy).values(email=marked("mail")))
    for url, answer in everything_shown(filled, who).items():
        assert "default-src" in answer.headers["Content-Security-Policy"], url
        assert answer.headers["X-Content-Type-Options"] == "nosniff", url
        if answer.mimetype != "text/html":
            continue
        page = Page(url, answer.text)
        assert "no-store" in answer.headers["Cache-Control"], url
        assert "<zq" not in answer.text, url
        assert "&amp;lt;zq" not in answer.text, f"{url} escapes twice"
        assert answer.text.count("&gt;&amp;lt;49") == 0, f"{url} runs text as a template"
        assert not page.tags & {"inline script", "style"}, url
        assert not [name for name, _ in page.attributes if name.startswith(("zq", "on", "hx-on", "style"))], url
        assert all(link.startswith(("/", "http://", "https://", "mailto:", "tel:")) for link in page.links), url
