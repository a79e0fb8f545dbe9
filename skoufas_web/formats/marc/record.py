"""A MARC record, whichever way it is stored."""

import re
from dataclasses import dataclass, field
from operator import itemgetter
from typing import NamedTuple

from skoufas_web.messages import Message

VALUE_BYTES = 9_600  # what the values of a field may add up to, under the 9,999 bytes that ISO 2709 gives it
FORBIDDEN = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")  # by MARC or by XML
_MOST_SUBFIELDS = 100
_value = itemgetter(1)


class Field(NamedTuple):
    """A control field has no indicators, and one subfield whose code is ""."""

    tag: str
    indicators: str
    subfields: list[tuple[str, str]]

    def all(self, codes: str) -> list[str]:
        return [value for code, value in self.subfields if code and code in codes]

    def first(self, wanted: str) -> str:
        for code, value in self.subfields:
            if code == wanted:
                return value
        return ""

    def line(self) -> str:
        """As catalogers write it: `1# $a Verne, Jules $4 aut`."""
        parts = [f"${code} {value}" if code else value for code, value in self.subfields]
        return " ".join([self.indicators.replace(" ", "#"), *parts] if self.indicators else parts)


@dataclass(slots=True)
class Record:
    leader: str
    fields: list[Field]
    unexpected_encoding: str = ""  # what it was read in, where nobody named that
    damage: Message | None = None  # why its fields cannot be told apart
    # The tag, code and value of each subfield that has reached a field of the book.
    used: set[tuple[str, str, str]] = field(default_factory=set, init=False, repr=False, compare=False)
    _by_tag: dict[str, list[Field]] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        given, self.fields = self.fields, []
        self.add(given)

    def add(self, fields: list[Field]) -> None:
        self.fields += fields
        for each in fields:
            self._by_tag.setdefault(each.tag, []).append(each)

    def tagged(self, *tags: str) -> list[Field]:
        """The fields with the first tag, then those with the second, and so on."""
        return [each for tag in tags for each in self._by_tag.get(tag, ())]

    def all(self, tag: str, codes: str) -> list[str]:
        return [value for each in self._by_tag.get(tag, ()) for value in each.all(codes)]

    def first(self, tag: str, code: str = "") -> str:
        for each in self._by_tag.get(tag, ()):
            if value := each.first(code):
                return value
        return ""

    def take(self, each: Field, codes: str) -> list[str]:
        """The values of those subfields, which now count as read."""
        found = [(each.tag, code, value) for code, value in each.subfields if code and code in codes]
        self.used.update(found)
        return [value for _, _, value in found]

    def take_first(self, tag: str, code: str = "") -> str:
        self.used.add((tag, code, value := self.first(tag, code)))
        return value

    def count(self, tags: set[str]) -> int:
        return len(tags & self._by_tag.keys())

    def readable(self) -> dict[str, str]:
        """The whole record: each tag with a line for each of its fields."""
        lines = {tag: "\n".join(each.line() for each in fields) for tag, fields in self._by_tag.items()}
        return {"LDR": self.leader} | lines if self.leader else lines


def storable(text: str) -> str:
    return text if text.isprintable() else FORBIDDEN.sub(" ", text).strip()


def data_field(tag: str, indicators: str, *subfields: tuple[str, str]) -> Field:
    """A field that any system can take: no empty subfield, no forbidden character, and cut to fit if it must be."""
    kept = list(filter(_value, subfields))
    whole = "".join(map(_value, kept))
    if whole.isprintable() and len(whole) * 4 <= VALUE_BYTES and len(kept) <= _MOST_SUBFIELDS:
        return Field(tag, indicators, kept)
    kept = [(code, storable(value)) for code, value in kept[:_MOST_SUBFIELDS] if storable(value)]
    if sum(len(value.encode()) for _, value in kept) > VALUE_BYTES:
        share = VALUE_BYTES // len(kept)
        kept = [(code, value.encode()[:share].decode(errors="ignore")) for code, value in kept]
    return Field(tag, indicators, kept)
