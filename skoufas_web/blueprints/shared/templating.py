"""What every template can use, besides the filters in language.py."""

import functools
import zlib
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from flask import Flask, request, url_for

from skoufas_web.services.common import barcodes, clock, settings

STATIC = Path(__file__).parents[2] / "static"


@functools.cache
def static(name: str) -> str:
    """A static file's URL. It changes with the file, so browsers may keep what they have."""
    return url_for("static", filename=name, v=f"{zlib.crc32((STATIC / name).read_bytes()):x}")


def url_with(**changes: Any) -> str:
    """This page's URL with some query values changed; None removes one."""
    values = request.args.to_dict(flat=False) | changes
    query = urlencode({name: value for name, value in values.items() if value is not None}, doseq=True)
    return f"{request.script_root}{request.path}?{query}".rstrip("?")


def init_app(app: Flask) -> None:
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.filters["barcode"] = barcodes.hyphenate
    app.jinja_env.globals.update(static=static, url_with=url_with, settings=settings.current, today=clock.today)
