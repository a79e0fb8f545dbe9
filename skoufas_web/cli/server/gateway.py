"""WSGI: what the application is told of a request, and its answer taken a piece at a time."""

import contextvars
import io
import ipaddress
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import Any
from urllib.parse import unquote, urlsplit
from wsgiref.types import WSGIApplication, WSGIEnvironment

from tornado.httputil import HTTPHeaders, RequestStartLine

PIECE = 256 * 1024


def environ(line: RequestStartLine, headers: HTTPHeaders, peer: str, own: tuple[Any, ...]) -> WSGIEnvironment:
    path, _, query = line.path.partition("?")
    if not path.startswith("/"):
        with suppress(ValueError):
            path = urlsplit(path).path
    # A name with an underscore would pass for the one with a hyphen, which a proxy may have vouched for.
    told: WSGIEnvironment = {
        "HTTP_" + name.upper().replace("-", "_"): value for name, value in headers.items() if "_" not in name
    }
    told.pop("HTTP_TRANSFER_ENCODING", None)
    told.pop("HTTP_CONTENT_LENGTH", None)
    return told | {
        "REQUEST_METHOD": line.method,
        "SCRIPT_NAME": "",
        "PATH_INFO": "/" + unquote(path, "latin-1").lstrip("/"),
        "QUERY_STRING": query,
        "CONTENT_TYPE": told.pop("HTTP_CONTENT_TYPE", ""),
        "REMOTE_ADDR": peer,
        "SERVER_NAME": own[0],
        "SERVER_PORT": str(own[1]),
        "SERVER_PROTOCOL": line.version,
        "wsgi.version": (1, 0),
        "wsgi.url_scheme": "http",
        "wsgi.input": io.BytesIO(),
        "wsgi.errors": sys.stderr,
        "wsgi.multithread": True,
        "wsgi.multiprocess": False,
        "wsgi.run_once": False,
    }


def believe_proxy(told: WSGIEnvironment) -> None:
    """Only the last of each header's values is the proxy's own."""
    address, scheme, host = (
        told.get(f"HTTP_X_FORWARDED_{name}", "").rpartition(",")[2].strip() for name in ("FOR", "PROTO", "HOST")
    )
    if address.count(":") == 1 or address.startswith("["):  # some proxies add the port
        address = address.removeprefix("[").partition("]" if address.startswith("[") else ":")[0]
    with suppress(ValueError):
        told["REMOTE_ADDR"] = str(ipaddress.ip_address(address))
    if scheme in ("http", "https"):
        told["wsgi.url_scheme"] = scheme
    if host:
        told["HTTP_HOST"] = host


class Answer:
    """Any thread may take the next piece, so none is held while a slow reader takes the last one."""

    def __init__(self, app: WSGIApplication, told: WSGIEnvironment) -> None:
        self.app, self.told = app, told
        self.status, self.headers, self.is_whole = "", HTTPHeaders(), False
        self._context, self._held = contextvars.Context(), ExitStack()
        self._chunks: Iterator[bytes] = iter(())

    def begin(self, *, at_once: bool) -> bytes:
        """With `at_once`, a stream is first written to a file, so that its reader cannot keep the database open."""
        return self._context.run(self._begin, at_once)

    def more(self) -> bytes:
        return self._context.run(self._piece)

    def close(self) -> None:
        self._context.run(self._held.close)

    def _begin(self, at_once: bool) -> bytes:
        body = self.app(self.told, self._start)
        self._held.callback(getattr(body, "close", lambda: None))
        self._chunks = iter(body)
        first = self._piece()
        if at_once and not self.is_whole and "Content-Length" not in self.headers:
            self.headers["Content-Length"] = str(len(first) + self._put_aside(self._chunks))
        return first

    def _start(self, status: str, headers: list[tuple[str, str]], _error: object = None) -> Any:
        self.status, self.headers = status, HTTPHeaders()
        for name, value in headers:
            self.headers.add(name, value.strip())

    def _piece(self) -> bytes:
        parts, size = [], 0
        for chunk in self._chunks:
            parts.append(chunk)
            if (size := size + len(chunk)) >= PIECE:
                break
        else:
            self.is_whole = True
            self._held.close()
        return b"".join(parts)

    def _put_aside(self, chunks: Iterable[bytes]) -> int:
        with self._held:
            self._held = ExitStack()
            file = self._held.enter_context(SpooledTemporaryFile(PIECE))  # noqa: SIM115
            size = sum(map(file.write, chunks))
        file.seek(0)
        self._chunks = iter(partial(file.read, PIECE), b"")
        return size
