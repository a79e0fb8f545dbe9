"""Room to work in beside the library: a folder, or a throwaway SQLite database."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from flask import Flask, current_app

from skoufas_web import instance
from skoufas_web.models import database
from skoufas_web.models.database import db

_SPARE_BYTES = 20 << 20


def roomy(needed: int, *otherwise: Path) -> Path:
    """The library's own folder or, if that is full or read-only, the system's temporary one or one of `otherwise`."""
    own = Path(current_app.instance_path)
    for parent in (own, None, *otherwise):
        with suppress(OSError):
            path = parent or Path(tempfile.gettempdir())
            if os.access(path, os.W_OK) and shutil.disk_usage(path).free > needed + _SPARE_BYTES:
                return path
    return own


@contextmanager
def folder(needed: int, *otherwise: Path) -> Iterator[Path]:
    path = Path(tempfile.mkdtemp(instance.DRAFT, "skoufas-", roomy(needed, *otherwise)))
    try:
        yield path
    finally:
        shutil.rmtree(path, ignore_errors=True)


@contextmanager
def library(path: Path) -> Iterator[None]:
    """Inside the block, `db` is the SQLite database in that folder. Its writers hold up nobody."""
    app = Flask(__name__, instance_path=str(path.resolve()))
    database.connect(app, None)
    with app.app_context():
        try:
            yield
        finally:
            db.session.remove()
            db.engine.dispose()
