"""What every template can use, besides the filters in language.py."""

import functools
import zlib
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from flask import Flask, has_request_context, request, url_for
from markupsafe import Markup

from skoufas_web.services.common import barcodes, clock, language, settings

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


@functools.lru_cache(maxsize=1000)
def _fixed_url(_root: str, endpoint: str) -> str:
    return url_for(endpoint)


def _url_for(endpoint: str, /, **values: Any) -> str:
    """Most links take no values, the menu's above all, so their URLs are built once."""
    if values or endpoint.startswith(".") or not has_request_context():
        return url_for(endpoint, **values)
    return _fixed_url(request.script_root, endpoint)


def _translate(text: str, /, **values: Any) -> Markup:
    """What Jinja's own `_` gives, without its five calls on the way. A page has dozens of texts."""
    said = Markup(language.say(text))
    return said % values if "%" in said else said


def init_app(app: Flask) -> None:
    # No template has globals of its own, and Jinja's ChainMap for them is slow to copy for each include and import.
    app.jinja_env.make_globals = lambda d: app.jinja_env.globals  # type: ignore[method-assign]
    app.jinja_env.globals.update(_=_translate, url_for=_url_for)
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.filters["barcode"] = barcodes.hyphenate
    app.jinja_env.globals.update(static=static, url_with=url_with, settings=settings.current, today=clock.today)
