"""Starting the server in the background, and finding the page to open on it."""

import http.client
import json
import logging
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from skoufas_web import instance
from skoufas_web.cli import open_library
from skoufas_web.cli.desktop import page
from skoufas_web.cli.server import running
from skoufas_web.messages import Message, Refusal
from skoufas_web.services.operations import network

WAIT_SECONDS = 600  # an upgrade first backs the library up


def start(folder: Path, port: int | None = None) -> str:
    """The address of the library's server. Launchers take turns, so two clicks start one server."""
    instance.make(folder)
    with closing(sqlite3.connect(folder / "launch.lock", timeout=WAIT_SECONDS)) as turn:
        turn.execute("BEGIN EXCLUSIVE")
        if port:
            network.choose(folder, replace(network.chosen(folder), port=port))
            if urlsplit(running.last_address(folder)).port != port:
                running.stop_all(folder)
        if running.is_served(folder):
            return running.last_address(folder) or f"http://127.0.0.1:{network.chosen(folder).port or network.PORT}"
        return _start_apart(folder)


def command(*words: str, python: str = sys.executable) -> list[str]:
    return [python, "-P", "-m", "skoufas_web", *words]


def _start_apart(folder: Path) -> str:
    """The server outlives this process and its terminal. It says one line, when it is ready or has failed."""
    apart: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
    server = subprocess.Popen(
        command("serve-apart"),
        cwd=folder,
        env=os.environ | {"SKOUFAS_INSTANCE": str(folder)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        **apart,
    )
    assert server.stdout
    with server.stdout as said:
        report = json.loads(said.readline() or "{}")
    if "address" in report:
        return report["address"]
    status = server.wait()
    if "problem" in report:
        problem = Message.from_json(report["problem"])
        raise Refusal(problem.text, **problem.values)
    raise Refusal("The server ended with status %(status)s, and gave no reason.", status=status)


def serve_apart() -> None:
    """The other side of `_start_apart`."""
    from skoufas_web.cli.server import serving

    def report(**news: Any) -> None:
        print(json.dumps(news), flush=True)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # nobody is listening any more

    try:
        serving.run(None, None, ready=lambda address, _: report(address=address))
    except Exception as error:
        logging.getLogger(__name__).exception("The server has failed")
        report(problem=_in_plain_words(error).to_json())
        sys.exit(1)


def _in_plain_words(error: Exception) -> Message:
    if isinstance(error, Refusal) and error.code == "port_in_use":
        return Message(
            "Another program is using port %(port)s. Close it, or restart the computer. If that does not help, "
            "give Skoufas another port with the command: skoufas open --port %(other)s",
            port=(port := error.message.values["port"]),
            other=8080 if port != 8080 else 8081,
        )
    return page.reason(error)


def health(address: str, seconds: float = WAIT_SECONDS) -> int:
    """The status of /healthz. A server that is still starting answers once it is ready. No proxy is asked."""
    try:
        with closing(http.client.HTTPConnection(urlsplit(address).netloc, timeout=seconds)) as connection:
            connection.request("GET", "/healthz")
            return connection.getresponse().status
    except (OSError, http.client.HTTPException) as error:
        raise Refusal(
            "The library is in use, but no server answers at %(address)s. Try again in a minute, or restart the "
            "computer.",
            address=address,
        ) from error


def first_page(folder: Path, address: str, forgotten_password: bool) -> str:
    from skoufas_web.services.logins import one_time_codes
    from skoufas_web.services.operations import rescue, way_in

    is_well = health(address) == 200
    if (code_file := folder / rescue.CODE_FILE).exists():
        return f"/rescue?code={code_file.read_text('utf-8').strip()}"
    if not is_well:
        return "/"  # which says what is wrong
    open_library(migrate=False)
    if not way_in.admins():
        return f"/setup/{one_time_codes.for_setup()}"
    return f"/way-in?code={way_in.offer(folder)}" if forgotten_password else "/"
