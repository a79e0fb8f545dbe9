"""No value in an address, a form, a header or a cookie makes a route fail.

The forms and links are those that the pages have. One or two values change at a time, so that the rest stays valid
and the request reaches the services.
"""

import io
import random
import traceback
from string import ascii_lowercase
from urllib.parse import quote, urlencode

import pytest
from werkzeug.datastructures import MultiDict

from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Card
from skoufas_web.services.common import settings
from skoufas_web.services.operations import checks
from tests.access import bad_values
from tests.access.crawling import Field, Page, Target, crawl
from tests.access.library import SHEET
from tests.access.table import WHO_MAY
from tests.media_files import picture
from tests.support import PASSWORD

SEED = 1
TRIES_PER_FIELD = 1
MOST_FIELDS = 20  # of one form; raise these two for a wider search
FILLING = {"date": "1980-05-17", "number": "1", "tel": "2101234567", "email": "a@example.org", "password": PASSWORD}


def sent(fields):
    return [field for field in fields if field.value or field.kind != "checkbox"]


def encoded(fields):
    return urlencode([field[:2] for field in sent(fields)], errors="surrogateescape")


class Trial:
    """Sends one user's requests, and notes those that fail."""

    def __init__(self, filled, who):
        self.filled, self.who, self.chance = filled, who, random.Random(SEED)
        self.faults, self.tried = {}, set()

    def send(self, target, headers=None, cookie=None):
        """Returns the answer, after looking at the page that it leads to."""
        client = self.filled.client(self.who)
        if cookie:
            client.set_cookie(*cookie)
        options = {"method": target.method, "query_string": encoded(target.query), "headers": headers}
        if target.method == "POST":
            if settings.current().smtp_host:
                settings.change(smtp_host="")  # a bad value is no server to send mail to
            options |= self._body(target.path, (Field("csrf_token", client.token), *target.fields), headers or {})
        try:
            answer = shown = client.open(target.path, **options)
            self.filled.wait_for_imports()
            if target.method == "POST" and (answer.location or "").startswith("/"):
                shown = client.get(answer.location)
            assert answer.status_code < 500 and shown.status_code < 500
            assert shown.mimetype != "text/html" or "<zq" not in shown.text
        except Exception as error:
            places = [frame for frame in traceback.extract_tb(error.__traceback__) if "skoufas_web" in frame.filename]
            where = f"{places[-1].filename}:{places[-1].lineno}" if places else target.path
            values = {field.name: field.value[:30] for field in target.query + target.fields if field.value}
            story = f"{error!r:.300} from {target.method} {target.path:.80} {values} {headers!r:.200} {cookie}"
            return self.faults.setdefault(where, story) and None
        return answer

    def _body(self, path, fields, headers):
        if "Content-Type" in headers or not any(field.kind == "file" for field in fields):
            kind = headers.get("Content-Type", "application/x-www-form-urlencoded")
            return {"data": encoded(fields), "content_type": kind}
        content, parts = SHEET.encode() if path.startswith("/imports") else picture(), MultiDict()
        for name, value, kind, _ in sent(fields):
            text = value.encode(errors="replace").decode()
            parts.add(name, (io.BytesIO(content), text.replace("\r\n", "")) if kind == "file" else text)
        return {"data": parts}

    def filled_in(self, target):
        """As a user would leave the form. Names are new each time, or they would be refused as duplicates."""

        def typed(field):
            if field.value or not (field.required or field.kind == "file" or field.name == "title"):
                return field
            return field._replace(value=FILLING.get(field.kind) or "".join(self.chance.sample(ascii_lowercase, 9)))

        return target._replace(query=tuple(map(typed, target.query)), fields=tuple(map(typed, target.fields)))

    def bad_value(self, field):
        likely = bad_values.TEXTS
        if field.kind == "date":
            likely = bad_values.DATES
        elif field.kind == "number" or field.value.replace(".", "").isdigit():
            likely = bad_values.NUMBERS
        return self.chance.choice(self.chance.choice([likely, likely, bad_values.ANY]))

    def spoiled(self, target, place):
        """The target with one of its values bad, missing or given twice."""
        fields = [[field] for field in target.query + target.fields]
        for field in fields[place % len(fields)][:1] if fields else ():
            bad = field._replace(value=self.bad_value(field))
            fields[place % len(fields)] = self.chance.choices([[bad], [], [bad, field]], [12, 1, 1])[0]
        query, form = fields[: len(target.query)], fields[len(target.query) :]
        return target._replace(query=tuple(sum(query, [])), fields=tuple(sum(form, [])))  # noqa: RUF017

    def try_out(self, target):
        """Spoil each field that this route has not been tried with yet, and then post the form as it is."""
        route = target.route()[0], target.method, target.button.rstrip("0123456789")
        places = {(route, field.name): place for place, field in enumerate(target.query + target.fields)}
        new = [place for key, place in places.items() if key not in self.tried]
        for place in self.chance.sample(new, min(len(new), MOST_FIELDS)) * TRIES_PER_FIELD:
            spoiled = self.spoiled(self.filled_in(target), place)
            if self.chance.random() < 0.2:
                spoiled = self.spoiled(spoiled, self.chance.randrange(1000))
            answer = self.send(spoiled, {"HX-Request": "true"} if self.chance.random() < 0.2 else None)
            if answer and answer.location == "/kiosk" and self.who == "admin":
                self.check_and_restore()
            if target.method == "POST" and answer and answer.status_code == 302:
                target = self.afresh(target)
        self.tried |= set(places)
        if target.method == "POST":
            self.send(self.filled_in(target))

    def afresh(self, target):
        """The form as its page has it now. If what it was about is gone, the library is put back."""
        if not target.page:
            return target
        page = Page(target.page, self.filled.client(self.who).get(target.page).text)
        for found in page.targets():
            if (found.method, found.path) == ("POST", target.path) and found.traits() == target.traits():
                return found
        self.check_and_restore()
        return target

    def check_and_restore(self):
        assert checks.problems() == []
        self.filled.restore()

    def report(self):
        return "\n".join(f"{where}: {story}" for where, story in self.faults.items())


@pytest.fixture(autouse=True)
def _nothing_is_logged(caplog):
    """An import that fails in the background gives no 500, but is a fault all the same."""
    yield
    assert [line.getMessage() for line in caplog.get_records("call") if line.levelname == "ERROR"] == []


def sent_by_scripts(values):
    """The requests that are in no page's forms or links, or only in some states of the library."""
    card = db.session.get(Card, values["card_id"]).barcode
    out, free = (db.session.get(Copy, id_) for id_ in values["copy_id"])
    scan = {"key": "", "chosen": "", "accepted": "", "waited": "0", "proxy": "", "note": ""}
    requests = [
        ("POST", "/desk/scan", scan | {"barcode": free.barcode, "card": card, "due_on": ""}),
        ("POST", "/desk/scan", {"barcode": out.barcode, "returned_on": ""}),
        ("POST", "/desk/follow-up", {"key": "", "copy": free.id, "status": "ODD"}),
        ("POST", "/desk/follow-up", {"key": "", "loan": values["loan_id"], "proxy": values["proxy_id"]}),
        ("POST", "/desk/scan", scan | {"barcode": "999", "card": card, "queued": "1", "clerk": "", "settles": ""}),
        ("POST", "/desk/follow-up", {"do": "pay", "method": "cash", "owed": 1, "patron": values["patron_id"]}),
        ("POST", "/desk/follow-up", {"do": "hold", "card": card, "record": values["record_id"], "volume": ""}),
        ("POST", "/desk/follow-up", {"do": "renew", "of": card}),
        ("POST", "/desk/follow-up", {"do": "settle", "settles": 1}),
        ("GET", "/desk/unsettled", {}),
        ("POST", "/desk/undo", {"action_id": 1}),
        ("POST", f"/loans/patrons/{values['patron_id']}/undo-payment", {"payment": 1}),
        ("POST", f"/stocktake/{values['stocktake_id']}/scan", {"code": "3", "key": "", "waited": 0}),
        ("POST", f"/patrons/{values['patron_id']}/cards", {}),
        ("POST", f"/cataloguing/{values['record_id']}/delete", {}),
        ("POST", "/backups/date", {"day": "2020-01-01"}),
        ("POST", "/backups/places/sheet", {"place": 1}),
        ("POST", "/backups/places/remove", {"place": 1}),
        ("POST", "/security/sessions/end", {"session": 999}),
        ("POST", f"/users/{values['user_id']}/sessions/end", {"session": 999}),
        ("POST", f"/users/{values['user_id']}/two-step/off", {}),
        ("POST", "/notices/send", {}),
        ("POST", "/notices/test", {"address": "a@example.org"}),
        ("POST", f"/lists/{values['list_id']}/add/{values['record_id']}", {}),
        ("POST", f"/review/in-hand/{free.id}/renumbered", {}),
        *(("POST", f"/api/v1/{path}", {}) for path in ("loans", "returns", "renewals", "holds")),
        ("POST", f"/api/v1/holds/{values['hold_id']}/cancel", {}),
        ("POST", "/settings/sharing/tokens/revoke", {"token": 1}),
        ("POST", "/sru", {"query": "dc.title=tide", "startRecord": 1, "maximumRecords": 1, "recordSchema": "dc"}),
        ("POST", "/oai", {"verb": "ListRecords", "metadataPrefix": "oai_dc", "from": "2001-01-01"}),
        ("GET", "/sitemap.xml", {"part": 1}),
        ("GET", "/logo", {"v": "0"}),
        ("POST", f"/patrons/{values['patron_id']}/merge", {"other": 1}),
        ("POST", f"/patrons/{values['patron_id']}/unmerge", {"merge": 1}),
        ("POST", "/patrons/many", {"task": "move", "patron": 2, "to": "Year 6", "left": 3, "sure": "y"}),
        ("POST", "/adding/look", {}),
        ("POST", "/adding/details/look", {}),
        ("GET", "/desk/account", {"card": card}),
        ("GET", "/cataloguing/suggestions", {"kind": "person", "q": "Ma"}),
        ("GET", "/cataloguing/check", {"record": 1, "title": "Tide", "isbn": "", "credits-name": "Marlow"}),
    ]
    for method, path, fields in requests:
        kinds = {name: "date" if name.endswith("_on") else "text" for name in fields}
        yield Target.at(method, path, [Field(name, str(value), kinds[name]) for name, value in fields.items()])


def test_no_value_in_a_form_or_link_fails_a_route_or_breaks_an_invariant(filled):
    starts = [path for endpoint, path in filled.addresses("GET") if endpoint != "static"]
    reached = {"static"}
    own_pages = ["/account", f"/catalog/{filled.values['record_id']}"]
    for who, own in (("admin", starts), ("patron", own_pages), ("kiosk", ["/kiosk"])):
        trial = Trial(filled, who)
        targets = crawl(filled.client(who), own)[0]
        if who == "admin":
            targets += sent_by_scripts(filled.values)
        elif who == "kiosk":
            card = Field("code", db.session.get(Card, filled.values["card_id"]).barcode)
            targets += [Target.at("POST", "/kiosk", [card, Field("visit", "")]), Target("POST", "/kiosk/finish")]
        else:
            targets = [target for target in targets if target.path.startswith("/account")]
        for target in sorted(targets, key=lambda target: target.method):
            trial.try_out(trial.afresh(target) if target.method == "POST" else target)
            if (target.method, target.path) == ("POST", "/kiosks"):  # which has signed the admin out
                trial.check_and_restore()
            reached.add(target.route()[0])
        trial.check_and_restore()
        assert not trial.faults, trial.report()
    assert reached == {endpoint for endpoint, _ in WHO_MAY}, "add what no page leads to to sent_by_scripts"


def test_no_path_header_or_cookie_fails_a_route(filled):
    trial = Trial(filled, "admin")
    for method in ("GET", "POST"):
        for path in dict(filled.addresses(method)).values():
            target = Target(method, path)
            for _ in range(TRIES_PER_FIELD):
                for argument in target.route()[1].values():
                    bad = quote(trial.bad_value(Field("", str(argument))), errors="surrogateescape")
                    trial.send(target._replace(path=path.replace(f"/{argument}", f"/{bad or 0}", 1)))
                if path != "/logout":
                    cookie = trial.chance.choice([*bad_values.COOKIES, *[None] * 30])
                    trial.send(target, trial.chance.choice(bad_values.HEADERS), cookie)
    trial.check_and_restore()
    assert not trial.faults, trial.report()


def test_raw_bytes_in_a_query_are_read_as_if_they_were_encoded(visitor):
    for path in ("/catalog", "/desk"):
        assert visitor.get(path, environ_overrides={"QUERY_STRING": "q=\xff\xfe"}).status_code in (200, 302)
