"""Deleting a patron, so that no table names them any more."""

import secrets
from collections.abc import Container
from typing import Any

from sqlalchemy import delete, select

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.base import keys_to
from skoufas_web.models.database import batches, db, scrub, transaction
from skoufas_web.models.imports import Finding, Import, ImportRow
from skoufas_web.models.patrons import Patron, PatronMerge, Proxy, ProxyLink
from skoufas_web.models.users import Level, User
from skoufas_web.services.accounts import traces
from skoufas_web.services.circulation import privacy
from skoufas_web.services.common import audit
from skoufas_web.services.desk import outages
from skoufas_web.services.logins import users
from skoufas_web.services.patrons import proxies

Found = dict[traces.Signs, list[int]]


def erase(patron: Patron) -> None:
    """Refused while a loan or debt is open, or a minor would be left with no guardian. Past loans stay, anonymous."""
    for reason in erase_all([patron]).values():
        raise reason


def erase_all(patrons: list[Patron]) -> dict[int, Refusal]:
    """Returns why those who remain were refused. Minors go first, so that their guardians can follow."""
    names = [traces.under_every_name(one) for one in sorted(patrons, key=proxies.is_minor, reverse=True)]
    everyone = [signs for own in names for signs in own]
    rows, others = traces.imported_rows(everyone), traces.other_patrons(everyone)  # slow, so not while the desk waits
    refused = {}
    for own in names:
        try:
            _erase(own, rows, others)
        except Refusal as reason:
            refused[own[0].patron_id] = reason
    if len(refused) < len(names):
        scrub()
    return refused


@transaction()
def _erase(names: list[traces.Signs], rows: Found, others: Found) -> None:
    if not (patron := db.session.scalar(select(Patron).filter_by(id=names[0].patron_id))):
        raise Refusal("This patron has already been deleted.", code="gone")
    privacy.release(patron.id)
    if reason := as_only_guardian(patron):
        raise reason
    for signs in names:
        db.session.execute(delete(Proxy).where(Proxy.id.in_([proxy.id for proxy in signs.as_proxy()])))
        _strike_from_rows(signs, rows[signs])
        _strike_from_patrons(signs, others[signs])
        _strike_from_merges(signs)
        _strike_from_reports(signs)
        outages.forget(signs.patron, signs.in_row)
    spare = select(User).join(PatronMerge).where(PatronMerge.patron_id == patron.id, User.patron_id.is_(None))
    for login in (users.of_patron(patron.id), *db.session.scalars(spare)):
        _erase_login(login)
    audit.log(N_("Deleted a patron"), patron)
    db.session.delete(patron)  # the database takes their cards, keys, merges, notices and own imported rows with them
    db.session.flush()
    proxies.forget_unused()


def as_only_guardian(patron: Patron, leaving: Container[int] = ()) -> Refusal | None:
    """`leaving` are the patrons who are erased along with them."""
    ids = {proxy.id for signs in traces.under_every_name(patron) for proxy in signs.as_proxy()}
    for link in db.session.scalars(select(ProxyLink).where(ProxyLink.proxy_id.in_(ids), ProxyLink.guardian)).all():
        ward = link.patron
        stays = proxies.is_minor(ward) and not ward.closed_on and ward.id not in leaving
        if stays and all(one.id in ids or one.own_patron_id in leaving for one in proxies.guardians(ward.id)):
            return Refusal(
                "This patron is the only guardian of %(name)s. Add another guardian, or close that account, first.",
                code="only_guardian",
                name=ward.name,
            )
    return None


def _strike_from_rows(signs: traces.Signs, ids: list[int]) -> None:
    """A row that is another patron's loses only the name."""
    for batch in batches(ids):
        for row in db.session.scalars(select(ImportRow).where(ImportRow.id.in_(batch))).all():
            findings = select(Finding).filter_by(import_id=row.import_id, position=row.position)
            owner = db.session.get(Patron, row.patron_id) if row.patron_id else None
            for finding in db.session.scalars(findings).all():
                if owner:
                    finding.value = signs.struck_from(finding.value, owner)
                else:
                    db.session.delete(finding)
            if owner:
                row.raw, row.undo = signs.struck_from(row.raw, owner), signs.struck_from(row.undo, owner)
            elif row.outcome == "skipped":
                db.session.delete(row)
            else:
                row.raw, row.undo = {}, signs.struck_from(row.undo)


def _strike_from_reports(signs: traces.Signs) -> None:
    """A preview shows whole rows, so an upload that still waits is dropped. The daily job then deletes its file."""
    for run in db.session.scalars(select(Import).where(Import.kind.not_in(("catalog", "corrections")))).all():
        if signs.in_row(run.report):
            if run.state == "uploaded":
                db.session.delete(run)
            else:
                run.report = signs.struck_from(run.report)
    for run in db.session.scalars(select(Import).filter_by(kind="catalog")).all():  # samples of the file's other tables
        if signs.in_row(unread := {"unread": run.report.get("unread", [])}):
            run.report = run.report | signs.struck_from(unread)


def _strike_from_patrons(signs: traces.Signs, ids: list[int]) -> None:
    for batch in batches(ids):
        for other in db.session.scalars(select(Patron).where(Patron.id.in_(batch))):
            for name in traces.FREE_TEXT:
                setattr(other, name, signs.struck_from(getattr(other, name), other))


def _strike_from_merges(signs: traces.Signs) -> None:
    """An undo keeps other patrons' notes as they were."""

    def struck(values: Any, owner: Patron) -> Any:
        return values and values | {
            key: signs.struck_from(values[key], owner) for key in values.keys() & traces.FREE_TEXT
        }

    waiting = (
        select(PatronMerge, Patron).join(Patron).where(PatronMerge.undo.is_not(None), Patron.id != signs.patron_id)
    )
    for merge, owner in db.session.execute(waiting).all():
        steps = [
            step | {side: struck(step[side], owner) for side in ("before", "after")} for step in merge.undo["steps"]
        ]
        merge.undo = merge.undo | {"steps": steps}


def _erase_login(user: User | None) -> None:
    """A staff or admin login is only unlinked. One that loans or payments name is kept, deactivated and nameless."""
    if not user or user.level != Level.PATRON:
        return
    lasting = (key.parent for key in keys_to("users") if not key.ondelete)
    if any(db.session.scalar(select(column).where(column == user.id).limit(1)) for column in lasting):
        users.update(user, full_name="", level=user.level, active=False, birthdate=None, patron_id=None)
        user.username = user.username_key = f"erased-{secrets.token_hex(4)}"
        user.password_hash = ""
    else:
        db.session.delete(user)
