"""What the fixtures are made of."""

import contextlib
import json
import os
import re
import secrets
import socket
import sqlite3
import subprocess
import sys
import time
import urllib.request

import pytest
import sqlalchemy
from flask.testing import FlaskClient

from skoufas_web.models.database import db

PASSWORD = "a long test passphrase"
not_on_windows = pytest.mark.skipif(sys.platform == "win32", reason="it needs signals, modes, links or pipes")


def skip_outside_ci(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@contextlib.contextmanager
def counting_queries():
    """Yields the list of the statements that the block runs."""
    statements = []

    def note(_connection, _cursor, statement, *_):
        statements.append(statement)

    sqlalchemy.event.listen(db.engine, "before_cursor_execute", note)
    try:
        yield statements
    finally:
        sqlalchemy.event.remove(db.engine, "before_cursor_execute", note)


class Client(FlaskClient):
    """Each request has its own database session, as on a server, and the test then sees what it changed."""

    token = None

    def open(self, *args, **options):
        db.session.commit()
        with self.application.app_context():
            response = super().open(*args, **{"buffered": True, **options})
        db.session.expire_all()
        db.session.info.clear()
        return response

    def submit(self, path, data=None, *, htmx=False, **options):
        """Post a form with its CSRF token."""
        self.token = self.token or re.search(r'name="csrf_token" value="(.+?)"', self.get("/login").text)[1]
        headers = {"HX-Request": "true"} if htmx else {}
        headers |= options.pop("headers", {})
        return self.post(path, data={"csrf_token": self.token, **(data or {})}, headers=headers, **options)

    def sign_in(self, username, password=PASSWORD, path="/login", **options):
        self.token = None
        response = self.submit(path, {"username": username, "password": password}, **options)
        self.token = None
        return response


class Databases:
    """Makes throwaway databases on a PostgreSQL server. With no server, every library has its own SQLite file."""

    def __init__(self, server_url):
        self.server, self.names = server_url and sqlalchemy.make_url(server_url), []

    def _run(self, statement):
        import psycopg

        with psycopg.connect(self.server.render_as_string(False), autocommit=True) as connection:
            connection.execute(statement)

    def create(self, template="template0"):
        if not self.server:
            return ""
        self.names.append(name := f"skoufas_test_{secrets.token_hex(6)}")
        self._run(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.server.set(database=name).render_as_string(False)

    def remember(self, engine):
        """A function that puts the engine's database back as it is now."""
        if not self.server:
            saved = sqlite3.connect(":memory:")
            with contextlib.closing(sqlite3.connect(engine.url.database)) as live:
                live.backup(saved)

            def reset():
                engine.dispose()
                with contextlib.closing(sqlite3.connect(engine.url.database)) as live:
                    saved.backup(live)

            return reset
        engine.dispose()
        template = sqlalchemy.make_url(self.create(engine.url.database)).database

        def recreate():
            engine.dispose()
            self._run(f"DROP DATABASE {engine.url.database} WITH (FORCE)")
            self._run(f"CREATE DATABASE {engine.url.database} TEMPLATE {template}")

        return recreate

    def drop_all(self):
        for name in self.names:
            self._run(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")


class Installation:
    """A library that is driven from outside, through the `skoufas` command."""

    def __init__(self, folder, database_url, command=(sys.executable, "-m", "skoufas_web")):
        self.folder, self.command = folder, command
        self.env = os.environ | {"SKOUFAS_INSTANCE": str(folder / "instance"), "SKOUFAS_DATABASE_URL": database_url}

    def start(self, *words, **options):
        command = [*self.command, *map(str, words)]
        return subprocess.Popen(command, env=self.env, encoding="utf-8", **options)

    def run(self, *words, stdin="", status=0, **options):
        process = self.start(*words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)
        out, err = process.communicate(stdin)
        assert process.returncode == status, err
        return subprocess.CompletedProcess(words, status, out, err)

    def add_user(self, name, level):
        self.run("user", "add", name, "--level", level, "--password-stdin", stdin=PASSWORD + "\n")

    def export(self, what):
        return [json.loads(line) for line in self.run("export", what, "--format", "jsonl").stdout.split("\n") if line]

    @contextlib.contextmanager
    def serving(self, *flags, ready="/healthz", **options):
        """Yields the server's process, with `.url`, and `.log` for the file that holds what it printed."""
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        log = self.folder / f"serve-{port}.log"
        with log.open("w") as output:
            server = self.start("serve", "--port", port, *flags, stdout=output, stderr=output, **options)
        server.url, server.log = f"http://127.0.0.1:{port}", log
        try:
            for _ in range(1200):
                assert server.poll() is None, log.read_text("utf-8")
                with contextlib.suppress(OSError), urllib.request.urlopen(server.url + ready):
                    break
                time.sleep(0.05)
            yield server
        finally:
            server.kill()
            server.wait()
