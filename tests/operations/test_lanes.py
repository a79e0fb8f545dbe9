"""Nobody can hold up the desk. The server is real; its application waits until the test lets it go on."""

import http.client
import socket
import threading
from contextlib import ExitStack, closing
from select import select

import pytest
from flask import Flask, Response, request

from skoufas_web.blueprints.shared import guards
from skoufas_web.cli.server import connections, gateway, intake
from skoufas_web.cli.server.lanes import RATIONS
from tests.operations.outside import wait_for

LARGE = 64 * gateway.PIECE  # more than the system's buffers take


class Served:
    def __init__(self, app, stack):
        self.stack, self.go_on, self.streams_ended = stack, threading.Event(), []
        site = Flask(__name__)
        site.secret_key = app.secret_key
        guards.init_app(site)
        site.add_url_rule("/<path:path>", "any", self._view, methods=["GET", "POST"])
        listener, stop = stack.enter_context(socket.create_server(("127.0.0.1", 0), backlog=1024)), threading.Event()
        self.port = listener.getsockname()[1]
        thread = threading.Thread(target=intake.serve, args=(site, listener, stop, "127.0.0.1"))
        thread.start()
        for ending in (thread.join, stop.set, self.go_on.set):
            stack.callback(ending)

    def _view(self, path):
        if "wait" in request.args:
            self.go_on.wait()
        if "stream" in request.args:
            return Response(self._stream(request.args["stream"]))
        return f"{request.remote_addr} {request.path} {len(request.form.get('text', ''))}"

    def _stream(self, how):
        try:
            yield from [bytes(gateway.PIECE)] * (LARGE // gateway.PIECE)
            if how == "broken":
                raise ValueError
        finally:
            self.streams_ended.append(how)

    def ask(self, path, method="GET", client="192.0.2.1", body=None, **headers):
        connection = self.stack.enter_context(closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)))
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        connection.request(method, path, body, {"X-Forwarded-For": client, **form, **headers})
        return connection


@pytest.fixture
def served(app):
    with ExitStack() as stack:
        yield Served(app, stack)


@pytest.fixture
def clerk(staff):
    return {"Cookie": f"skoufas={staff.get_cookie('skoufas').value}"}


def answered(asked, count):
    """Waits until so many of them have an answer."""
    wait_for(lambda: len(select([one.sock for one in asked], [], [], 0)[0]) >= count)
    return [one.getresponse() for one in asked if select([one.sock], [], [], 0)[0]]


@pytest.mark.parametrize(
    ("lane", "method", "path"),
    [("downloads", "GET", "/exports/search"), ("pages", "GET", "/a/later/protocol"), ("forms", "POST", "/login")],
)
def test_visitors_past_their_ration_are_refused_at_once_and_the_desk_goes_on(served, clerk, lane, method, path):
    ration = RATIONS[lane]
    of_one = [served.ask(f"{path}?wait", method) for _ in range(ration.each + 18)]
    refused = answered(of_one, 18)
    assert [(one.status, one.headers["Retry-After"]) for one in refused] == [(429, "5")] * 18
    assert "busy" in refused[0].read().decode()
    room = ration.in_all - ration.each
    of_many = [served.ask(f"{path}?wait", method, f"198.51.100.{n}") for n in range(room + 2)]
    assert [(one.status, one.headers["Retry-After"]) for one in answered(of_many, 2)] == [(503, "5")] * 2

    for wanted in ("/desk/scan", path):
        assert served.ask(wanted, method, **clerk).getresponse().status == 200
    assert served.ask("/healthz").getresponse().status == 200
    served.go_on.set()
    wait_for(lambda: served.ask(path, method).getresponse().status == 200)


def test_a_scan_is_served_while_the_searches_of_staff_wait(served, clerk):
    for path in ("/catalog?wait", "/browse/classes/8?wait") * 20:
        served.ask(path, **clerk)
    assert served.ask("/desk/scan", "POST", **clerk).getresponse().status == 200


def test_pages_in_a_row_are_never_rationed_and_downloads_are_by_the_minute(served):
    def statuses(path, count):
        connection, seen = served.ask("/healthz"), []
        connection.getresponse().read()
        for _ in range(count):
            connection.request("GET", path)
            (reply := connection.getresponse()).read()
            seen.append(reply.status)
        return seen, reply.headers["Retry-After"]

    assert statuses("/catalog", 700) == ([200] * 700, None)
    most = RATIONS["downloads"].each_a_minute
    seen, seconds = statuses("/exports/search", most + 1)
    assert seen == [200] * most + [429]
    assert 1 <= int(seconds) <= 61


def test_connections_that_never_finish_asking_make_room_for_the_desk(served, clerk, monkeypatch):
    monkeypatch.setattr(connections, "MOST", 20)
    desk = served.ask("/desk", **clerk)
    desk.getresponse().read()
    for start in (b"GET /catalog HTTP/1.1\r\nHost: ", b"POST /login HTTP/1.1\r\nContent-Length: 99\r\n\r\na") * 30:
        served.stack.enter_context(socket.create_connection(("127.0.0.1", served.port))).sendall(start)
    assert served.ask("/desk/scan", "POST", **clerk).getresponse().status == 200
    desk.request("POST", "/desk/scan", headers=clerk)
    assert desk.getresponse().status == 200


def test_a_visitor_who_does_not_read_keeps_neither_a_thread_nor_the_database(served):
    unread = [served.ask("/exports/search?stream=whole") for _ in range(3)]
    wait_for(lambda: len(served.streams_ended) == 3)
    assert served.ask("/exports/search").getresponse().status == 200
    assert len(unread[0].getresponse().read()) == LARGE


def test_a_stream_is_ended_when_its_reader_leaves_and_a_broken_one_never_looks_whole(served, clerk):
    leaving = served.ask("/backups?stream=left", **clerk)
    leaving.getresponse().close()
    leaving.close()
    wait_for(lambda: served.streams_ended == ["left"])
    assert len(served.ask("/backups?stream=whole", **clerk).getresponse().read()) == LARGE
    with pytest.raises((http.client.IncompleteRead, ConnectionError)):
        served.ask("/backups?stream=broken", **clerk).getresponse().read()
    assert served.ask("/exports/search?stream=broken").getresponse().status == 500


def test_a_form_with_no_file_has_its_own_limit_however_it_is_sent(served, clerk):
    def send(size, chunked):
        body = b"text=" + b"x" * (size - 5)
        reply = served.ask("/save", "POST", body=iter([body]) if chunked else body, **clerk).getresponse()
        return reply.status, reply.read().decode()

    for chunked in (False, True):
        assert send(guards.TEXT_BYTES, chunked) == (200, f"192.0.2.1 /save {guards.TEXT_BYTES - 5}")
        assert send(guards.TEXT_BYTES + 1, chunked)[0] == 413
    assert served.ask("/save", "POST", **clerk, **{"Content-Length": "30000000"}).getresponse().status == 413


@pytest.mark.parametrize(
    ("forwarded", "address"),
    [
        ("198.51.100.1, 192.0.2.7", "192.0.2.7"),
        ("192.0.2.7:4711", "192.0.2.7"),
        ("[2001:db8::1]:4711", "2001:db8::1"),
        ("unknown", "127.0.0.1"),
    ],
)
def test_the_visitor_is_the_last_address_that_the_proxy_names(served, forwarded, address):
    reply = served.ask("/%CE%B1", client=forwarded, X_Forwarded_For="203.0.113.9").getresponse()
    assert reply.read().decode() == f"{address} /α 0"
