"""Gzip, for the answers that hold no secret.

The size of a compressed answer tells whether a guess in its URL matches something else in it (BREACH). So a page is
compressed only for a visitor with no session and no credentials: it then has no token and nothing private in it.
"""

import functools
import gzip
from pathlib import Path

from flask import Flask, Response, current_app, request, session

SMALLEST = 1000  # bytes; less than this fits one packet anyway
_KINDS = ("text/", "application/json", "application/wasm", "application/xml", "application/atom+xml", "image/svg+xml")


@functools.lru_cache(maxsize=200)
def _packed(path: Path, _version: str) -> bytes:
    return gzip.compress(path.read_bytes(), mtime=0)


def _is_anonymous() -> bool:
    has_cookie = current_app.config["SESSION_COOKIE_NAME"] in request.cookies
    return request.method in ("GET", "HEAD") and not (has_cookie or session or "Authorization" in request.headers)


def _compress(response: Response) -> Response:
    if (response.content_length or 0) < SMALLEST or response.status_code != 200:
        return response
    is_static = request.endpoint == "static"
    if not (response.content_type or "").startswith(_KINDS):
        return response
    if not is_static and (response.is_streamed or not _is_anonymous()):
        return response
    response.headers["Vary"] = ", ".join(filter(None, (response.headers.get("Vary"), "Accept-Encoding")))
    if not request.accept_encodings["gzip"]:
        return response
    if is_static:
        version, _ = response.get_etag()
        response.close()
        response.set_data(_packed(Path(str(current_app.static_folder), (request.view_args or {})["filename"]), version))
        response.set_etag(str(version), weak=True)
        del response.accept_ranges
    else:
        response.set_data(gzip.compress(response.get_data(), compresslevel=3, mtime=0))
    response.content_encoding = "gzip"
    return response


def init_app(app: Flask) -> None:
    """Call it before anything else adds an `after_request`: Flask runs those backwards, and this must run last."""
    app.after_request(_compress)
