"""PgBouncer in transaction mode gives each transaction whichever connection is free."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest
from sqlalchemy import make_url

from tests.operations.outside import sheet_of_books, wait_for
from tests.support import Installation, skip_outside_ci

SETTINGS = """
[databases]
* = host={url.host} port={port} user={url.username} {password}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {listening}
unix_socket_dir =
auth_type = any
pool_mode = transaction
"""


@pytest.fixture
def pooled_url(databases):
    if not databases.server:
        pytest.skip("this run is on SQLite")
    if not (program := shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")):
        skip_outside_ci("PgBouncer is not installed")
    url = make_url(databases.create())
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]

    def is_listening():
        assert pooler.poll() is None
        with socket.socket() as caller:
            return not caller.connect_ex(("127.0.0.1", port))

    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        password = f"password={url.password}" if url.password else ""
        (path := Path(folder, "pgbouncer.ini")).write_text(
            SETTINGS.format(url=url, port=url.port or 5432, password=password, listening=port)
        )
        pooler = subprocess.Popen([program, "-q", *(["-u", "nobody"] if os.getuid() == 0 else []), path])
        try:
            wait_for(is_listening)
            yield url.set(host="127.0.0.1", port=port).render_as_string(hide_password=False)
        finally:
            pooler.kill()
            pooler.wait()


def test_a_library_works_through_it(pooled_url, tmp_path):
    library = Installation(tmp_path, pooled_url)
    (tmp_path / "books.csv").write_text(sheet_of_books(20))
    library.run("import", tmp_path / "books.csv")
    library.run("daily")
    library.run("restore", "--replace", next(tmp_path.glob("instance/backups/daily-*.zip")))
    assert len(library.export("catalog")) == 20
