"""Making one account of two that are the same person's. Every step is written down, for `unmerging`."""

from datetime import date
from typing import Any

from sqlalchemy import select

from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models.base import Model, keys_to
from skoufas_web.models.circulation import Hold
from skoufas_web.models.database import db, transaction
from skoufas_web.models.kiosks import Pin
from skoufas_web.models.patrons import Patron, PatronKey, PatronMerge, Proxy, ProxyLink
from skoufas_web.models.users import Level, User
from skoufas_web.services.circulation import holds, loans
from skoufas_web.services.circulation.states import asks_for
from skoufas_web.services.common import audit, clock
from skoufas_web.services.logins import users
from skoufas_web.services.patrons import fees, store
from skoufas_web.services.review.journal import Journal, Values, rows

# Details that belong together are taken from the other account whole, and only where the kept one has none of them.
DETAILS = (
    ("last_name",), ("first_name",), ("middle_name",), ("birthdate",), ("phone",), ("email",),
    ("address", "postal_code", "city", "province"), ("id_type", "id_number"), ("group",), ("external_id",),
)  # fmt: skip
NAME = ("last_name", "first_name")


def obstacle(kept: Patron, gone: Patron) -> Refusal | None:
    if kept.id == gone.id:
        return Refusal("Choose two different accounts.", code="same")
    if all(login and login.level != Level.PATRON for login in (users.of_patron(kept.id), users.of_patron(gone.id))):
        return Refusal("Both accounts belong to staff logins. An admin must unlink one first.", code="two_staff")
    return None


def cautions(kept: Patron, gone: Patron) -> list[Message]:
    said = []
    if kept.birthdate and gone.birthdate and kept.birthdate != gone.birthdate:
        said.append(Message("The birth dates differ. These may be two people."))
    if kept.blocked or gone.blocked:
        said.append(Message("A block on either account will hold for the merged one."))
    if all((fees.covered_until(one.id) or date.min) >= clock.today() for one in (kept, gone)):
        said.append(Message("Both were charged this year’s fee. Both charges stay, so you may want to waive one."))
    if spare := _spare_login(kept, gone):
        said.append(Message("The login %(name)s will be deactivated. The other one stays.", name=spare.username))
    return said


@transaction()
def merge(kept_id: int, gone_id: int) -> PatronMerge:
    kept, gone = (db.session.scalar(select(Patron).filter_by(id=id_)) for id_ in (kept_id, gone_id))
    if not kept or not gone:
        raise Refusal("One of these accounts has been merged or deleted in the meantime.", code="gone")
    if reason := obstacle(kept, gone):
        raise reason
    journal, spare = Journal(), _spare_login(kept, gone)
    [ours], [theirs] = rows(Patron, id=kept_id), rows(Patron, id=gone_id)
    if spare:
        journal.update(User, rows(User, id=spare.id)[0], loose=True, patron_id=None, active=False)
    for pin in rows(Pin, patron_id=gone_id) if rows(Pin, patron_id=kept_id) else ():
        journal.delete(Pin, pin)
    _end_double_holds(journal, kept_id, gone_id)
    _join_proxies(journal, kept_id, gone_id)
    _repoint(journal, Patron, gone_id, kept_id)
    for change in _joined(ours, theirs):
        if any(ours[name] != value for name, value in change.items()):
            journal.update(Patron, ours, loose=True, **change)
    journal.delete(Patron, theirs)
    db.session.expunge(gone)
    db.session.expire_all()
    kept.version = max(ours["version"], theirs["version"])  # so that undoing either's import takes it for edited
    store.update(store.load([kept_id]))

    names = (name for group in DETAILS for name in group if name in NAME or theirs[name] != ours[name])
    done = PatronMerge(patron_id=kept_id, merged_at=clock.now(), login_id=spare and spare.id)
    done.details = {name: str(theirs[name]) for name in names if theirs[name]}
    done.undo = {"patron": gone_id, "steps": journal.steps}
    db.session.add(done)
    audit.log(N_("Merged two accounts"), kept)
    return done


def _spare_login(kept: Patron, gone: Patron) -> User | None:
    """Of two logins, a staff one stays, then one that can sign in, then the kept account's."""
    logins = [login for one in (gone, kept) if (login := users.of_patron(one.id))]
    logins.sort(key=lambda login: (login.level != Level.PATRON, login.active and bool(login.password_hash)))
    return logins[0] if len(logins) == 2 else None


def _joined(ours: Values, theirs: Values) -> list[Values]:
    """The kept account's new values, in parts that an undo takes back one by one."""

    def both(name: str, between: str) -> str:
        return between.join(dict.fromkeys(text for text in (ours[name], theirs[name]) if text))

    extras = dict(ours["extras"])
    for name, value in theirs["extras"].items():
        while extras.setdefault(name, value) != value:
            name += " (2)"
    return [
        *({name: theirs[name] for name in group} for group in DETAILS if not any(ours[name] for name in group)),
        {"notes": both("notes", "\n")},
        {"warning": both("warning", " · ")},
        {"blocked": ours["blocked"] or theirs["blocked"], "block_reason": both("block_reason", " · ")},
        {"closed_on": theirs["closed_on"] and ours["closed_on"]},
        {"enrolled_on": min(filter(None, (ours["enrolled_on"], theirs["enrolled_on"])), default=None)},
        {"extras": extras},
    ]


def _end_double_holds(journal: Journal, kept_id: int, gone_id: int) -> None:
    """A hold stops waiting if the other account has the book, has it set aside, or is ahead in the same line."""
    both = [queued.hold for id_ in (kept_id, gone_id) for queued in holds.of_patron(id_)]
    out = [loan for id_ in (kept_id, gone_id) for loan in loans.open_loans(id_) if loan.state == "out"]
    staying: list[Hold] = []
    for hold in sorted(both, key=lambda hold: (hold.state != "ready", hold.placed_at, hold.id)):
        had = [loan.copy for loan in out if loan.patron_id != hold.patron_id and loan.copy.record_id == hold.record_id]
        ahead = [one for one in staying if one.patron_id != hold.patron_id and one.record_id == hold.record_id]
        is_double = any(asks_for(hold, copy) for copy in had) or any(
            one.volume == hold.volume and hold.copy_id in (None, one.copy_id, one.held_copy_id) for one in ahead
        )
        if is_double and hold.state == "waiting":
            journal.update(Hold, rows(Hold, id=hold.id)[0], loose=True, state="cancelled", ended_at=clock.now())
        else:
            staying.append(hold)


def _join_proxies(journal: Journal, kept_id: int, gone_id: int) -> None:
    """Nobody becomes their own proxy, or anyone's twice. Of two links, a guardian's stays."""
    own = [*rows(Proxy, own_patron_id=kept_id), *rows(Proxy, own_patron_id=gone_id)]
    own_ids, ids = [proxy["id"] for proxy in own], (kept_id, gone_id)
    seen = {(0, 0)}  # 0 stands for the merged person, as a patron and as a proxy
    links = rows(ProxyLink, ProxyLink.patron_id.in_(ids) | ProxyLink.proxy_id.in_(own_ids))
    for link in sorted(links, key=lambda link: not link["guardian"]):
        ward, proxy = link["patron_id"], link["proxy_id"]
        if (pair := (0 if ward in ids else ward, 0 if proxy in own_ids else proxy)) in seen:
            journal.delete(ProxyLink, link)
        seen.add(pair)
    if len(own) == 2:
        _repoint(journal, Proxy, own_ids[1], own_ids[0])
        journal.delete(Proxy, own[1])


def _repoint(journal: Journal, target: type[Model], old: int, new: int) -> None:
    """Every column that refers to the row, as the schema has them, so that one added later is not overlooked."""
    models: dict[Any, Any] = {mapper.local_table: mapper.class_ for mapper in Model.registry.mappers}
    for key in keys_to(target.__tablename__):
        if (model := models[key.parent.table]) is not PatronKey:
            for row in rows(model, key.parent == old):
                journal.update(model, row, loose=True, **{key.parent.name: new})
