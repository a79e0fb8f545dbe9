"""What the desk is told, and how a request that is sent again gets the same answer without being applied again."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from sqlalchemy import bindparam, insert, select

from skoufas_web.messages import Message, Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import DeskAction
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Card, Proxy
from skoufas_web.services.circulation import journal
from skoufas_web.services.circulation.availability import Availability
from skoufas_web.services.common import clock

Outcome = Literal["opened", "lent", "returned", "held", "noted", "confirm", "choose", "refused"]

_DONE = select(DeskAction.id).where(DeskAction.request_key == bindparam("key"))
_REMEMBER = insert(DeskAction).returning(DeskAction.id)


class FollowUp(NamedTuple):
    """A button for something more that may need saying or doing."""

    label: Message
    fields: dict[str, str | int]


class Choice(NamedTuple):
    thing: Card | Copy
    proxy: Proxy | None = None  # whose name was typed


class Offer(NamedTuple):
    """A book that a title or an ISBN fits."""

    record: Record
    copies: list[Availability]
    in_all: int
    volumes: list[str]  # that can be held


@dataclass
class Answer:
    outcome: Outcome
    headline: Message
    copy: Copy | None = None
    remarks: list[Message] = field(default_factory=list)
    alert: bool = False  # it went well, but there is something that the clerk must not miss
    card: Card | None = None  # opens this patron
    closes: bool = False  # a card or name was meant, so whoever was open is so no longer
    choices: list[Choice] = field(default_factory=list)
    offers: list[Offer] = field(default_factory=list)
    yes: Message | None = None  # the label of the button that confirms
    question: str = ""  # what that button sends back
    unwise: bool = False  # a yes would pass over another patron, so No is the main button
    follow_ups: list[FollowUp] = field(default_factory=list)
    undo_id: int | None = None
    undid_id: int | None = None
    undone: bool = False  # it was sent again after it had been undone
    waits: bool = False  # it is kept until someone settles it


def refused(refusal: Refusal, copy: Copy | None = None) -> Answer:
    return Answer("refused", refusal.message, copy)


def once(key: str, act: Callable[[], Answer]) -> Answer:
    """Do something in one transaction, unless it was already done under this key, and keep what undoes it."""
    with transaction(Lock.CIRCULATION):
        if key and (done_id := db.session.connection().scalar(_DONE, {"key": key})):
            return _again(db.session.get_one(DeskAction, done_id))
        with journal.recording() as noted:
            answer = act()
        if answer.copy and answer.outcome in ("lent", "returned", "held", "noted") and (key or noted.steps):
            said = [message.to_json() for message in (answer.headline, *answer.remarks)]
            row = {
                "request_key": key or secrets.token_hex(16),
                "created_at": clock.now(),
                "copy_id": answer.copy.id,
                "outcome": answer.outcome,
                "answer": {"said": said, "alert": answer.alert},
                "changes": noted.to_json(),
            }
            action_id = db.session.connection().scalar(_REMEMBER, row)
            answer.undo_id = action_id if noted.steps else None
        return answer


def _again(done: DeskAction) -> Answer:
    copy = db.session.get(Copy, done.copy_id)
    if done.undone:
        return Answer("noted", Message("This scan was saved, and then undone."), copy, undone=True)
    answer = Answer(done.outcome, Message("This scan was already saved."), copy)  # type: ignore[arg-type]
    if done.answer:
        answer.headline, *answer.remarks = map(Message.from_json, done.answer["said"])
        answer.alert = done.answer["alert"]
    answer.undo_id = done.id if done.changes and done.changes["steps"] else None
    return answer
