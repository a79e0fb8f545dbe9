"""The library's settings and their defaults. docs/settings.md explains each."""

import dataclasses
from typing import Any

from sqlalchemy import delete, select

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import db, transaction
from skoufas_web.models.library import Setting
from skoufas_web.services.common import audit


@dataclasses.dataclass(frozen=True)
class Settings:
    library_name: str = "Skoufas"
    time_zone: str = "UTC"
    currency: str = "EUR"
    language: str = "en"  # of notices, and of pages for a browser that asks for neither of ours
    default_cost_cents: int = 1000

    address: str = ""  # this and the next five are what the public pages say of the library
    contact: str = ""
    opening_hours: str = ""
    notice: str = ""
    notice_until: str = ""  # its last day, such as "2027-04-30"
    logo: str = ""  # a digest of the picture; see services.library.logo

    loan_days: int = 21
    longest_loan_days: int = 30
    renewals: int = 2
    loans_per_patron: int = 10
    closed_weekdays: list[int] = dataclasses.field(default_factory=list)  # Monday is 0
    holidays: list[str] = dataclasses.field(default_factory=list)  # "2027-04-30", or "03-25" for every year
    fine_per_day_cents: int = 20
    fine_cap_cents: int = 1000
    blocking_debt_cents: int = 1000  # 0: no debt blocks
    count_running_fines: bool = True
    pickup_days: int = 7
    desk_idle_seconds: int = 60
    old_labels: list[str] = dataclasses.field(default_factory=list)  # their shapes; see formats.values.scans

    card_expiry_from: str = "today"  # or "birthday"
    adult_age: int = 18
    self_service: bool = True

    racks: int = 40
    shelves: int = 10
    places: int = 30

    due_soon_days: int = 2
    smtp_host: str = ""
    smtp_port: int = 587
    smtp_security: str = "starttls"  # or "tls", "none"
    smtp_username: str = ""
    smtp_password: str = ""
    smtp_sender: str = ""

    share_sru: bool = True
    share_oai: bool = True
    share_email: str = ""  # what OAI-PMH gives harvesters as the admin's address

    idle_minutes: int = 120
    anonymise_after_days: int = 0  # 0: never
    backups_kept: int = 14


_NAMES = {field.name for field in dataclasses.fields(Settings)}
_SAVED = select(Setting.name, Setting.value)


def current() -> Settings:
    """Read once per request or command, so that every server sees a change at once."""
    cache = db.session.info
    if "settings" not in cache:
        saved = db.session.connection().execute(_SAVED)
        cache["settings"] = Settings(**{name: value for name, value in saved if name in _NAMES})
    return cache["settings"]


@transaction()
def change(**values: Any) -> None:
    db.session.info.pop("settings", None)
    before = current()
    after = dataclasses.replace(before, **values)
    if after.loan_days > after.longest_loan_days:
        raise Refusal("The usual loan cannot be longer than the longest loan.", field="loan_days")
    db.session.execute(delete(Setting).where(Setting.name.in_(values)))
    db.session.add_all(Setting(name=name, value=value) for name, value in values.items())
    changed = {name: value for name, value in values.items() if value != getattr(before, name)}
    if "smtp_password" in changed:
        changed["smtp_password"] = "…"
    if changed:
        audit.log(N_("Changed settings"), **changed)
    del db.session.info["settings"]
