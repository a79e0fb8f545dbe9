"""What signing in must remember while the database takes no writes, so that an admin can still fetch a backup.

It is in this server's memory alone.
"""

import time
from dataclasses import dataclass, field

from flask import current_app

SESSION_SECONDS = 3600


@dataclass
class Memory:
    attempts: list[tuple[float, str, str]] = field(default_factory=list)  # when, client, name's hash
    sessions: dict[str, tuple[float, int, str]] = field(default_factory=dict)  # by token: when, user, password's hash
    spent_codes: set[tuple[str, str]] = field(default_factory=set)  # a factor's secret, and a code's hash


def memory() -> Memory:
    return current_app.extensions.setdefault("unsaved sign-ins", Memory())


def attempts(client: str, seconds: float) -> list[str]:
    """The hashes of the names that the client has tried lately."""
    kept = memory().attempts
    kept[:] = (one for one in kept if one[0] > time.monotonic() - seconds)
    return [name_hash for _, who, name_hash in kept if who == client]


def session(token: str) -> tuple[int, str] | None:
    found = memory().sessions.get(token)
    return found[1:] if found and found[0] > time.monotonic() - SESSION_SECONDS else None
