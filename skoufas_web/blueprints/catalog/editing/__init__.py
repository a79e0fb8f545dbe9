"""Staff add and edit records, and the people, headings, works and writings that records share."""

from flask import Blueprint

bp = Blueprint("catalog_editing", __name__, url_prefix="/cataloguing")
