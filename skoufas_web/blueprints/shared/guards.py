"""What is checked on every request and added to every answer."""

import string
import time
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote_from_bytes

from flask import Flask, Response, abort, request, session
from flask.sessions import SecureCookieSessionInterface
from werkzeug.routing import IntegerConverter, Map

from skoufas_web import limits

FORM_BYTES = limits.MEGABYTE  # the largest request from a visitor or a patron
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


class _Id(IntegerConverter):
    """A number in a path is an id, so one that no column can hold is a page that does not exist."""

    regex = r"[0-9]{1,10}"

    def __init__(self, map: Map) -> None:
        super().__init__(map, max=limits.INTEGER)


class _Sessions(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure


def largest_body(cookie: Mapping[str, Any]) -> int:
    """Only staff upload. The signed cookie decides, since the server asks before it reads a body and cannot wait."""
    is_recent = time.time() - cookie.get("seen", 0) < 24 * 3600
    return limits.UPLOAD_BYTES if cookie.get("staff") and is_recent else FORM_BYTES


def _refuse_unreadable() -> None:
    """PostgreSQL cannot store NUL, and no keyboard types it."""
    request.max_content_length = largest_body(session)
    if not request.query_string.isascii():  # Werkzeug fails on raw bytes that are not UTF-8
        request.query_string = quote_from_bytes(request.query_string, string.punctuation).encode()
    texts = [request.path, *(file.filename or "" for _, file in request.files.items(multi=True))]
    texts += (name + value for name, values in request.values.lists() for value in values)
    if any("\0" in text for text in texts):
        abort(400)


def _add_headers(response: Response) -> Response:
    for name, value in HEADERS.items():
        response.headers.setdefault(name, value)
    if request.endpoint == "static" and response.status_code < 400:  # an error page names who is signed in
        if "v" in request.args:  # an imported module has none, and keeps Flask's no-cache so as not to go stale
            response.headers["Cache-Control"] = "public, max-age=31536000, immutable"
    else:
        response.headers["Vary"] = "Accept-Language, Cookie, HX-Request"
        response.headers.setdefault("Cache-Control", "no-store" if session else "no-cache")
    return response


def init_app(app: Flask) -> None:
    app.config.update(
        MAX_FORM_MEMORY_SIZE=4 * limits.MEGABYTE,
        MAX_FORM_PARTS=10_000,
        SESSION_COOKIE_NAME="skoufas",
        SESSION_COOKIE_SAMESITE="Lax",
    )
    app.url_map.converters["int"] = _Id
    app.session_interface = _Sessions()
    app.before_request(_refuse_unreadable)
    app.after_request(_add_headers)
