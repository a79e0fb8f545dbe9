"""A throwaway library, driven through the `skoufas` command and its server."""

import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit
from uuid import uuid4

from benchmark import files, processes
from benchmark.client import PASSWORD, Client, WrongAnswer
from benchmark.processes import Cost

SKOUFAS = Path(sys.executable).with_name("skoufas")
ADMIN = "admin"
START_SECONDS = 60


@dataclass
class Server:
    port: int
    megabytes: float = 0  # its peak, once it has stopped


class Library:
    def __init__(self, folder: Path, database_url: str) -> None:
        self.folder = folder
        self.environment = os.environ | {"SKOUFAS_INSTANCE": str(folder), "SKOUFAS_DATABASE_URL": database_url}

    def run(self, *words: object, output: Path | None = None, typed: str = "") -> Cost:
        return processes.run([SKOUFAS, *words], self.environment, output, typed)

    def load(self, path: Path) -> Cost:
        """Import a file, in which only empty rows may be passed over."""
        report = self.folder / "report.json"
        cost = self.run("import", path, "--json", output=report)
        counts = json.loads(report.read_bytes())
        if counts["created"] != counts["read"] - counts["empty"]:
            raise WrongAnswer(f"{path.name} was not imported whole: {counts}")
        return cost

    def open_for_business(self) -> None:
        """Add an admin, and run the daily job so that the server does not make its backup while it is timed."""
        self.add_user(ADMIN, "admin")
        self.run("daily")

    def add_user(self, name: str, level: str) -> None:
        self.run("user", "add", name, "--level", level, "--password-stdin", typed=PASSWORD)

    def add_copy_code(self) -> None:
        """A new code replaces one that was never used, so a book comes first."""
        self.load(files.write_catalog(self.folder / "first.dbf", 1))
        with self.serving() as server:
            Client(server.port, ADMIN).post("/settings/barcodes", kind="copy", code=files.COPY_CODES[1])

    def add_patrons_and_loans(self, size: files.Size) -> None:
        self.load(processes.apart(files.write_patrons, self.folder / "patrons.csv", size))
        self.load(processes.apart(files.write_loans, self.folder / "loans.csv", size))
        self.run("user", "password", files.READER, "--password-stdin", typed=PASSWORD)

    @contextmanager
    def serving(self) -> Iterator[Server]:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            server = Server(probe.getsockname()[1])
        words = [str(SKOUFAS), "serve", "--port", str(server.port)]
        process = subprocess.Popen(words, env=self.environment, stdout=subprocess.DEVNULL)
        try:
            _wait_for(server)
            yield server
        finally:
            os.kill(process.pid, signal.SIGTERM)
            server.megabytes = processes.wait(process)


def _wait_for(server: Server) -> None:
    deadline = time.monotonic() + START_SECONDS
    while time.monotonic() < deadline:
        with suppress(ConnectionError):
            Client(server.port).get("/healthz")
            return
        time.sleep(0.05)
    raise WrongAnswer("The server did not start")


@contextmanager
def new_library(postgresql: str) -> Iterator[Library]:
    """An empty library, on SQLite unless the URL of a PostgreSQL server is given."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="skoufas-benchmark-")))
        yield Library(folder, postgresql and stack.enter_context(_new_database(postgresql)))


@contextmanager
def _new_database(server_url: str) -> Iterator[str]:
    name = f"skoufas_benchmark_{uuid4().hex}"
    _on_server(server_url, f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE template0")
    try:
        yield urlsplit(server_url)._replace(path=f"/{name}").geturl()
    finally:
        _on_server(server_url, f"DROP DATABASE {name} WITH (FORCE)")


def describe_postgresql(server_url: str) -> str:
    version, fsync = _on_server(server_url, "SELECT current_setting('server_version'), current_setting('fsync')")
    return f"PostgreSQL {version.split()[0]} with fsync {fsync}"


def _on_server(url: str, statement: str) -> tuple[str, ...]:
    import psycopg

    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return (cursor.description and cursor.fetchone()) or ()
