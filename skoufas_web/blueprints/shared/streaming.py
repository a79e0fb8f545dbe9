"""Pages that are too long to be held whole."""

from typing import Any

from flask import Response, get_flashed_messages, stream_template
from flask_wtf.csrf import generate_csrf

from skoufas_web.models.database import batches


def long_page(template: str, **context: Any) -> Response:
    """Sent while it is written. What changes the session's cookie is done first, since the headers leave first."""
    generate_csrf()
    get_flashed_messages()
    return Response("".join(batch) for batch in batches(stream_template(template, **context)))
