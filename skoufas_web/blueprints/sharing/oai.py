"""OAI-PMH: a function for each verb."""

import re
from collections.abc import Callable, Sequence
from urllib.parse import urlsplit

from flask import Response, request
from markupsafe import Markup

from skoufas_web import limits
from skoufas_web.blueprints.shared.access import public
from skoufas_web.blueprints.sharing import as_xml, bp, only_reads, page_of, require
from skoufas_web.formats.sharing import metadata, oai
from skoufas_web.formats.sharing.elements import element, texts
from skoufas_web.services.common import clock, settings
from skoufas_web.services.sharing import harvest
from skoufas_web.services.sharing.public import stored

PER_PAGE = 200
NO_ADDRESS = "nobody@skoufas.invalid"  # the protocol demands one

Asked = dict[str, str]


@bp.route("/oai", methods=["GET", "POST"], endpoint="oai")
@public
@only_reads
def serve() -> Response:
    require(settings.current().share_oai)
    now = clock.now()  # before anything is read: the harvester goes on from this moment next time
    asked: Asked = {}
    answer: list[Markup] | oai.Error
    try:
        asked = oai.arguments(request.values.to_dict(flat=False))
        answer = _VERBS[asked["verb"]](asked)
    except oai.Error as error:
        answer = error
    return as_xml(oai.reply(request.base_url, now, asked, answer))


def _identify(_asked: Asked) -> list[Markup]:
    about = texts(
        repositoryName=settings.current().library_name,
        baseURL=request.base_url,
        protocolVersion="2.0",
        adminEmail=settings.current().share_email or NO_ADDRESS,
        earliestDatestamp=oai.stamp(harvest.earliest()),
        deletedRecord="transient",  # a backup knows nothing of the records that were made after it
        granularity=oai.GRANULARITY,
    )
    return [about]


def _formats(asked: Asked) -> list[Markup]:
    if "identifier" in asked:
        _named(asked["identifier"])
    return oai.formats()


def _sets(_asked: Asked) -> list[Markup]:
    raise oai.no_sets()


def _one(asked: Asked) -> list[Markup]:
    return _records([_named(asked["identifier"])], oai.prefix(asked["metadataPrefix"]))


def _list(asked: Asked) -> list[Markup]:
    wanted = oai.selection(asked)
    if not wanted.after_id:
        harvest.catch_up()
    stamps, left = harvest.between(wanted.first, wanted.last, wanted.after_id, PER_PAGE)
    if not stamps:
        raise oai.Error("noRecordsMatch", "No record has changed in that time.")
    listed = _records(stamps, wanted.prefix if asked["verb"] == "ListRecords" else None)
    rest = wanted._replace(after_id=stamps[-1].record_id, cursor=wanted.cursor + len(stamps))
    token = rest.token() if left > len(stamps) else ""
    if token or wanted.after_id:
        listed.append(element("resumptionToken", token, completeListSize=wanted.cursor + left, cursor=wanted.cursor))
    return listed


def _identifier(record_id: int | str) -> str:
    return f"oai:{urlsplit(request.host_url).hostname}:{record_id}"


def _named(identifier: str) -> harvest.Stamp:
    number = re.fullmatch(re.escape(_identifier("")) + "([1-9][0-9]{0,9})", identifier)
    if number and int(number[1]) <= limits.INTEGER and (stamp := harvest.of(int(number[1]))):
        return stamp
    raise oai.Error("idDoesNotExist", "No record has that identifier.")


def _records(stamps: Sequence[harvest.Stamp], prefix: str | None) -> list[Markup]:
    """With no prefix, only their headers."""
    shown, listed = stored([stamp.record_id for stamp in stamps]), []
    for id_, changed_at in stamps:
        header, data = oai.header(_identifier(id_), changed_at, deleted=id_ not in shown), None
        if prefix and id_ in shown:
            data = metadata.oai_dc(shown[id_].book, page_of(id_)) if prefix == "oai_dc" else metadata.marc(shown[id_])
        listed.append(element("record", header, texts(metadata=data)) if prefix else header)
    return listed


_VERBS: dict[str, Callable[[Asked], list[Markup]]] = {
    "Identify": _identify,
    "ListMetadataFormats": _formats,
    "ListSets": _sets,
    "GetRecord": _one,
    "ListIdentifiers": _list,
    "ListRecords": _list,
}
