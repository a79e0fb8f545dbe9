"""Whole-day events as an iCalendar file (RFC 5545)."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime
from typing import NamedTuple

LINE_BYTES = 75


class Event(NamedTuple):
    uid: str  # a calendar that has seen it before updates that event, if `revision` has risen
    revision: int
    day: date
    summary: str
    location: str


def write(events: Iterable[Event], made_at: datetime) -> bytes:
    """The standard wants at least one event."""
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//Skoufas//Due dates//EN"]
    for event in events:
        lines += [
            "BEGIN:VEVENT",
            f"UID:{_text(event.uid)}",
            f"SEQUENCE:{event.revision}",
            f"DTSTAMP:{made_at.astimezone(UTC):%Y%m%dT%H%M%SZ}",
            f"DTSTART;VALUE=DATE:{event.day.isoformat().replace('-', '')}",
            "DURATION:P1D",
            f"SUMMARY:{_text(event.summary)}",
            f"LOCATION:{_text(event.location)}",
            "TRANSP:TRANSPARENT",
            "END:VEVENT",
        ]
    lines.append("END:VCALENDAR")
    return b"".join(part + b"\r\n" for line in lines for part in _folded(line))


def _text(text: str) -> str:
    escaped = "\\n".join(re.sub(r"([\\;,])", r"\\\1", text).splitlines())
    return re.sub(r"[\x00-\x1f\x7f]", " ", escaped)


def _folded(line: str) -> Iterator[bytes]:
    """A long line goes on after a space, and never breaks inside a character."""
    part = b""
    for character in map(str.encode, line):
        if len(part) + len(character) > LINE_BYTES:
            yield part
            part = b" "
        part += character
    yield part
