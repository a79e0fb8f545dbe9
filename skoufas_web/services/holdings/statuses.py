"""The list of statuses that a copy can have. A copy with one that an admin added is out of circulation."""

from sqlalchemy import select

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.copies import CopyStatus
from skoufas_web.models.database import db, transaction
from skoufas_web.services.common import audit

BUILT_IN = ("IN", "OUT", "LOST", "DAMAGED", "DISCARD", "REPAIRS", "CR")


def listed() -> list[CopyStatus]:
    return list(db.session.scalars(select(CopyStatus).order_by(CopyStatus.id)))


def descriptions() -> dict[str, str]:
    """By code. Show them through `say`: those that every library starts with are translated."""
    return {status.code: status.description for status in listed()}


@transaction()
def add(code: str, description: str, away: bool = False) -> None:
    """A copy that is `away` comes back, so it can be held. Any other is for use in the library."""
    code = code.upper()
    if not (0 < len(code) <= 10 and code.replace("_", "").replace("-", "").isalnum()):
        raise Refusal("A status code has up to 10 letters or digits.", field="code")
    if any(status.code == code for status in listed()):
        raise Refusal("There is already a status with the code %(status)s.", field="code", status=code)
    db.session.add(status := CopyStatus(code=code, description=description, for_reference=not away))
    audit.log(N_("Added a copy status"), status, code=code)


@transaction()
def set_for_reference(code: str, for_reference: bool) -> None:
    status = db.session.scalar(select(CopyStatus).filter_by(code=code))
    if not status or code in BUILT_IN:
        raise Refusal("There is no such status.", code="unknown_status")
    status.for_reference = for_reference
    audit.log(N_("Changed a copy status"), status, code=code)
