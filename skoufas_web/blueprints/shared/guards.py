"""What is checked on every request and added to every answer."""

import functools
import ipaddress
import mimetypes
import string
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import quote_from_bytes

from flask import Flask, Response, abort, request, session
from flask.sessions import SecureCookieSessionInterface
from werkzeug.routing import IntegerConverter, Map
from werkzeug.urls import uri_to_iri

from skoufas_web import limits

FORM_BYTES = limits.MEGABYTE  # the largest request from a visitor or a patron
TEXT_BYTES = 4 * limits.MEGABYTE  # the largest from staff that carries no file
# Python asks the Windows registry, where other programs change these. A browser runs no module that is "text/plain".
MEDIA_TYPES = {
    ".css": "text/css", ".ico": "image/vnd.microsoft.icon", ".js": "text/javascript", ".json": "application/json",
    ".mjs": "text/javascript", ".png": "image/png", ".svg": "image/svg+xml", ".txt": "text/plain",
    ".wasm": "application/wasm", ".webmanifest": "application/manifest+json", ".webp": "image/webp",
    ".woff2": "font/woff2",
}  # fmt: skip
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
    def __init__(self) -> None:
        self.get_signing_serializer = functools.cache(self.get_signing_serializer)  # type: ignore[method-assign]

    def get_cookie_secure(self, app: Flask) -> bool:
        return request.is_secure


def is_at_work(cookie: Mapping[str, Any]) -> bool:
    """The signed cookie decides, since the server asks before it reads a body and cannot wait for the database."""
    return bool(cookie.get("staff") or cookie.get("at_work")) and time.time() - cookie.get("seen", 0) < 24 * 3600


def largest_body(cookie: Mapping[str, Any], content_type: str) -> int:
    """Only staff upload."""
    if not (cookie.get("staff") and is_at_work(cookie)):
        return FORM_BYTES
    return limits.UPLOAD_BYTES if content_type.lower().startswith("multipart/form-data") else TEXT_BYTES


def network(address: str) -> str:
    """Who counts as one client. One IPv6 subscriber can choose among a whole /64 of addresses."""
    if ":" in address:
        with suppress(ValueError):
            if not ipaddress.IPv6Address(address).ipv4_mapped:
                return str(ipaddress.IPv6Network((address, 64), strict=False))
    return address


@functools.lru_cache(maxsize=32)
def _is_address(host: str) -> bool:
    """Links repeat the host that was asked for, and Werkzeug accepts some that it then fails to write."""
    try:
        uri_to_iri(f"//{host}")
    except ValueError:
        return False
    return True


def _refuse_unreadable() -> None:
    """PostgreSQL cannot store NUL, and no keyboard types it."""
    if not request.query_string.isascii():  # Werkzeug fails on raw bytes that are not UTF-8
        request.query_string = quote_from_bytes(request.query_string, string.punctuation).encode()
    texts = [request.path]
    if request.method not in ("GET", "HEAD"):
        request.max_content_length = largest_body(session, request.content_type or "")
        texts += (file.filename or "" for _, file in request.files.items(multi=True))
        texts += (name + value for name, values in request.form.lists() for value in values)
    if request.query_string:
        texts += (name + value for name, values in request.args.lists() for value in values)
    if any("\0" in text for text in texts) or not _is_address(request.host):
        abort(400)


def _add_headers(response: Response) -> Response:
    if request.path.endswith("/static/js/camera-worker.js"):  # a worker has its own policy, so pages get no such leave
        response.headers["Content-Security-Policy"] = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'"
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
        MAX_FORM_MEMORY_SIZE=TEXT_BYTES,
        MAX_FORM_PARTS=10_000,
        SESSION_COOKIE_NAME="skoufas",
        SESSION_COOKIE_SAMESITE="Lax",
    )
    for suffix, media_type in MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    app.url_map.converters["int"] = _Id
    app.session_interface = _Sessions()
    app.before_request(_refuse_unreadable)
    app.after_request(_add_headers)
