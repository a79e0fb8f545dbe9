"""What is checked on every request and added to every answer."""

from flask import Flask, Response, abort, request, session
from werkzeug.routing import IntegerConverter, Map

from skoufas_web import limits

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


def _refuse_nul() -> None:
    """PostgreSQL cannot store NUL, and no keyboard types it."""
    values = [request.path, *(value for values in request.values.listvalues() for value in values)]
    if any("\0" in value for value in values):
        abort(400)


def _add_headers(response: Response) -> Response:
    for name, value in HEADERS.items():
        response.headers.setdefault(name, value)
    if request.endpoint == "static":
        if "v" in request.args:
            response.headers["Cache-Control"] = "public, max-age=31536000, immutable"
    else:
        response.headers["Vary"] = "Accept-Language, Cookie, HX-Request"
        response.headers.setdefault("Cache-Control", "no-store" if session else "no-cache")
    return response


def init_app(app: Flask) -> None:
    app.config.update(
        MAX_CONTENT_LENGTH=limits.UPLOAD_BYTES,
        MAX_FORM_MEMORY_SIZE=4 * limits.MEGABYTE,
        MAX_FORM_PARTS=10_000,
        SESSION_COOKIE_NAME="skoufas",
        SESSION_COOKIE_SAMESITE="Lax",
    )
    app.url_map.converters["int"] = _Id
    app.before_request(_refuse_nul)
    app.after_request(_add_headers)
