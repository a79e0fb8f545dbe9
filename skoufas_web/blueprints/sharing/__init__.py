"""SRU and OAI-PMH, which give other libraries what the public catalog shows."""

from flask import Blueprint, Response, abort, url_for
from markupsafe import Markup

from skoufas_web.blueprints.shared.access import or_program
from skoufas_web.formats.sharing.elements import document

bp = Blueprint("sharing", __name__)
only_reads = or_program(lambda: True)  # so a POST needs no CSRF token


def require(is_on: bool) -> None:
    if not is_on:
        abort(404)


def page_of(record_id: int) -> str:
    return url_for("catalog.record", record_id=record_id, _external=True)


def as_xml(root: Markup) -> Response:
    return Response(document(root), mimetype="text/xml")
