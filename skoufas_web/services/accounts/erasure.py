"""Deleting a patron, so that no table names them any more."""

import secrets

from sqlalchemy import delete, select

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.base import keys_to
from skoufas_web.models.database import batches, db, scrub, transaction
from skoufas_web.models.imports import Finding, Import, ImportRow
from skoufas_web.models.patrons import Patron, Proxy, ProxyLink
from skoufas_web.models.users import Level, User
from skoufas_web.services.accounts import traces
from skoufas_web.services.circulation import privacy
from skoufas_web.services.common import audit
from skoufas_web.services.desk import outages
from skoufas_web.services.logins import users
from skoufas_web.services.patrons import proxies


def erase(patron: Patron) -> None:
    """Refused while a loan or debt is open, or a minor would be left with no guardian. Past loans stay, anonymous."""
    signs = traces.Signs(patron)
    rows, others = signs.imported_rows(), signs.other_patrons()  # slow, so not while the desk waits
    with transaction():
        if not db.session.scalar(select(Patron.id).filter_by(id=signs.patron_id)):
            raise Refusal("This patron has already been deleted.", code="gone")
        privacy.release(patron.id)
        _erase_as_proxy(signs.as_proxy())
        _strike_from_rows(signs, rows)
        _strike_from_patrons(signs, others)
        _strike_from_reports(signs)
        outages.forget(patron, signs.in_row)
        _erase_login(users.of_patron(patron.id))
        audit.log(N_("Deleted a patron"), patron)
        db.session.delete(patron)  # the database takes their cards, keys, notices and own imported rows with them
        db.session.flush()
        proxies.forget_unused()
    scrub()


def _erase_as_proxy(rows: list[Proxy]) -> None:
    ids = {proxy.id for proxy in rows}
    for link in db.session.scalars(select(ProxyLink).where(ProxyLink.proxy_id.in_(ids), ProxyLink.guardian)).all():
        ward = link.patron
        if proxies.is_minor(ward) and not ward.closed_on and {one.id for one in proxies.guardians(ward.id)} <= ids:
            raise Refusal(
                "This patron is the only guardian of %(name)s. Add another guardian, or close that account, first.",
                code="only_guardian",
                name=ward.name,
            )
    db.session.execute(delete(Proxy).where(Proxy.id.in_(ids)))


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
