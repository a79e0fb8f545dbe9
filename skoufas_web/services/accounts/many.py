"""One task done to many patrons. Each is done as on their own page, and whoever is left out is named."""

from collections.abc import Callable
from typing import Literal

from sqlalchemy import select
from sqlalchemy.orm import selectinload

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Patron
from skoufas_web.services.accounts import erasure, standing
from skoufas_web.services.circulation.privacy import why_not_release
from skoufas_web.services.circulation.refusals import refusal
from skoufas_web.services.common import audit
from skoufas_web.services.patrons import cards
from skoufas_web.services.rules import names

Task = Literal["move", "renew", "print", "close", "erase"]
LeftOut = dict[int, Refusal]  # by patron

MOST = 500  # at a time


def load(ids: list[int]) -> list[Patron]:
    """Those who are still there."""
    if len(ids) > MOST:
        raise Refusal("Choose at most %(most)s patrons at a time.", most=MOST)
    query = select(Patron).where(Patron.id.in_(ids)).options(selectinload(Patron.cards))
    return list(db.session.scalars(query.order_by(Patron.sort_name, Patron.id)))


def left_out(task: Task, patrons: list[Patron]) -> LeftOut:
    """The preview."""
    reasons = {patron.id: reason for patron in patrons if (reason := _obstacle(task, patron))}
    if task == "erase":
        leaving = {patron.id for patron in patrons} - reasons.keys()
        for patron in patrons:
            if patron.id in leaving and (reason := erasure.as_only_guardian(patron, leaving)):
                reasons[patron.id] = reason
    return reasons


def _obstacle(task: Task, patron: Patron) -> Refusal | None:
    if task == "move":
        return None
    if patron.closed_on and task != "erase":
        return refusal("account_closed", day=patron.closed_on)
    if task in ("close", "erase"):
        return why_not_release(patron.id)
    return None if patron.card else refusal("no_card")


def do(task: Task, patrons: list[Patron], group: str = "") -> LeftOut:
    """A transaction for each patron, so that the desk never waits long. Doing it twice changes nothing more."""
    if task == "erase":
        return erasure.erase_all(patrons)
    group = names.spellings("patron_group", [group])[group]
    acts: dict[str, Callable[[Patron], None]] = {
        "move": lambda patron: _move(patron, group),
        "renew": lambda patron: cards.renew(patron.card or patron.cards[-1]),
        "close": standing.close,
    }
    reasons = {}
    for id_ in [patron.id for patron in patrons]:
        with transaction(Lock.CIRCULATION):
            if not (patron := db.session.scalar(select(Patron).filter_by(id=id_))):
                continue
            if reason := _obstacle(task, patron):
                reasons[id_] = reason
            else:
                acts[task](patron)
    return reasons


def _move(patron: Patron, group: str) -> None:
    if patron.group != group:
        patron.group = group
        patron.version += 1
        audit.log(N_("Moved a patron to another group"), patron, fields=["group"])
