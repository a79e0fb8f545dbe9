"""The one way between PatronData and the tables, in bulk. It applies none of the registration form's rules."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sqlalchemy import insert, select
from sqlalchemy.orm import aliased, selectinload

from skoufas_web.formats.records import CardData, PatronData
from skoufas_web.messages import Refusal
from skoufas_web.models.database import Lock, batches, db, transaction
from skoufas_web.models.patrons import Card, Patron, Proxy, ProxyLink
from skoufas_web.models.users import Level, User
from skoufas_web.search.folding import sort_key
from skoufas_web.services.common import ages, barcodes
from skoufas_web.services.patrons import keys, proxies
from skoufas_web.services.rules import names

FIELDS = tuple(name for name in PatronData.__slots__ if name in Patron.__table__.columns)
LONGEST_NUMBER = 400  # these are indexed, and PostgreSQL cannot index a long text


@transaction(Lock.CIRCULATION)
def create(people: Sequence[PatronData]) -> list[int]:
    """Someone with no card is issued one. Logins and guarantors are left to the caller."""
    if not people:
        return []
    statement = insert(Patron).returning(Patron.id)
    groups = names.spellings("patron_group", (person.group for person in people))
    rows = [_columns(person, groups) for person in people]
    # Ids rise in the order of the rows, and asking SQLite for that order would insert them one by one.
    ids = sorted(db.session.connection().execute(statement, rows).scalars())
    made = dict(zip(ids, people, strict=True))
    _add_cards([(id_, person, card) for id_, person in made.items() for card in person.cards or [CardData()]])
    keys.put(made)
    return ids


def load(ids: Iterable[int]) -> dict[int, PatronData]:
    """With cards, the user name of a patron-level login, and the guardian's external_id; never a password."""
    found: dict[int, PatronData] = {}
    guardian = aliased(Patron)
    for batch in batches(ids):
        people = select(Patron.id, *(getattr(Patron, name) for name in FIELDS)).where(Patron.id.in_(batch))
        for id_, *values in db.session.execute(people.order_by(Patron.id)):
            found[id_] = PatronData(**dict(zip(FIELDS, values, strict=True)))
        cards = select(Card.patron_id, Card.barcode, Card.old_barcode, Card.expires_on, Card.lost)
        for id_, *card in db.session.execute(cards.where(Card.patron_id.in_(batch)).order_by(Card.id)):
            found[id_].cards.append(CardData(*card))
        logins = select(User.patron_id, User.username).where(User.patron_id.in_(batch), User.level == Level.PATRON)
        for id_, username in db.session.execute(logins):
            found[id_].username = username
        guarantors = (
            select(ProxyLink.patron_id, guardian.external_id)
            .join(ProxyLink.proxy)
            .join(guardian, guardian.id == Proxy.own_patron_id)
            .where(ProxyLink.patron_id.in_(batch), ProxyLink.guardian)
            .order_by(ProxyLink.id)
        )
        for id_, external_id in db.session.execute(guarantors):
            found[id_].guarantor_id = found[id_].guarantor_id or external_id
    return found


@transaction(Lock.CIRCULATION)
def update(changes: Mapping[int, PatronData], *, drop_other_cards: bool = False) -> None:
    """Write every field. A listed card changes the one that has its number, or is added."""
    new_cards = []
    groups = names.spellings("patron_group", (person.group for person in changes.values()))
    for batch in batches(changes):
        patrons = db.session.scalars(select(Patron).where(Patron.id.in_(batch)).options(selectinload(Patron.cards)))
        for patron in patrons.all():
            person = changes[patron.id]
            for name, value in _columns(person, groups).items():
                setattr(patron, name, value)
            patron.version += 1
            new_cards += [(patron.id, person, card) for card in _change_cards(patron, person.cards, drop_other_cards)]
        db.session.flush()
        proxies.follow_patrons(batch)
    _add_cards(new_cards)
    keys.remove(changes)
    keys.put(changes)
    db.session.expire_all()


def _columns(person: PatronData, groups: Mapping[str, str]) -> dict[str, Any]:
    _check_length(person.external_id)
    sort_name = sort_key(f"{person.last_name} {person.first_name} {person.middle_name}")
    return {name: getattr(person, name) for name in FIELDS} | {"sort_name": sort_name, "group": groups[person.group]}


def _check_length(number: str) -> None:
    if len(number) > LONGEST_NUMBER:
        raise Refusal(
            "A patron or card number has at most %(most)s characters, but “%(start)s…” is longer.",
            most=LONGEST_NUMBER,
            start=number[:30],
        )


def _change_cards(patron: Patron, listed: list[CardData], drop_others: bool) -> list[CardData]:
    """Returns those that the patron does not have yet."""
    unmatched, new = list(patron.cards), []
    for given in listed:
        if card := _same_card(given, unmatched):
            unmatched.remove(card)
            card.expires_on, card.lost = given.expires_on or card.expires_on, given.lost
        else:
            new.append(given)
    for card in unmatched if drop_others else ():
        patron.cards.remove(card)
    return new


def _same_card(given: CardData, cards: list[Card]) -> Card | None:
    """One with no number stands for the newest card."""
    barcode, numbers = barcodes.normalise(given.barcode), {given.barcode, given.old_barcode} - {""}
    exact = [card for card in cards if card.barcode == barcode]
    fitting = exact or [card for card in cards if not numbers or card.old_barcode in numbers]
    return fitting[-1] if fitting else None


def _add_cards(cards: list[tuple[int, PatronData, CardData]]) -> None:
    """A number that fits our rule is kept; any other becomes the old barcode of a card that we issue."""
    if not cards:
        return
    kept = barcodes.keep("card", [card.barcode for _, _, card in cards])
    issued = iter(barcodes.issue("card", len(cards) - len(kept)))
    rows = []
    for patron_id, person, card in cards:
        barcode = kept.pop(card.barcode, None)
        old_barcode = card.old_barcode or ("" if barcode else card.barcode)
        _check_length(old_barcode)
        rows.append(
            {
                "patron_id": patron_id,
                "barcode": barcode or next(issued),
                "old_barcode": old_barcode,
                "expires_on": card.expires_on or ages.card_expiry(person.birthdate),
                "lost": card.lost,
            }
        )
    db.session.connection().execute(insert(Card), rows)
