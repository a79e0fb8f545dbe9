"""Staff add and edit records, and the people, headings, works and writings that records share."""

from flask import Blueprint

bp = Blueprint("cataloguing", __name__, url_prefix="/cataloguing")

from skoufas_web.blueprints.cataloguing import records, shared  # noqa: E402, F401 (they add their routes to `bp`)
