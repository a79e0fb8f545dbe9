"""Taking back what an import did to patrons, but for those who have borrowed or been edited since."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import select, update

from skoufas_web.formats.plain import from_plain
from skoufas_web.formats.records import PatronData
from skoufas_web.importing.plan import EDITED, Step, audited
from skoufas_web.messages import Message
from skoufas_web.models import bulk
from skoufas_web.models.circulation import Debt, Hold, Loan
from skoufas_web.models.database import db
from skoufas_web.models.imports import Import
from skoufas_web.models.patrons import Card, Patron, ProxyLink
from skoufas_web.models.users import Level, User
from skoufas_web.services.common import barcodes
from skoufas_web.services.patrons import proxies, store

BORROWED = Message("The patron has borrowed or asked for a book since.")


def _versions(ids: Any) -> dict[int, int]:
    return dict(bulk.among(select(Patron.id, Patron.version), Patron.id, ids))


def _cards(ids: Any) -> set[str]:
    return {barcode for (barcode,) in bulk.among(select(Card.barcode), Card.patron_id, ids)}


def stamp(steps: list[Step]) -> None:
    versions = _versions(step.target for step in steps)
    for step in steps:
        step.undo = (step.undo or {}) | {"version": versions[step.target or 0]}


def take_back(run: Import, rows: Sequence[Any]) -> dict[int, Message]:
    versions = _versions(row.target for row in rows)
    created = {row.target for row in rows if row.outcome == "created"}
    logins = dict(bulk.among(select(User.id, User.patron_id), User.patron_id, created))
    logins |= {row.undo["login"]: row.target for row in rows if row.undo and "login" in row.undo}

    edited = {row.target for row in rows if versions[row.target] != (row.undo["version"] if row.undo else 1)}
    changed_logins = audited(User, logins) | bulk.present(User.id, logins, User.level != Level.PATRON)
    reasons = dict.fromkeys(edited | audited(Patron, created) | {logins[id_] for id_ in changed_logins}, EDITED)
    reasons |= dict.fromkeys(bulk.present(Loan.patron_id, created) | bulk.present(Debt.patron_id, created), BORROWED)
    reasons |= dict.fromkeys(bulk.present(Hold.patron_id, created, Hold.state.in_(("waiting", "ready"))), BORROWED)

    links = select(ProxyLink.id, ProxyLink.patron_id).where(ProxyLink.id.between(*run.report["link_ids"]))
    bulk.remove(ProxyLink.id, [id_ for id_, ward in db.session.execute(links) if ward not in reasons])
    bulk.remove(User.id, [id_ for id_, patron_id in logins.items() if patron_id not in reasons])
    cards = _cards(versions)
    _restore([row for row in rows if row.outcome == "updated" and row.target not in reasons])
    bulk.remove(Patron.id, created - reasons.keys())
    barcodes.give_back(cards - _cards(versions))
    proxies.forget_unused()
    return {row.id: reasons[row.target] for row in rows if row.target in reasons}


def _restore(rows: list[Any]) -> None:
    store.update({row.target: from_plain(PatronData, row.undo["before"]) for row in rows}, drop_other_cards=True)
    if rows:  # the old version too, so that an earlier import does not take this undo for an edit
        db.session.execute(update(Patron), [{"id": row.target, "version": row.undo["version"] - 1} for row in rows])
