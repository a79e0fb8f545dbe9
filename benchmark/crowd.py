"""More visitors than the server has room for, on loopback: downloads, searches, sign-ins and stalled connections."""

import re
import socket
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPException
from itertools import cycle
from urllib.parse import urlencode

DOWNLOADS, SEARCHERS, SIGN_INS, STALLED = 24, 120, 50, 500
NAME = f"{DOWNLOADS} downloads, {SEARCHERS} searchers, {SIGN_INS} sign-ins and {STALLED} stalled connections"
PAUSE_SECONDS = 0.25  # after a refusal: far less than Retry-After asks for

Ask = Callable[[HTTPConnection], None]


@dataclass
class Answers:
    refusals: list[float] = field(default_factory=list)  # the seconds that each took
    wrong: int = 0


@contextmanager
def pressing(port: int, searches: list[str]) -> Iterator[Answers]:
    answers, stop, words, sign_in = Answers(), threading.Event(), cycle(searches), _wrong_sign_in(port)
    asks: list[Ask] = [
        *[lambda one: one.request("GET", "/exports/search")] * DOWNLOADS,
        *[lambda one: one.request("GET", f"/catalog?{urlencode({'q': next(words)})}")] * SEARCHERS,
        *[sign_in] * SIGN_INS,
    ]
    with ExitStack() as stack, ThreadPoolExecutor(len(asks)) as pool:
        try:
            for _ in range(STALLED):
                stack.enter_context(socket.create_connection(("127.0.0.1", port))).sendall(b"GET /catalog HTTP/1.1\r\n")
            visitors = [pool.submit(_keep_asking, port, ask, answers, stop) for ask in asks]
            yield answers
        finally:
            stop.set()
    answers.wrong = sum(visitor.result() for visitor in visitors)


def _wrong_sign_in(port: int) -> Ask:
    with closing(HTTPConnection("127.0.0.1", port)) as connection:
        connection.request("GET", "/login")
        page = connection.getresponse()
        token = re.findall(r'name="csrf_token"[^>]*value="([^"]+)"', page.read().decode())[0]
    cookie = page.headers["Set-Cookie"].partition(";")[0]
    headers = {"Cookie": cookie, "Content-Type": "application/x-www-form-urlencoded"}

    def ask(connection: HTTPConnection) -> None:
        form = {"csrf_token": token, "username": f"nobody{time.monotonic_ns()}", "password": "not a password"}
        connection.request("POST", "/login", urlencode(form), headers)

    return ask


def _keep_asking(port: int, ask: Ask, answers: Answers, stop: threading.Event) -> int:
    """Counts the answers that are neither a page nor a refusal with Retry-After."""
    wrong = 0
    with closing(HTTPConnection("127.0.0.1", port, timeout=600)) as connection:
        while not stop.is_set():
            started = time.perf_counter()
            try:
                ask(connection)
                (reply := connection.getresponse()).read()
            except (ConnectionError, HTTPException):  # closed to make room, so a browser would open another
                connection.close()
                continue
            if reply.status in (429, 503) and reply.headers["Retry-After"]:
                answers.refusals.append(time.perf_counter() - started)
                stop.wait(PAUSE_SECONDS)
            else:
                wrong += reply.status not in (200, 302)
    return wrong
