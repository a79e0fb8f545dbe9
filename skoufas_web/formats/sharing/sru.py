"""SRU 1.1 and 1.2: what a request asks for, and the replies."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple
from urllib.parse import urlsplit

from defusedxml import ElementTree
from markupsafe import Markup

from skoufas_web.formats.sharing.cql import DIAGNOSTICS, Diagnostic
from skoufas_web.formats.sharing.elements import element, texts

NAMESPACE = "http://www.loc.gov/zing/srw/"
VERSIONS = ("1.1", "1.2")
USUAL_RECORDS, MOST_RECORDS = 10, 100
SCHEMAS = {"marcxml": "info:srw/schema/1/marcxml-v1.1", "dc": "info:srw/schema/1/dc-v1.1"}
CONTEXT_SETS = {
    "cql": "info:srw/cql-context-set/1/cql-v1.2",
    "dc": "info:srw/cql-context-set/1/dc-v1.1",
    "bath": "http://zing.z3950.org/cql/bath/2.0/",
    "rec": "info:srw/cql-context-set/2/rec-1.1",
}
_SOAP = "http://schemas.xmlsoap.org/soap/envelope/"
_EXPLAIN = "http://explain.z3950.org/dtd/2.0/"
_SCHEMA_NAMED = {name: short for short, uri in SCHEMAS.items() for name in (short, uri)}
_SCHEMA_NAMED |= dict.fromkeys(("marc21", "marc21-xml", "usmarc"), "marcxml")
_KNOWN = "operation version query startRecord maximumRecords recordPacking recordSchema resultSetTTL extraRequestData"
_REFUSED = {"recordXPath": 72, "sortKeys": 80, "stylesheet": 110}


class Search(NamedTuple):
    query: str
    start: int  # from 1
    most: int
    schema: str  # a key of SCHEMAS


def from_soap(body: bytes) -> dict[str, str]:
    """The parameters of the request in an envelope, as a query string would give them."""
    try:
        asked = ElementTree.fromstring(body).find("{*}Body/*")
    except (ElementTree.ParseError, ValueError, LookupError) as error:  # the last two: entities, or an odd encoding
        raise Diagnostic(6, "The request is not XML that can be read") from error
    if asked is None:
        raise Diagnostic(7, "The SOAP envelope holds no request")
    given = {part.tag.rpartition("}")[2]: part.text or "" for part in asked}
    return given | {"operation": asked.tag.rpartition("}")[2].removesuffix("Request")}


def in_soap(reply: Markup) -> Markup:
    return element("soap:Envelope", element("soap:Body", reply), xmlns_soap=_SOAP)


def operation(given: Mapping[str, str]) -> str:
    return given.get("operation") or ("searchRetrieve" if "query" in given else "explain")


def check(given: Mapping[str, str]) -> None:
    if (given.get("version") or VERSIONS[-1]) not in VERSIONS:
        raise Diagnostic(5, VERSIONS[-1])
    if operation(given) not in ("searchRetrieve", "explain"):
        raise Diagnostic(4, operation(given))
    for name, value in given.items():
        if value and name not in _KNOWN.split() and not name.startswith("x-"):
            raise Diagnostic(_REFUSED.get(name, 8), name)
    if (given.get("recordPacking") or "xml") not in ("xml", "string"):
        raise Diagnostic(71, given["recordPacking"])


def search(given: Mapping[str, str]) -> Search:
    if not given.get("query", "").strip():
        raise Diagnostic(7, "query")
    if not (schema := _SCHEMA_NAMED.get(given.get("recordSchema", "").lower() or "marcxml")):
        raise Diagnostic(66, given["recordSchema"])
    start, most = _number(given, "startRecord", 1, least=1), _number(given, "maximumRecords", USUAL_RECORDS, least=0)
    return Search(given["query"], start, min(most, MOST_RECORDS), schema)


def _number(given: Mapping[str, str], name: str, usual: int, *, least: int) -> int:
    text = given.get(name, "").strip() or str(usual)
    if not re.fullmatch("[0-9]{1,18}", text) or int(text) < least:
        raise Diagnostic(6, name)
    return int(text)


def found(given: Mapping[str, str], asked: Search, total: int, records: list[Markup]) -> Markup:
    if asked.most and asked.start > max(total, 1):
        return refused(given, Diagnostic(61, asked.start), total)
    listed = [_record(given, SCHEMAS[asked.schema], one, at) for at, one in enumerate(records, asked.start)]
    following = asked.start + len(records)
    return _reply(
        given,
        texts(numberOfRecords=total),
        element("records", *listed) if listed else None,
        texts(nextRecordPosition=following if listed and following <= total else None),
    )


def refused(given: Mapping[str, str], why: Diagnostic, total: int = 0) -> Markup:
    said = texts(uri=f"info:srw/diagnostic/1/{why.number}", details=why.details[:200] or None)
    diagnostic = element("diagnostic", said, texts(message=DIAGNOSTICS[why.number]), xmlns=f"{NAMESPACE}diagnostic/")
    count = texts(numberOfRecords=total if operation(given) == "searchRetrieve" else None)
    return _reply(given, count, element("diagnostics", diagnostic))


def explained(given: Mapping[str, str], url: str, title: str, indexes: Iterable[str]) -> Markup:
    at = urlsplit(url)
    server = texts(host=at.hostname, port=at.port or (443 if at.scheme == "https" else 80), database=at.path[1:])
    sets = (element("set", name=name, identifier=uri) for name, uri in CONTEXT_SETS.items())
    schemas = (element("schema", texts(title=name), name=name, identifier=uri) for name, uri in SCHEMAS.items())
    explain = element(
        "explain",
        element("serverInfo", server, protocol="SRU", version=VERSIONS[-1], transport=at.scheme),
        element("databaseInfo", texts(title=title)),
        element("indexInfo", *sets, *map(_index, indexes)),
        element("schemaInfo", *schemas),
        element(
            "configInfo",
            element("default", USUAL_RECORDS, type="numberOfRecords"),
            element("setting", MOST_RECORDS, type="maximumRecords"),
        ),
        xmlns=_EXPLAIN,
    )
    return _reply(given, _record(given, _EXPLAIN, explain))


def _index(name: str) -> Markup:
    context, _, short = name.partition(".")
    return element("index", texts(title=short), element("map", element("name", short, set=context)))


def _record(given: Mapping[str, str], schema: str, data: Markup, position: int | None = None) -> Markup:
    packing = given.get("recordPacking") or "xml"
    packed = data if packing == "xml" else str(data)
    parts = texts(recordSchema=schema, recordPacking=packing, recordData=packed, recordPosition=position)
    return element("record", parts)


def _reply(given: Mapping[str, str], *parts: Markup | None) -> Markup:
    name = operation(given) if operation(given) in ("searchRetrieve", "scan") else "explain"
    version = given["version"] if given.get("version") in VERSIONS else VERSIONS[-1]
    return element(f"{name}Response", texts(version=version), *parts, xmlns=NAMESPACE)
