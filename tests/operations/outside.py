"""Talking to real servers, and looking at what they have stored."""

import io
import re
import time
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from typing import NamedTuple
from urllib.parse import urlencode

from sqlalchemy import func, select
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from skoufas_web.models.base import Model
from skoufas_web.models.database import db
from tests.support import PASSWORD

_CHANGED_BY_A_RESTORE = {"audit_entries", "login_sessions", "daily_runs"}


class Reply(NamedTuple):
    status: int
    text: str
    url: str
    headers: object


class Browser:
    """One visitor with their own cookies, which go to every port, as a browser's do."""

    def __init__(self, server, cookies=None, headers=None):
        self.url, self.token = server.url, ""
        self.cookies = cookies or urllib.request.HTTPCookieProcessor()
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}), self.cookies)
        self.opener.addheaders = list((headers or {}).items())

    def get(self, path, body=None, headers=None):
        try:
            answer = self.opener.open(urllib.request.Request(self.url + path, body, headers or {}), timeout=60)
        except urllib.error.HTTPError as error:
            answer = error
        with answer:
            reply = Reply(answer.status, answer.read().decode(errors="replace"), answer.url, answer.headers)
        if token := re.search(r'name="csrf_token" value="(.+?)"', reply.text):
            self.token = token[1]
        return reply

    def post(self, path, /, headers=None, **fields):
        return self.get(path, urlencode({"csrf_token": self.token, **fields}).encode(), headers)

    def try_password(self, name, password):
        self.get("/login")
        return self.post("/login?next=/password", username=name, password=password)

    def sign_in(self, name="admin", password=PASSWORD):
        assert self.try_password(name, password).url.endswith("/password")
        return self

    def at(self, server):
        """The same browser, sent to another server."""
        other = Browser(server, self.cookies)
        other.token = self.token
        return other

    def send_scan(self, barcode, card="", key=""):
        return self.post("/desk/scan", {"HX-Request": "true"}, barcode=barcode, card=card, key=key)

    def scan(self, *args, **options):
        reply = self.send_scan(*args, **options)
        assert reply.status == 200, reply.text
        return re.search(r'data-outcome="(\w+)"', reply.text)[1]

    def start_import(self, sheet):
        """Upload and confirm. Returns the import's path."""
        file = FileStorage(io.BytesIO(sheet.encode()), "books.csv")
        boundary, body = encode_multipart({"csrf_token": self.token, "files": file})
        preview = self.get("/imports", body, {"Content-Type": f'multipart/form-data; boundary="{boundary}"'})
        path = preview.url.removeprefix(self.url)
        self.post(path, confirm="1", mode="upsert", links="replace", create_names="y", encoding="", date_order="")
        return path


def sheet_of_books(count):
    return "Title,Author,Year\n" + "".join(f'Harbour tales {n},"Writer{n}, Anna",1990\n' for n in range(count))


def together(*actions):
    """Run the actions at the same moment, and give their results."""
    start = Barrier(len(actions))

    def run(action):
        start.wait()
        return action()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(run, actions))


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return result


def stored(column, *conditions):
    """What the database has now, whoever wrote it."""
    with db.engine.connect() as connection:
        return connection.scalars(select(column).where(*conditions).order_by(column)).all()


def count(model, *conditions):
    with db.engine.connect() as connection:
        return connection.scalar(select(func.count(model.id)).where(*conditions))


def everything():
    """Every row, as the models read it."""
    with db.engine.connect() as connection:
        return {
            name: list(map(tuple, connection.execute(table.select().order_by(table.c.id))))
            for name, table in Model.metadata.tables.items()
            if name not in _CHANGED_BY_A_RESTORE
        }
