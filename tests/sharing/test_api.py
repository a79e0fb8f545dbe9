import re
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
import requests
import time_machine
from sqlalchemy import select

from skoufas_web.blueprints.api import circulation
from skoufas_web.models.circulation import Loan
from skoufas_web.models.database import db, transaction
from skoufas_web.services.common import clock
from skoufas_web.services.operations import checks
from skoufas_web.services.sharing import tokens
from tests import make
from tests.access.test_routes import every_row
from tests.sharing.conftest import PRIVATE


@pytest.fixture
def program(app, admin):
    """`program("read")` gives a client that sends a new token with those scopes."""

    def make_one(*scopes, **form):
        page = admin.submit("/settings/sharing/tokens", {"name": "Book drop", "scopes": [*scopes], **form})
        client = app.test_client()
        client.secret = re.search(r'value="(skoufas_.+?)"', page.text)[1]
        client.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {client.secret}"
        return client

    return make_one


def post(client, path, key=None, **body):
    answer = client.post(f"/api/v1/{path}", json=body, headers={"Idempotency-Key": key} if key else {})
    return answer.json if answer.status_code == 200 else (answer.status_code, answer.json["code"])


def test_anyone_searches_and_sees_what_is_on_the_shelf(visitor, program, books):
    copy, patron = make.copies_of(books[0])[0], make.patron()
    due_on = post(program("lend"), "loans", barcode=copy.barcode, card=patron.card.barcode)["loan"]["due_on"]
    found = visitor.get("/api/v1/records?q=sea&sort=year").json
    assert [(one["year"], one["available"]) for one in found["records"]] == [(2010, True), (2004, True), (1996, False)]
    assert visitor.get("/api/v1/records?available=true").json["total"] == 2
    assert visitor.get("/api/v1/records?q=glasss").json["corrected"] == "glass"
    assert visitor.get("/api/v1/records?page=2").json == {
        "total": 3,
        "page": 2,
        "pages": 1,
        "records": [],
        "corrected": "",
    }
    one = visitor.get(f"/api/v1/records/{books[0].id}")
    assert (one.json["authors"], PRIVATE in one.text) == (["Στίβενσον, Ρόμπερτ"], False)
    assert one.json["copies"] == [
        {"barcode": copy.barcode, "volume": "", "location": "", "available": False, "for_loan": True, "due_on": due_on}
    ]
    for path in (f"records/{books[3].id}", "records/99999999999", "nothing"):
        assert visitor.get(f"/api/v1/{path}").json["code"] == "not_found"


def test_a_program_lends_renews_holds_and_takes_back_under_the_rules_of_the_desk(program, admin, monkeypatch):
    client, copy, anna, ben = program(*tokens.SCOPES), make.copy(), make.patron(), make.patron("Second", "Ben")
    book, wish = {"barcode": copy.barcode}, {"card": ben.card.barcode, "record_id": copy.record_id}
    assert post(client, "renewals", **book) == (409, "not_on_loan")
    assert post(client, "loans", **book, card="1") == (409, "unknown_card")
    loan = post(client, "loans", **book, card=anna.card.barcode)["loan"]
    assert db.session.get(Loan, loan["id"]).lent_by_id == admin.user.id
    assert post(client, "loans", **book, card=ben.card.barcode) == (409, "out_to_another")
    with time_machine.travel(clock.now() + timedelta(days=3)):
        assert post(client, "renewals", **book)["loan"]["due_on"] > loan["due_on"]
        hold = post(client, "holds", **wish)["hold"]
        assert client.get(f"/api/v1/holds?patron_id={ben.id}").json["holds"] == [hold]
        assert [client.get(f"/api/v1/loans?patron_id={one.id}").json["total"] for one in (anna, ben)] == [1, 0]
        back = post(client, "returns", **book)
        assert (back["loan"]["state"], back["hold"]["id"], back["hold"]["state"]) == ("returned", hold["id"], "ready")
        assert post(client, f"holds/{hold['id']}/cancel")["hold"]["state"] == "cancelled"
        assert post(client, "returns", **book) == {"loan": None, "hold": None}
        assert checks.problems() == []

    monkeypatch.setattr(circulation, "PER_PAGE", 1)
    second = client.get("/api/v1/patrons?page=2").json
    assert (second["pages"], second["patrons"]) == (2, [client.get(f"/api/v1/patrons/{ben.id}").json])
    assert client.get("/api/v1/patrons?q=reader").json["patrons"][0]["cards"][0]["status"] == "valid"


def test_a_repeated_write_applies_once(program, address):
    client, copy, card = program("lend"), make.copy(), make.patron().card.barcode
    loan, headers = {"barcode": copy.barcode, "card": card}, {"Authorization": f"Bearer {client.secret}"}

    def send(_):
        return requests.post(f"{address}/api/v1/loans", json=loan, headers=headers | {"Idempotency-Key": "a"}).json()

    with ThreadPoolExecutor(4) as pool:
        assert len({answer["loan"]["id"] for answer in pool.map(send, range(4))}) == 1
    returned = post(client, "returns", "b", barcode=copy.barcode)
    post(client, "loans", "c", **loan)
    assert post(client, "returns", "b", barcode=copy.barcode) == returned, "and the new loan stays"
    assert post(client, "renewals", "b", barcode=copy.barcode) == (409, "key_reused")
    assert db.session.scalars(select(Loan.state).order_by(Loan.id)).all() == ["returned", "out"]
    assert post(program("lend"), "returns", "b", barcode=copy.barcode)["loan"]["id"] != returned["loan"]["id"]


def test_a_token_does_only_what_it_may_and_only_while_it_lasts(program, admin):
    def statuses(client):
        reads = (client.get(f"/api/v1/{path}") for path in ("class-suggestions", "patrons", "loans", "holds"))
        writes = (client.post(f"/api/v1/{path}", json={}) for path in ("loans", "returns", "renewals", "holds"))
        return [answer.status_code for answer in (*reads, *writes)]

    reader, lender, holder = program("read"), program("lend", expires_on=clock.today()), program("hold")
    assert statuses(reader) == [200, 200, 200, 200, 403, 403, 403, 403]
    assert statuses(lender) == [200, 403, 403, 403, 422, 422, 422, 403]
    assert statuses(holder) == [200, 403, 403, 403, 403, 403, 403, 422]
    assert reader.get("/patrons").status_code == 302
    assert reader.secret not in str(every_row()) + admin.get("/settings/sharing").text

    with time_machine.travel(clock.now() + timedelta(days=1)):
        assert set(statuses(lender)) == {401}
    admin.submit("/settings/sharing/tokens/revoke", {"token": tokens.listed()[0].id})
    assert set(statuses(reader)) == {401}
    with transaction():
        admin.user.level = "staff"
    assert set(statuses(holder)) == {401}


def test_a_refusal_names_no_patron_to_a_token_that_may_not_read(program):
    copy, lender = make.copy(), program("lend")
    post(lender, "loans", barcode=copy.barcode, card=make.patron(PRIVATE).card.barcode)
    second = {"barcode": copy.barcode, "card": make.patron().card.barcode}
    told = [client.post("/api/v1/loans", json=second).json["message"] for client in (lender, program("lend", "read"))]
    assert [PRIVATE in message for message in told] == [False, True]


def test_a_session_writes_only_with_its_csrf_token(staff):
    book = {"barcode": make.copy().barcode}
    assert post(staff, "returns", **book) == (400, "csrf")
    staff.submit("/nowhere")
    assert staff.post("/api/v1/returns", json=book, headers={"X-CSRFToken": staff.token}).status_code == 200


def test_a_body_that_cannot_be_read_is_refused_with_its_cause(program):
    client = program("lend")
    bodies = {
        "{": 400, "[" * 100_000: 400, "9" * 5000: 400, "[]": 422, "null": 422, '{"barcode": 1}': 422,
        '{"barcode": "\\u0000"}': 422, '{"barcode": "\\ud800"}': 409, '{"barcode": "1", "\\ud800": 1}': 422,
    }  # fmt: skip
    sent = {body: client.post("/api/v1/returns", data=body, content_type="application/json") for body in bodies}
    assert [answer.status_code for answer in sent.values()] == list(bodies.values())
    assert "barcode: Not a valid string." in sent['{"barcode": 1}'].json["message"]
    assert client.post("/api/v1/returns", data={"barcode": "1"}).json["code"] == "unsupported_media_type"


def test_class_suggestions_come_from_the_catalog(staff):
    for title in ("Bees of Crete", "Keeping bees", "Bees and honey"):
        make.record(title, "Hive, Mel", call_number="638.1 HIV")
    make.record("Odes", "Quill, Tom", call_number="821 QUI")
    found = staff.get("/api/v1/class-suggestions?title=More+bees&author=Hive,+Mel&author=Other,+An").json
    assert found["suggestions"][0]["call_number"].startswith("638")
