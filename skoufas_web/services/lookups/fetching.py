"""The one way out to the internet: a GET with bounds on its time, its size and where it may be sent on to."""

import queue
import threading
import time
import urllib.request
from http.client import HTTPException
from typing import NamedTuple
from urllib.parse import urljoin, urlsplit

from flask import current_app

from skoufas_web.limits import MEGABYTE
from skoufas_web.messages import Refusal

SECONDS, BYTES, REDIRECTS = 10, 2 * MEGABYTE, 3
_HEADERS = {"User-Agent": "Skoufas (library catalog)"}


class Reply(NamedTuple):
    status: int
    body: bytes
    retry_after: str


def get(url: str) -> Reply:
    """Raises Refusal, whose words never hold the address, since that may hold a key.

    The work has a thread of its own, because no timeout covers a name look-up or headers that trickle in.
    """
    seconds = current_app.config.get("LOOKUP_SECONDS", SECONDS)
    outcome: queue.SimpleQueue[Reply | Refusal] = queue.SimpleQueue()

    def work() -> None:
        try:
            outcome.put(_follow(url, time.monotonic() + seconds))
        except Refusal as refusal:
            outcome.put(refusal)
        except OSError as error:
            cause = getattr(error, "reason", error)
            outcome.put(
                _late() if isinstance(cause, TimeoutError) else _unreachable(getattr(cause, "strerror", None) or cause)
            )
        except (HTTPException, ValueError) as error:
            outcome.put(_unreachable(type(error).__name__))

    threading.Thread(target=work, name="look-up", daemon=True).start()
    try:
        reply = outcome.get(timeout=seconds)
    except queue.Empty:
        raise _late() from None
    if isinstance(reply, Refusal):
        raise reply
    return reply


def _follow(url: str, deadline: float) -> Reply:
    opener = urllib.request.OpenerDirector()  # with none of the handlers that redirect, or open files
    for handler in (
        urllib.request.ProxyHandler,
        urllib.request.HTTPHandler,
        urllib.request.HTTPSHandler,
        urllib.request.UnknownHandler,
    ):
        opener.add_handler(handler())
    for _ in range(REDIRECTS + 1):
        with opener.open(urllib.request.Request(url, headers=_HEADERS), timeout=_left(deadline)) as response:
            if response.status not in (301, 302, 303, 307, 308):
                body = bytearray()
                while _left(deadline) and (part := response.read1(65536)):
                    if len(body := body + part) > BYTES:
                        raise Refusal("Its answer is too large.", code="too_large")
                return Reply(response.status, bytes(body), response.headers.get("Retry-After", ""))
            target = urljoin(url, response.headers.get("Location", ""))
        if not is_same_server(url, target):
            raise Refusal("It sends us on to another server, which we do not follow.", code="redirect")
        url = target
    raise Refusal("It sends us round in circles.", code="redirect")


def is_same_server(url: str, target: str) -> bool:
    """A step up from http to https on the usual ports counts as the same."""
    here, there = urlsplit(url), urlsplit(target)
    steps_up = (here.scheme, there.scheme, here.port) == ("http", "https", None)
    return here.netloc.lower() == there.netloc.lower() and (here.scheme == there.scheme or steps_up)


def _left(deadline: float) -> float:
    if (left := deadline - time.monotonic()) <= 0:
        raise _late()
    return left


def _late() -> Refusal:
    return Refusal("It did not answer in time.", code="late")


def _unreachable(cause: object) -> Refusal:
    return Refusal("It cannot be reached (%(cause)s).", code="unreachable", cause=str(cause)[:200])
