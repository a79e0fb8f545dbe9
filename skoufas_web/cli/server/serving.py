"""A server's life: listening, opening the library, its background work, and stopping."""

import errno
import gc
import logging
import signal
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from flask import Flask, current_app

from skoufas_web import instance
from skoufas_web.cli import daily
from skoufas_web.cli.server import intake, opening, running
from skoufas_web.messages import Refusal
from skoufas_web.models.database import cause, db
from skoufas_web.services.common import language
from skoufas_web.services.operations import network

Ready = Callable[[str, list[str]], None]  # it is given the address, and lines for whoever started the server


def run(host: str | None, port: int | None, *, demo: bool = False, proxy: str | None = None, ready: Ready) -> None:
    """Serve until a signal or `skoufas stop`. With no host, an admin chooses who may connect."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # until it is ready, so that what is half open is closed
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    proxy, stop = network.proxy_address(proxy), threading.Event()
    is_fixed = host is not None or bool(demo or proxy)
    choice = network.Choice(port=network.DEMO_PORT) if demo else network.chosen(instance.default_folder())
    if host is None:
        host = network.THIS_COMPUTER if is_fixed else choice.host
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(host, port or choice.port or network.PORT))
        address = _address(listener)
        app, advice = _open_demo(stack) if demo else opening.open_library(address)
        stack.callback(_close, app)
        app.extensions["door"] = network.Door(listener.getsockname()[0], listener.getsockname()[1], is_fixed)
        _tune_interpreter()
        for stopping in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stopping, lambda *_: stop.set())
        ready(address, advice)
        threading.Thread(target=running.watch, args=(Path(app.instance_path), stop), daemon=True).start()
        threading.Thread(target=_in_the_background, args=(app, demo), name="daily job", daemon=True).start()
        intake.serve(app, listener, stop, proxy)


def _tune_interpreter() -> None:
    gc.freeze()  # the modules stay, so they need never be searched for garbage
    gc.set_threshold(20_000)  # nor an import's rows, over and over
    sys.setswitchinterval(0.001)  # beside a busy thread, a scan waits this long after each call to the database


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=1024)
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise Refusal(
                "Port %(port)s is in use. Skoufas may be running already; if not, choose another with --port.",
                code="port_in_use",
                port=port,
            ) from error
        raise Refusal("Skoufas cannot listen on %(host)s: %(cause)s", host=host, cause=cause(error)) from error


def _address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _open_demo(stack: ExitStack) -> tuple[Flask, list[str]]:
    from skoufas_web import demo

    app, password = stack.enter_context(demo.library())
    logins = [f"  {name:<8} password: {password}" for name in demo.LOGINS]
    return app, ["This is a demo: nothing that you change is kept. Sign in as", *logins]


def _in_the_background(app: Flask, is_demo: bool) -> None:
    from skoufas_web.importing import runs
    from skoufas_web.search import live

    for head_start in (live.warm, _compile_pages, runs.sweep):
        with app.app_context(), suppress(Exception):  # each is done again when it is needed, and reported then
            head_start()
    if not is_demo:
        daily.keep_running(app)


def _compile_pages() -> None:
    for name in current_app.jinja_env.list_templates(extensions=["html"]):
        current_app.jinja_env.get_template(name)
    language.load_all()


def _close(app: Flask) -> None:
    """When its last connection closes, SQLite folds its log into the database file."""
    with app.app_context():
        db.engine.dispose()
