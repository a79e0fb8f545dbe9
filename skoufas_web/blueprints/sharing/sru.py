"""SRU, by GET, by a form's POST and by SOAP."""

from collections.abc import Mapping

from flask import Response, request
from markupsafe import Markup

from skoufas_web.blueprints.shared.access import public
from skoufas_web.blueprints.sharing import as_xml, bp, only_reads, page_of, require
from skoufas_web.formats.sharing import cql, metadata, sru
from skoufas_web.services.common import settings
from skoufas_web.services.sharing import finding
from skoufas_web.services.sharing.public import stored


@bp.route("/sru", methods=["GET", "POST"], endpoint="sru")
@public
@only_reads
def serve() -> Response:
    require(settings.current().share_sru)
    is_soap = request.method == "POST" and request.mimetype.endswith("xml")
    given = request.values.to_dict()
    try:
        given = sru.from_soap(request.get_data()) if is_soap else given
        reply = _answer(given)
    except cql.Diagnostic as why:
        reply = sru.refused(given, why)
    return as_xml(sru.in_soap(reply) if is_soap else reply)


def _answer(given: Mapping[str, str]) -> Markup:
    sru.check(given)
    if sru.operation(given) == "explain":
        return sru.explained(given, request.base_url, settings.current().library_name, finding.INDEXES)
    asked = sru.search(given)
    total, ids = finding.find(cql.parse(asked.query), asked.start - 1, asked.most)
    records = [
        metadata.sru_dc(one.book, page_of(id_)) if asked.schema == "dc" else metadata.marc(one)
        for id_, one in stored(ids).items()
    ]
    return sru.found(given, asked, total, records)
