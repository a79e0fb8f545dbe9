"""The HTTP server. One event loop does all the reading and writing, so a slow connection holds no thread."""

import asyncio
import functools
import logging
import socket
import threading
import time
from collections.abc import Awaitable, Mapping
from contextlib import suppress
from http import HTTPStatus
from tempfile import SpooledTemporaryFile
from typing import Any
from urllib.parse import quote

from flask import Flask, Request
from tornado import httputil
from tornado.http1connection import HTTP1ConnectionParameters, HTTP1ServerConnection
from tornado.iostream import IOStream, StreamClosedError
from werkzeug.http import parse_cookie

from skoufas_web import limits
from skoufas_web.blueprints.shared import guards
from skoufas_web.cli.server import gateway, lanes
from skoufas_web.cli.server.connections import Connections
from skoufas_web.cli.server.entrance import Entrance
from skoufas_web.messages import N_
from skoufas_web.services.common import language
from skoufas_web.services.operations import network

IDLE_SECONDS = 120  # to send a visitor's form, or to take a piece of an answer
LAST_SECONDS = 5  # for running requests when the server stops, and for the rest of a body that was refused
BUSY = N_("The library’s computer is busy. Try again in a moment.")
REFUSALS = {
    413: N_("That is too large to send."),
    429: BUSY,
    500: N_("Something went wrong on our side. The server's log has the details."),
    503: BUSY,
    507: N_("Nothing was saved: the server’s disk is full."),
}
_HTTP = HTTP1ConnectionParameters(max_header_size=gateway.PIECE)
_log = logging.getLogger(__name__)


def serve(app: Flask, listener: socket.socket, stop: threading.Event, proxy: str | None = None) -> None:
    """Answer requests until `stop` is set. `proxy` is the address whose X-Forwarded headers are believed."""

    async def until_stopped() -> None:
        site = _Site(app, listener.getsockname(), proxy)
        entrance, door = Entrance(site.handle_stream, listener), app.extensions.get("door")
        while not stop.is_set():
            await asyncio.sleep(0.2)
            if door and entrance.follow(door) and not door.is_open:
                for stream, connection in list(site.connections.items()):
                    if not network.is_this_computer(connection.peer):
                        stream.close()
        entrance.close()
        if site.running:
            await asyncio.wait(site.running, timeout=LAST_SECONDS)
        for stream in list(site.connections):
            stream.close()
        await asyncio.sleep(0.01)  # for their readers to notice
        for lane in site.lanes.values():
            lane.close()

    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:  # not what Windows would choose
        runner.run(until_stopped())


class _Site(httputil.HTTPServerConnectionDelegate):
    def __init__(self, app: Flask, address: tuple[Any, ...], proxy: str | None) -> None:
        self.app, self.address, self.proxy = app, address, proxy
        self.connections = Connections()
        self.lanes = {name: lanes.Lane(ration) for name, ration in lanes.RATIONS.items()}
        self.running: set[asyncio.Task[None]] = set()
        self.session_in = functools.lru_cache(256)(self._session_in)
        self.words = functools.cache(self._words)

    def handle_stream(self, stream: IOStream, address: tuple[Any, ...]) -> None:
        self.connections.admit(stream, address[0], guards.network(address[0]))
        HTTP1ServerConnection(stream, _HTTP).start_serving(self)

    def start_request(self, server_conn: Any, request_conn: Any) -> httputil.HTTPMessageDelegate:
        return _Exchange(self, server_conn.stream, request_conn)

    def on_close(self, server_conn: Any) -> None:
        self.connections.pop(server_conn.stream, None)

    def _session_in(self, cookies: str) -> Mapping[str, Any]:
        name = self.app.config["SESSION_COOKIE_NAME"]
        value = parse_cookie(cookies).get(self.app.config.get("COOKIE_PREFIX", "") + name)  # the demo renames it
        request = Request({"HTTP_COOKIE": f"{name}={quote(value)}"}) if value else None
        return dict((request and self.app.session_interface.open_session(self.app, request)) or {})

    def _words(self, status: int) -> bytes:
        """In every language, since choosing one may need the database."""
        return "".join(f"{text}\n" for text in language.in_each(REFUSALS[status])).encode()


class _Exchange(httputil.HTTPMessageDelegate):
    """One request and its answer."""

    def __init__(self, site: _Site, stream: IOStream, http: Any) -> None:
        self.site, self.stream, self.http = site, stream, http
        self.body: SpooledTemporaryFile[bytes] | None = None
        self.size, self.is_answered = 0, False

    def headers_received(self, start_line: Any, headers: httputil.HTTPHeaders) -> None:
        self.connection = connection = self.site.connections.use(self.stream)
        self.told = told = gateway.environ(start_line, headers, connection.peer, self.site.address)
        if connection.peer == self.site.proxy:
            gateway.believe_proxy(told)
            connection.client = guards.network(told["REMOTE_ADDR"])
        session = self.site.session_in(told.get("HTTP_COOKIE", "")[:8192])
        connection.at_work = guards.is_at_work(session)
        self.largest = guards.largest_body(session, told["CONTENT_TYPE"])
        self.http.set_max_body_size(2 * limits.UPLOAD_BYTES)  # Tornado's own refusal gives no reason
        if length := headers.get("Content-Length", "0" if "Transfer-Encoding" in headers else ""):
            self.http.set_body_timeout(24 * 3600 if connection.at_work else IDLE_SECONDS)
            if length.isdecimal() and int(length[:20]) > self.largest:
                self.http.set_body_timeout(LAST_SECONDS)  # closing at once would lose the answer on its way
                self._refuse(413, Connection="close")

    def data_received(self, chunk: bytes) -> Awaitable[None]:
        self.size += len(chunk)
        if self.is_answered:
            pass
        elif self.size > self.largest:
            self._refuse(413, Connection="close")
        else:
            try:
                self.body = self.body or SpooledTemporaryFile(gateway.PIECE)  # noqa: SIM115
                self.body.write(chunk)
                self.body.flush()
            except OSError:
                self._refuse(507, Connection="close")
        return asyncio.sleep(0)  # or a fast sender would have the loop to itself

    def on_connection_close(self) -> None:
        if self.body:
            with suppress(OSError):
                self.body.close()

    def finish(self) -> None:
        if self.is_answered:
            self.on_connection_close()
            self.stream.close()
            return
        if self.body:
            self.body.seek(0)
            self.told |= {"wsgi.input": self.body, "CONTENT_LENGTH": str(self.size)}
        task = asyncio.create_task(self._answer())
        self.site.running.add(task)
        task.add_done_callback(self.site.running.discard)

    async def _answer(self) -> None:
        told, connection = self.told, self.connection
        lane = self.site.lanes[lanes.name_for(told["REQUEST_METHOD"], told["PATH_INFO"], connection.at_work)]
        try:
            async with lane.place(connection.client) as turn:
                await self._send(lane, turn)
        except lanes.Full as full:
            self._refuse(full.status, **{"Retry-After": str(full.seconds)})
        except (StreamClosedError, TimeoutError):
            self.stream.close()
        except Exception:
            _log.exception("An answer could not be finished")
            if self.is_answered:
                self.stream.close()  # so that half a file does not pass for a whole one
            else:
                self._refuse(500)
        finally:
            self.on_connection_close()
        if not self.stream.closed():
            self.http.finish()

    async def _send(self, lane: lanes.Lane, turn: asyncio.Semaphore) -> None:
        answer = gateway.Answer(self.site.app, self.told)
        try:
            self.connection.is_being_answered = True
            async with turn:
                if self.stream.closed() and self.told["REQUEST_METHOD"] == "GET":
                    return  # a search that the next letter has replaced
                piece = await lane.run(functools.partial(answer.begin, at_once=not self.connection.at_work))
            self.connection.is_being_answered = False
            code, _, reason = answer.status.partition(" ")
            sent = self._write_head(int(code), reason, answer.headers, piece)
            while not answer.is_whole:
                self.stream.set_nodelay(True)
                await self._until_taken(sent)
                sent = self.http.write(await lane.run(answer.more))
        finally:
            self.connection.is_being_answered = False
            if not answer.is_whole:
                lane.run(answer.close)

    async def _until_taken(self, sent: asyncio.Future[None]) -> None:
        """Tornado never settles `sent` if the connection closes meanwhile."""
        self.http.set_close_callback(lambda: None if sent.done() else sent.set_exception(StreamClosedError()))
        if self.stream.closed():
            raise StreamClosedError
        await asyncio.wait_for(sent, IDLE_SECONDS)

    def _refuse(self, status: int, **more: str) -> None:
        words = self.site.words(status)
        plain = {"Content-Type": "text/plain; charset=utf-8", "Content-Length": str(len(words))}
        headers = httputil.HTTPHeaders({**plain, "Cache-Control": "no-store", **more})
        is_head = self.told["REQUEST_METHOD"] == "HEAD"
        self._write_head(status, HTTPStatus(status).phrase, headers, b"" if is_head else words)

    def _write_head(self, code: int, reason: str, headers: httputil.HTTPHeaders, piece: bytes) -> asyncio.Future[None]:
        self.is_answered = True
        headers["Server"], headers["Date"] = "Skoufas", _date(int(time.time()))
        return self.http.write_headers(httputil.ResponseStartLine("HTTP/1.1", code, reason), headers, piece)


_date = functools.lru_cache(1)(httputil.format_timestamp)
