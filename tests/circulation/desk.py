"""The desk as a test drives it: through the same requests as the page."""

import html
import re
import shutil
from datetime import timedelta

import pytest
from sqlalchemy import select

from skoufas_web.messages import Refusal
from skoufas_web.models.circulation import Debt, Hold, Loan, Payment
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from tests.in_database import rows


class Reply:
    def __init__(self, desk, response, sent):
        assert response.status_code == 200
        self.desk, self.sent, self.html = desk, sent, response.text
        [self.outcome] = re.findall(r'data-outcome="(\w+)"', self.html)
        self.text = words(self.html)

    def press(self, label, **more):
        """Send the form whose button has this in its label."""
        forms = re.findall(r'<form method="post" action="([^"]+)" data-kind="(.+?)">(.+?)</form>', self.html, re.S)
        [(url, kind, form)] = [one for one in forms if label in words(one[2])]
        fields = dict(re.findall(r'name="(\w+)" value="(.*?)"', form))
        return self.desk.post(url, (self.sent if kind == "reply" else {}) | fields | more)


class Desk:
    def __init__(self, client, time):
        self.client, self.time = client, time

    def post(self, url, fields, htmx=True):
        return Reply(self, self.client.submit(url, fields, htmx=htmx), fields)

    def scan(self, what, patron=None, *, htmx=True, **fields):
        """`what` is a text, a copy or a card; `patron` is a patron or a card."""
        card = getattr(patron, "card", patron).barcode if patron else ""
        return self.post("/desk/scan", {"barcode": getattr(what, "barcode", what), "card": card, **fields}, htmx)

    def wait(self, days):
        self.time.shift(timedelta(days=days))


def scan(page, *things):
    """In a browser."""
    page.keyboard.type("".join(f"{getattr(thing, 'barcode', thing)}\n" for thing in things))


def lent():
    db.session.rollback()
    return [(loan.copy.record.title, loan.patron.last_name) for loan in rows(Loan) if not loan.returned_on]


def chromium():
    """For tests that start a browser of their own."""
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))))


def words(page):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page)).split())


def everything():
    """All that circulation stores, but for its logs."""
    tables = (model.__table__ for model in (Copy, Loan, Hold, Debt, Payment))
    return {table.name: db.session.execute(select(table).order_by(table.c.id)).all() for table in tables}


def refused(name):
    return pytest.raises(Refusal, check=lambda refusal: refusal.code == name)
