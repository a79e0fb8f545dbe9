"""For search engines and feed readers: robots.txt, the sitemap, and the feed of new arrivals."""

import re
from typing import Any

from flask import Blueprint, Response, abort, render_template, request, url_for
from flask.typing import ResponseReturnValue

from skoufas_web.blueprints.shared.access import public
from skoufas_web.blueprints.shared.responses import int_arg
from skoufas_web.services.common import clock
from skoufas_web.services.library import published

bp = Blueprint("crawlers", __name__)

SITEMAP_RECORDS = 50_000  # the protocol allows no more in one file
FEED_RECORDS = 50
# Searches and their filters combine without end, and downloads are costly.
KEEP_OUT = ("/catalog?*=", "/browse/*sort=", "/exports/", "/language/", "/login")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _xml(template: str, media_type: str, **context: Any) -> Response:
    text = render_template(template, catalog=url_for("catalog.search", _external=True), **context)
    return Response(_NOT_XML.sub(" ", text), mimetype=media_type)


@bp.get("/robots.txt")
@public
def robots() -> ResponseReturnValue:
    lines = ["User-agent: *", *(f"Disallow: {request.script_root}{path}" for path in KEEP_OUT)]
    return Response(
        "\n".join([*lines, "", f"Sitemap: {url_for('.sitemap', _external=True)}", ""]), mimetype="text/plain"
    )


@bp.get("/sitemap.xml")
@public
def sitemap() -> ResponseReturnValue:
    """A large catalog's is an index, of parts that are numbered from 1."""
    part, parts = int_arg("part"), max(1, -(-published.count() // SITEMAP_RECORDS))
    if not part and parts > 1:
        return _xml("library/sitemap_index.xml", "application/xml", parts=parts)
    if (part := part or 1) > parts:
        abort(404)
    records = published.changes((part - 1) * SITEMAP_RECORDS, part * SITEMAP_RECORDS)
    return _xml("library/sitemap.xml", "application/xml", records=records)


@bp.get("/feed.xml")
@public
def feed() -> ResponseReturnValue:
    records = published.arrivals(FEED_RECORDS)
    updated = max((record.created_at for record in records), default=clock.now())
    return _xml("library/feed.xml", "application/atom+xml", records=records, updated=updated)
