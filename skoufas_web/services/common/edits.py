"""Two people editing one thing. Each saves only the fields that they changed; a field that both changed is a clash."""

import hashlib
import json
import re
from typing import Any

from skoufas_web.formats.values.text import regular
from skoufas_web.messages import N_, Refusal

Values = dict[str, Any]
Marks = dict[str, str]


class Clash(Refusal):
    def __init__(self, theirs: Values) -> None:
        text = N_(
            "Someone else changed the marked fields while you were editing, so nothing is saved yet. "
            "Your typing is still here. Save again to put it in the place of theirs."
        )
        super().__init__(text, code="clash")
        self.theirs = theirs


def as_posted(value: Any) -> Any:
    """A value as it comes back from a form that nobody has touched."""
    if isinstance(value, list | tuple):
        return tuple(map(as_posted, value))
    return re.sub(r"\r\n?", "\n", regular(value)).strip() if isinstance(value, str) else value


def marks(values: Values) -> Marks:
    """A short digest of each value. A form carries those of the values that it was opened with."""
    written = {name: json.dumps(as_posted(value), default=str) for name, value in values.items()}
    return {name: hashlib.sha256(text.encode()).hexdigest()[:12] for name, text in written.items()}


def changes(current: Values, typed: Values, seen: Marks) -> Values:
    """What was typed anew, and is not stored yet. Call it inside the transaction that stores it."""
    now, mine = marks(current), marks({name: typed[name] for name in current if name in typed})
    changed = {name: typed[name] for name, mark in mine.items() if mark not in (seen.get(name), now[name])}
    if theirs := {name: current[name] for name in changed if now[name] != seen.get(name)}:
        raise Clash(theirs)
    return changed
