"""Which patron a row is about. A number alone is not enough: every library has a card 1."""

from collections import defaultdict

from sqlalchemy import select

from skoufas_web.formats.records import CardData, PatronData
from skoufas_web.importing.history import History, alike
from skoufas_web.importing.plan import Step
from skoufas_web.importing.source import digest
from skoufas_web.models import bulk
from skoufas_web.models.patrons import Card, Patron
from skoufas_web.services.common import barcodes
from skoufas_web.services.patrons import store


def numbers_of(*cards: CardData) -> list[str]:
    written = (number for card in cards for number in (card.barcode, card.old_barcode) if number)
    return list(dict.fromkeys(barcodes.normalise(number) or number for number in written))


def card_holders(steps: list[Step]) -> dict[str, list[int]]:
    """The patrons who have each of the rows' card numbers."""
    written = {n for step in steps for card in step.data.cards for n in (card.barcode, card.old_barcode)}
    wanted = (written | {barcodes.normalise(number) or "" for number in written}) - {""}
    found = defaultdict(list)
    for column in (Card.barcode, Card.old_barcode):
        for number, id_ in bulk.among(select(column, Card.patron_id), column, wanted):
            found[barcodes.normalise(number) or number].append(id_)
    return found


def match(steps: list[Step], history: History, holders: dict[str, list[int]]) -> None:
    by_id = bulk.owners(Patron.external_id, Patron.id, {step.data.external_id for step in steps})
    candidates: dict[Step, list[int]] = {}
    unnumbered = []
    for step in steps:
        person: PatronData = step.data
        numbers = numbers_of(*person.cards)
        step.key = digest(person.external_id, *numbers)
        if not numbers and not person.external_id:
            step.key = digest(person.last_name, person.first_name, person.birthdate)
            unnumbered.append(step)
        elif not step.target:
            by_card = [id_ for number in numbers for id_ in holders[number]]
            candidates[step] = history.by_key.get(step.key, []) + by_card + by_id[person.external_id]
    stored = store.load({id_ for ids in candidates.values() for id_ in ids})
    for fits in (_has_same_name, _is_same_person):  # where a number is repeated, each goes to its own namesake first
        for step, ids in candidates.items():
            if not step.target and (found := [id_ for id_ in history.free(ids) if fits(step.data, stored[id_])]):
                history.claim(step, found[0])
    history.follow_versions([step for step in unnumbered if not step.target], store.load, _is_later_version)


def _has_same_name(person: PatronData, stored: PatronData) -> bool:
    return (person.last_name, person.first_name) == (stored.last_name, stored.first_name)


def _is_same_person(person: PatronData, stored: PatronData) -> bool:
    """For two who have the same number: at least as much speaks for it as against it."""
    names = [(person.last_name, stored.last_name), (person.first_name, stored.first_name)]
    verdicts = [alike(given, held) for given, held in names if given and held]
    if person.birthdate and stored.birthdate:
        verdicts.append(person.birthdate == stored.birthdate)
    verdicts += [True for name in ("email", "phone") if getattr(person, name) == getattr(stored, name) != ""]
    return any(verdicts) and verdicts.count(True) >= verdicts.count(False)


def _is_later_version(person: PatronData, stored: PatronData, in_place: bool) -> bool:
    """Relatives share most of their cells, but not a first name."""
    return alike(person.first_name, stored.first_name) and (in_place or alike(person.last_name, stored.last_name))
