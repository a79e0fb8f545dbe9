"""OAI-PMH 2.0: what a request asks for, and the parts of a reply."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from markupsafe import Markup

from skoufas_web import limits
from skoufas_web.formats.sharing import metadata
from skoufas_web.formats.sharing.elements import XSI, element, texts

NAMESPACE = "http://www.openarchives.org/OAI/2.0/"
GRANULARITY = "YYYY-MM-DDThh:mm:ssZ"
FORMATS = {"oai_dc": (metadata.OAI_DC_SCHEMA, metadata.OAI_DC), "marcxml": (metadata.MARC_SCHEMA, metadata.MARC)}
FORMATS["marc21"] = FORMATS["marcxml"]  # harvesters know it by either name

_LIST = {"metadataPrefix"}, {"from", "until", "set", "resumptionToken"}
_VERBS: dict[str, tuple[set[str], set[str]]] = {  # the arguments that each needs, and those that it may have
    "Identify": (set(), set()),
    "ListMetadataFormats": (set(), {"identifier"}),
    "ListSets": (set(), {"resumptionToken"}),
    "GetRecord": ({"identifier", "metadataPrefix"}, set()),
    "ListIdentifiers": _LIST,
    "ListRecords": _LIST,
}
_DATE = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}(T[0-9]{2}:[0-9]{2}:[0-9]{2}Z)?")
_TOKEN = re.compile(r"(\w+)_([^_]*)_([^_]*)_([0-9]{1,10})_([0-9]{1,10})")


class Error(Exception):
    def __init__(self, code: str, text: str) -> None:
        self.code, self.text = code, text


class Selection(NamedTuple):
    """A list, and how far it has been read. All of it is in the token, so any server can go on, at any time."""

    prefix: str
    first: datetime | None
    last: datetime | None
    after_id: int = 0
    cursor: int = 0

    def token(self) -> str:
        first, last = (stamp(one) if one else "" for one in (self.first, self.last))
        return f"{self.prefix}_{first}_{last}_{self.after_id}_{self.cursor}"


def stamp(moment: datetime) -> str:
    return moment.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="seconds") + "Z"


def arguments(given: Mapping[str, Sequence[str]]) -> dict[str, str]:
    verbs = given.get("verb", ())
    if len(verbs) != 1 or verbs[0] not in _VERBS:
        raise Error("badVerb", f"Give one verb of these: {', '.join(_VERBS)}.")
    needed, optional = _VERBS[verbs[0]]
    if "resumptionToken" in given.keys() & optional:
        needed, optional = {"resumptionToken"}, set()
    faults = {
        "Missing": needed - given.keys(),
        "Not allowed here": given.keys() - {"verb", *needed, *optional},
        "Given more than once": {name for name, values in given.items() if len(values) > 1},
        "Empty": {name for name, values in given.items() if not values[0]},
    }
    for fault, names in faults.items():
        if names:
            raise Error("badArgument", f"{fault}: {', '.join(sorted(names))[:200]}.")
    return {name: values[0] for name, values in given.items()}


def prefix(name: str) -> str:
    if name not in FORMATS:
        raise Error("cannotDisseminateFormat", f"The formats are {', '.join(FORMATS)}.")
    return name


def no_sets() -> Error:
    return Error("noSetHierarchy", "This catalog has no sets.")


def selection(asked: Mapping[str, str]) -> Selection:
    if "resumptionToken" in asked:
        return _resumed(asked["resumptionToken"])
    since, until = asked.get("from", ""), asked.get("until", "")
    first, last = _moment(since, "00:00:00"), _moment(until, "23:59:59")
    if first and last and (first > last or len(since) != len(until)):
        raise Error("badArgument", "from must not be after until, and both must have the same form.")
    if "set" in asked:
        raise no_sets()
    return Selection(prefix(asked["metadataPrefix"]), first, last)


def _resumed(token: str) -> Selection:
    bad = Error("badResumptionToken", "This catalog gave no such token.")
    parts = _TOKEN.fullmatch(token)
    if not parts or int(parts[4]) > limits.INTEGER:
        raise bad
    try:
        return Selection(prefix(parts[1]), _moment(parts[2]), _moment(parts[3]), int(parts[4]), int(parts[5]))
    except Error as error:
        raise bad from error


def _moment(text: str, time_of_day: str = "00:00:00") -> datetime | None:
    try:
        if text and not _DATE.fullmatch(text):
            raise ValueError(text)
        return datetime.fromisoformat(text if "T" in text else f"{text}T{time_of_day}Z") if text else None
    except ValueError as error:
        raise Error("badArgument", f"Write a date as YYYY-MM-DD or {GRANULARITY}.") from error


def formats() -> list[Markup]:
    return [
        element("metadataFormat", texts(metadataPrefix=name, schema=schema, metadataNamespace=namespace))
        for name, (schema, namespace) in FORMATS.items()
    ]


def header(identifier: str, changed_at: datetime, *, deleted: bool) -> Markup:
    status = {"status": "deleted"} if deleted else {}
    return element("header", texts(identifier=identifier, datestamp=stamp(changed_at)), **status)


def reply(url: str, now: datetime, asked: Mapping[str, str], answer: Sequence[Markup] | Error) -> Markup:
    if isinstance(answer, Error):
        body = element("error", answer.text, code=answer.code)
        asked = {} if answer.code in ("badVerb", "badArgument") else asked
    else:
        body = element(asked["verb"], *answer)
    parts = texts(responseDate=stamp(now)), element("request", url, **asked), body
    return element(
        "OAI-PMH", *parts, xmlns=NAMESPACE, xmlns_xsi=XSI, xsi_schemaLocation=f"{NAMESPACE} {NAMESPACE}OAI-PMH.xsd"
    )
