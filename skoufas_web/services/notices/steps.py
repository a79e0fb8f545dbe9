"""The three overdue notices: when each goes out, and the library's own words for it."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from sqlalchemy import delete, select

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.notices import OverdueStep
from skoufas_web.services.common import audit

KINDS = ("overdue", "overdue_2", "overdue_3")
PLACEHOLDERS = {
    "name": N_("The patron’s name"),
    "library": N_("The library’s name"),
    "due": N_("The earliest due date"),
    "days": N_("The days since then"),
    "fine": N_("The fine so far"),
    "books": N_("The list of books; without this, it follows the text"),
}
_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")


class Step(NamedTuple):
    kind: str
    days: int  # after the due date, or after the notice before it; 0: it is not sent
    subject: str = ""  # empty words are the usual ones
    text: str = ""


def listed() -> list[Step]:
    """Until a library says otherwise there is one notice, on the day after the due date."""
    rows = db.session.execute(select(OverdueStep.kind, OverdueStep.days, OverdueStep.subject, OverdueStep.text))
    saved = {kind: Step(kind, days or 0, *words) for kind, days, *words in rows}
    return [saved.get(kind, Step(kind, int(kind == KINDS[0]))) for kind in KINDS]


def check(step: Step, before: Step | None) -> None:
    if not before and not step.days:
        raise Refusal("Say how many days after the due date the first notice goes out.", field="days")
    if before and step.days and not before.days:
        raise Refusal("This notice cannot be sent without the one before it.", field="days")
    for field, words in (("subject", step.subject), ("text", step.text)):
        for name in _PLACEHOLDER.findall(words):
            if name not in PLACEHOLDERS:
                unknown, known = f"{{{name[:40]}}}", " ".join(f"{{{one}}}" for one in PLACEHOLDERS)
                raise Refusal(
                    "%(name)s is not a placeholder. These are: %(known)s", field=field, name=unknown, known=known
                )
        if {"{", "}"} & set(_PLACEHOLDER.sub("", words)):
            raise Refusal("A curly bracket stands alone. Write a placeholder as in {name}.", field=field)
        if words.count("{books}") > (field == "text"):
            raise Refusal("The list of books can stand only once, and only in the text.", field=field)


@transaction(Lock.CIRCULATION)
def save(steps: list[Step]) -> None:
    for before, step in zip([None, *steps], steps, strict=False):
        check(step, before)
    db.session.execute(delete(OverdueStep))
    db.session.add_all(OverdueStep(**step._asdict() | {"days": step.days or None}) for step in steps)
    audit.log(N_("Changed the overdue notices"))


def filled(words: str, values: Mapping[str, str]) -> str:
    """In one pass, so that a value which looks like a placeholder stays as it is."""
    return _PLACEHOLDER.sub(lambda match: values.get(match[1], match[0]), words).strip()
