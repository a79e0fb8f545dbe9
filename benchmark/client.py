"""A browser, as far as the server can tell: one connection that stays open, and its cookies."""

import re
import time
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from typing import NamedTuple
from urllib.parse import urlencode
from uuid import uuid4

PASSWORD = "a passphrase for the benchmark"
PATIENCE_SECONDS = 180


class WrongAnswer(Exception):
    """A quick answer counts for nothing if it is not the right one."""


class Reply(NamedTuple):
    text: str
    seconds: float


class Client:
    def __init__(self, port: int, username: str = "") -> None:
        self._connection = HTTPConnection("127.0.0.1", port, timeout=PATIENCE_SECONDS)
        self._cookies = SimpleCookie()
        self._token = ""
        if username:
            self._take_token()
            self.post("/login", username=username, password=PASSWORD)
            self._take_token()  # signing in has changed it

    def get(self, path: str, **query: str) -> Reply:
        return self._ask("GET", f"{path}?{urlencode(query)}" if query else path, None, {}, 200)

    def post(self, path: str, **fields: str) -> Reply:
        """Send a form that leads to another page."""
        return self._ask("POST", path, fields, {}, 302)

    def scan(self, barcode: str, card: str, expected: str) -> Reply:
        fields = {"barcode": barcode, "card": card, "key": uuid4().hex}
        reply = self._ask("POST", "/desk/scan", fields, {"HX-Request": "true"}, 200)
        if f'data-outcome="{expected}"' not in reply.text:
            raise WrongAnswer(f"{barcode} was not {expected}: {' '.join(reply.text.split())[:300]}")
        return reply

    def _take_token(self) -> None:
        if not (found := re.search(r'name="csrf_token"[^>]*value="([^"]+)"', self.get("/login").text)):
            raise WrongAnswer("The sign-in page has no form")
        self._token = found[1]

    def _ask(self, method: str, path: str, form: dict[str, str] | None, headers: dict[str, str], status: int) -> Reply:
        headers["Accept-Language"] = "en"
        if self._cookies:
            headers["Cookie"] = "; ".join(f"{name}={one.coded_value}" for name, one in self._cookies.items())
        if form:
            headers["Content-Type"] = "application/x-www-form-urlencoded"
        body = urlencode(form | {"csrf_token": self._token}).encode() if form else None
        started = time.perf_counter()
        try:
            self._connection.request(method, path, body, headers)
            response = self._connection.getresponse()
            content = response.read()
        except OSError:
            self._connection.close()  # the next request opens it again
            raise
        seconds = time.perf_counter() - started
        for cookie in response.headers.get_all("Set-Cookie", []):
            self._cookies.load(cookie)
        if response.status != status:
            raise WrongAnswer(f"{method} {path} answered {response.status}")
        return Reply(content.decode(), seconds)
