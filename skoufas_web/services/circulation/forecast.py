"""What would happen if a patron borrowed a copy now. Nothing is changed."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple, TypeVar

from skoufas_web.messages import Message, Refusal
from skoufas_web.models.copies import Copy
from skoufas_web.models.patrons import Patron
from skoufas_web.services.circulation import calendar, loans, standing
from skoufas_web.services.circulation.states import Situation
from skoufas_web.services.common import clock, codes
from skoufas_web.services.patrons import finding
from skoufas_web.services.rules import names
from skoufas_web.services.rules.terms import Terms, decide

Party = TypeVar("Party", Patron, Copy)


class Forecast(NamedTuple):
    refusal: Message | None = None
    asks: Sequence[Message] = ()  # what staff could override
    terms: Terms | None = None  # None where it is not known who or what is meant
    due_on: date | None = None
    patron: Patron | None = None
    copy: Copy | None = None


def for_typed(who: str, what: str) -> Forecast:
    """`who` is a group, a card or a patron's name; `what` is a loan type or a copy's code. Either may be empty."""
    group, copy_type = _named("patron_group", who), _named("copy_type", what)
    try:
        patron = _one(finding.search(who, 2), who) if group is None else None
        copy = _one(codes.resolve(what)[1], what) if copy_type is None else None
    except Refusal as unknown:
        return Forecast(unknown.message)
    terms = decide(patron.group if patron else group or "", copy.type if copy else copy_type or "")
    if copy and copy.not_for_loan:
        terms = terms._replace(lendable=False, holdable=False)
    due_on = calendar.due_day(clock.today(), terms.loan_days, terms.last_day)
    forecast = Forecast(terms=terms, due_on=due_on, patron=patron, copy=copy)
    if not (patron and copy):
        return forecast
    try:
        standing.require_good(patron)
        reasons = loans.objections(Situation.of(copy), patron, standing.of(patron, copy.type))
    except Refusal as refusal:
        return forecast._replace(refusal=refusal.message)
    return forecast._replace(asks=[reason.message for reason in reasons])


def _named(kind: names.Kind, typed: str) -> str | None:
    return next((name for name in ("", *names.listed(kind)) if names.key(name) == names.key(typed)), None)


def _one(found: Sequence[Party], typed: str) -> Party:
    if len(found) > 1:
        raise Refusal("“%(typed)s” fits several. Scan or type the barcode.", typed=typed)
    if not found:
        raise Refusal("Nothing fits “%(typed)s”.", typed=typed)
    return found[0]
