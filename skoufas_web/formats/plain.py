"""Records as the values that JSON has, and back again with every value checked against its annotation."""

import re
from dataclasses import is_dataclass
from datetime import date
from functools import cache
from types import UnionType
from typing import Any, Literal, get_args, get_origin, get_type_hints

from skoufas_web import limits
from skoufas_web.formats.reading import FindingData
from skoufas_web.formats.records import BookData
from skoufas_web.formats.values import is_link

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


class WrongValue(ValueError):
    """A value does not fit the field that it is given for."""

    def __init__(self, field: str) -> None:
        super().__init__(field)
        self.field = field


@cache
def field_types(record_type: type) -> dict[str, Any]:
    return get_type_hints(record_type)


def to_plain(value: Any) -> Any:
    """A record becomes a dict, a date its ISO text, and absent text None."""
    kind: Any = type(value)
    if kind is str:
        return value or None
    if value is None or kind is bool or kind is int or kind is dict:
        return value
    if kind is list or kind is tuple:
        return [to_plain(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    return {name: to_plain(getattr(value, name)) for name in field_types(kind)}


def from_plain(annotation: Any, value: Any, field: str = "") -> Any:
    """Undo `to_plain`. Unknown keys are passed over, and absent ones get their defaults."""
    if annotation is str:
        return _text(value, field)
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is UnionType:
        return None if value is None else from_plain(arguments[0], value, field)
    if origin is Literal and value in arguments:
        return value
    if origin in (list, tuple) and isinstance(value, list):
        return origin(from_plain(arguments[0], item, field) for item in value)
    if origin is dict and isinstance(value, dict):
        return {_text(key, field): _text(item, field) for key, item in value.items()}
    if annotation is bool and isinstance(value, bool):
        return value
    if annotation is int and type(value) in (int, float) and abs(value) <= limits.INTEGER and value == int(value):
        return int(value)
    if annotation is date and isinstance(value, str):
        try:
            return date.fromisoformat(value)
        except ValueError:
            raise WrongValue(field) from None
    if isinstance(value, dict) and (is_dataclass(annotation) or hasattr(annotation, "_fields")):
        return _record(annotation, value, field)
    raise WrongValue(field)


def drop_bad_links(book: BookData) -> list[FindingData]:
    """Take out every link that is not http or https."""
    links = [file.url for file in book.files] + [reference.link for reference in book.references]
    bad = [link for link in links if link and not is_link(link)]
    if bad:
        files = [file._replace(url="") if file.url in bad else file for file in book.files]
        book.files = [file for file in files if file.name or file.url]
        book.references = [held._replace(link="") if held.link in bad else held for held in book.references]
    return [FindingData("bad_link", "files", link) for link in bad]


def _text(value: Any, field: str) -> str:
    if value is None:
        return ""
    if type(value) is int:  # a barcode or an ID that lost its quotes
        return str(value)
    if not isinstance(value, str) or len(value) > limits.CELL_CHARACTERS:
        raise WrongValue(field)
    return _UNSTORABLE.sub("", value).strip()


def _record(record_type: Any, values: dict[str, Any], field: str) -> Any:
    given = {
        name: from_plain(annotation, values[name], name)
        for name, annotation in field_types(record_type).items()
        if values.get(name) is not None or (annotation is str and name in values and name != "status")
    }
    try:
        return record_type(**given)
    except TypeError:  # a field with no default is missing
        raise WrongValue(field) from None
