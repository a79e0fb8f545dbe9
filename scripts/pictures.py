"""Takes the guide's pictures in both languages, and the README's three, from the demo.

    python scripts/pictures.py

It needs Chromium with its translations (Debian's chromium-l10n). Run it after a change to one of these screens,
and look at what it made.
"""

import io
import logging
import os
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from flask import Flask
from PIL import Image
from playwright.sync_api import Browser, Page, expect, sync_playwright
from sqlalchemy import select
from werkzeug.serving import make_server

from skoufas_web import create_app, demo
from skoufas_web.messages import Message
from skoufas_web.models.catalog import Record
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.services.common import language, settings
from skoufas_web.services.logins import one_time_codes
from skoufas_web.services.operations import daily, keeping

ROOT = Path(__file__).parents[1]
WIDTH = 1200
NAMES = {"en": "Harbour Library", "el": "Βιβλιοθήκη Λιμανιού"}
IN_README = {"catalog": "catalog", "lend": "desk", "import": "import"}


class Tour:
    """One browser tab, in one language."""

    def __init__(self, page: Page, code: str) -> None:
        self.page, self.code = page, code

    def fill(self, **fields: str) -> None:
        for name, value in fields.items():
            self.page.locator(f"main [name={name}]").first.fill(value)

    def press(self, english: str) -> None:
        self.page.get_by_role("button", name=language.say_in(self.code, Message(english))).first.click()
        self.page.wait_for_load_state()

    def scan(self, typed: str, outcome: str) -> None:
        answers = self.page.locator(".answer")
        before = answers.count()
        self.fill(barcode=typed)
        self.page.keyboard.press("Enter")
        expect(answers).to_have_count(before + 1)
        expect(answers.first).to_have_attribute("data-outcome", outcome)

    def take(self, name: str, tallest: int = 620) -> None:
        """The guide gets the page without its menu and margins, and the README the whole window."""
        self.page.mouse.move(0, 0)
        self.page.wait_for_timeout(1500)  # some panels follow the page, in requests of their own
        window = Image.open(io.BytesIO(self.page.screenshot(animations="disabled"))).convert("RGB")
        if self.code == "en" and name in IN_README:
            palette = window.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
            palette.save(ROOT / "docs" / f"{IN_README[name]}.png", optimize=True)
        box = self.page.locator("main").bounding_box()
        assert box
        left, top = int(box["x"]), int(box["y"]) + 12
        bottom = min(top + min(int(box["height"]) - 60, tallest), window.height)
        part = window.crop((left, top, left + int(box["width"]), bottom))
        part.save(ROOT / "skoufas_web" / "static" / "guide" / self.code / f"{name}.webp", quality=75, method=6)


@contextmanager
def touring(browser: Browser, app: Flask, code: str) -> Iterator[Tour]:
    server = make_server("127.0.0.1", 0, app, threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    with browser.new_page(
        base_url=f"http://127.0.0.1:{server.server_port}",
        locale=language.LOCALES[code].replace("_", "-"),
        timezone_id="Europe/Athens",
        viewport={"width": WIDTH, "height": 750},
    ) as page:
        yield Tour(page, code)
    server.shutdown()


def first_day(tour: Tour, app: Flask) -> None:
    """An empty library, which is given the demo's books as a file."""
    with app.app_context():
        tour.page.goto(f"/setup/{one_time_codes.for_setup()}")
    tour.take("setup", 300)
    password = one_time_codes.new_code()
    tour.fill(library_name=NAMES[tour.code], full_name="Ειρήνη", username="irini", password=password, again=password)
    tour.press("Open the library")
    tour.take("first-steps", 680)
    tour.press("Import a catalog")
    tour.page.set_input_files("#files", Path(demo.__file__).with_name("books.csv"))
    tour.press("Upload and preview")
    tour.page.wait_for_selector("[data-count=created]")
    tour.take("import")


def every_day(tour: Tour, app: Flask, password: str) -> None:
    page = tour.page
    with app.app_context():
        settings.change(library_name=NAMES[tour.code])
        daily.run([daily.Step("backup", keeping.daily)])
        copies = select(Record.title, Copy.barcode).join(Copy.record).order_by(Copy.id.desc())
        first_copy = dict(db.session.execute(copies).tuples().all())
    page.goto("/catalog?q=kazantzakis")
    tour.take("catalog", 520)

    page.goto("/login")
    tour.fill(username="admin", password=password)
    tour.press("Sign in")
    tour.take("today")
    tour.press("Go to the desk")
    tour.scan(first_copy["Οδύσσεια"], "returned")
    tour.scan(first_copy["Moby-Dick"], "held")
    tour.take("return", 680)
    page.reload()
    tour.scan("Whitfield" if tour.code == "en" else "Ρούσσος", "opened")
    tour.scan(first_copy["Hamlet" if tour.code == "en" else "Αντιγόνη"], "lent")
    tour.scan(first_copy["Treasure Island" if tour.code == "en" else "Αιολική Γη"], "lent")
    tour.take("lend", 560)

    page.goto("/labels")
    tour.take("labels")
    page.goto("/cataloguing/new")
    tour.fill(**{"title": "Ο τελευταίος πειρασμός", "credits-name": "Καζαντζάκης, Νίκος", "year": "1955"})
    tour.take("record")
    tour.press("Scan ISBNs instead")
    tour.take("scan", 420)
    page.goto("/restore")
    tour.press("Show what it holds")
    tour.take("restore")


def main() -> None:
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    with sync_playwright() as playwright:
        for code, locale in language.LOCALES.items():
            own_words = {**os.environ, "LANGUAGE": locale}  # for its date and file boxes
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=["--disable-gpu"], env=own_words
            )
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                empty = create_app(Path(folder), database_url="")
                with touring(browser, empty, code) as tour:
                    first_day(tour, empty)
            with demo.library() as (app, password), touring(browser, app, code) as tour:
                every_day(tour, app, password)
            browser.close()


if __name__ == "__main__":
    main()
