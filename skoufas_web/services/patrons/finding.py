"""Finding patrons: by name, as forgivingly as the catalog finds books, and by card, phone, e-mail or document."""

import re
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Select, func, literal, or_, select, union, union_all
from sqlalchemy.orm import selectinload

from skoufas_web import limits
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Card, Patron, PatronKey, Proxy, ProxyLink
from skoufas_web.search import folding
from skoufas_web.search.spellings import Likeness, candidates
from skoufas_web.search.vocabulary import Vocabulary
from skoufas_web.services.common import barcodes, clock, codes
from skoufas_web.services.patrons import keys
from skoufas_web.services.patrons.registration import EXPECTED

GROUPS = ("blocked", "expired", "incomplete", "closed")
MOST_WORDS = 6
SMALL_WORD_LETTERS = 3
FEWEST_DIGITS = 3

_WITH_CARDS = selectinload(Patron.cards)


class Found(NamedTuple):
    patrons: list[Patron]
    guessed: bool = False  # nobody fits without allowing for a slip or a stray word


def search(text: str, limit: int = 20) -> list[Patron]:
    """The closest first, with their cards loaded."""
    return find(text, limit).patrons


def find(text: str, limit: int) -> Found:
    text = text.strip()[: limits.QUERY_CHARACTERS]
    exact = by_card(text)
    if "@" in text or re.search("[0-9]", text):
        exact += _by_contact(text, limit)
    if exact or not text:
        return Found(list(dict.fromkeys(exact))[:limit])
    found = _by_name(text, limit)
    if (not found.patrons or found.guessed) and (by_email := _by_contact(text, limit)):
        return Found(by_email)
    return found


def by_card(typed: str) -> list[Patron]:
    """Whoever has a card with this barcode or old barcode, valid or not."""
    return list(dict.fromkeys(card.patron for card in codes.resolve(typed)[0]))


def listing(group: str | None, language: str, patron_group: str = "") -> Select[tuple[Patron]]:
    """Everyone, or one of GROUPS, in alphabetical order; with a `patron_group`, only those who are in it."""
    with_valid_card = select(Card.patron_id).where(~Card.lost, Card.expires_on >= clock.today())
    gaps = [getattr(Patron, name) == (None if name == "birthdate" else "") for name in EXPECTED]
    conditions: dict[str, list[Any]] = {
        "blocked": [Patron.blocked],
        "expired": [
            Patron.closed_on.is_(None),
            Patron.id.in_(select(Patron.id).correlate(None).except_(with_valid_card)),
        ],
        "incomplete": [Patron.closed_on.is_(None), or_(*gaps)],
        "closed": [Patron.closed_on.is_not(None)],
    }
    query = select(Patron).where(*conditions.get(group or "", ())).options(_WITH_CARDS)
    query = query.filter_by(group=patron_group) if patron_group else query
    return query.order_by(*folding.alphabetical(Patron.sort_name, language), Patron.id)


def proxies(text: str, limit: int) -> list[Proxy]:
    """Those who borrow for someone and are not patrons, by name or phone. They are few, so they have no index."""
    if not (typed := folding.words(text)[:MOST_WORDS]):
        return []
    in_use = select(Proxy).where(Proxy.own_patron_id.is_(None), Proxy.id.in_(select(ProxyLink.proxy_id)))
    known = {proxy: set(folding.words(proxy.name)) for proxy in db.session.scalars(in_use.order_by(Proxy.name))}
    vocabulary = Vocabulary()
    vocabulary.add(set().union(*known.values()))
    meant = [set().union(*candidates(word, vocabulary, last=True, generous=False).values()) for word in typed]
    digits = keys.national(text)
    return [
        proxy
        for proxy, words in known.items()
        if all(words & options for options in meant)
        or (len(digits) >= FEWEST_DIGITS and digits in keys.digits(proxy.phone))
    ][:limit]


def _by_contact(text: str, limit: int) -> list[Patron]:
    """The start of an e-mail address, a document's number, or either end of a phone or card number."""
    patterns = [keys.key(keys.EMAIL, text.casefold()) + keys.ANY_END, keys.key(keys.DOCUMENT, keys.document(text))]
    cards: list[ColumnElement[bool]] = []
    if re.fullmatch(r"[0-9\s()+.\-‐-―]+", text) and (digits := keys.digits(text)):
        if len(digits) >= FEWEST_DIGITS:
            patterns.append(keys.key(keys.PHONE, digits) + keys.ANY_END)
            patterns.append(keys.key(keys.PHONE_END, keys.national(digits)[::-1]) + keys.ANY_END)
        cards = _cards_like(digits)
    ids = union(
        *(select(PatronKey.patron_id).where(condition) for condition in keys.fitting(patterns)),
        *(select(Card.patron_id).where(condition) for condition in cards),
    )
    query = select(Patron).where(Patron.id.in_(ids)).options(_WITH_CARDS)
    return list(db.session.scalars(query.order_by(Patron.sort_name, Patron.id).limit(limit)))


def _cards_like(digits: str) -> list[ColumnElement[bool]]:
    """Up to five digits are a card's own number; more are the start of its barcode."""
    if len(digits) > 5:
        return [(Card.barcode >= digits) & (Card.barcode <= digits + "9" * 5)]
    return [Card.barcode.in_([f"2{one.code}{digits:0>5}" for one in barcodes.series("card")])]


def _by_name(text: str, limit: int) -> Found:
    """Slips, and then doing without the small words, are tried only when nobody fits otherwise."""
    typed = [word[: keys.LONGEST] for word in dict.fromkeys(folding.words(text.replace(";", "")))][:MOST_WORDS]
    long = [word for word in typed if len(word) > SMALL_WORD_LETTERS]
    tries = [(typed, False), (typed, True), *([(long, False), (long, True)] if long != typed else [])]
    for words, generous in tries:
        meant = [_meant(word, generous) for word in words]
        if meant and all(meant) and (patrons := _ranked(meant, words[0], limit)):
            return Found(patrons, generous or words != typed or any(set(one) == {Likeness.SLIP} for one in meant))
    return Found([])


def _meant(word: str, generous: bool) -> dict[Likeness, list[str]]:
    """Any word of a name may be unfinished, and even an initial may be in the other alphabet."""
    names = keys.Names()
    found = candidates(word, names, last=True, generous=generous)
    if len(word) <= SMALL_WORD_LETTERS and (starts := names.starting_to_sound(folding.sound_of_folded(word))):
        found.setdefault(Likeness.SOUND_START, starts)
    return found


def _ranked(meant: list[dict[Likeness, list[str]]], first_word: str, limit: int) -> list[Patron]:
    """Those who have all the words, the closest first. Among equals, a surname comes before a first name."""
    hits = union_all(
        *(
            select(PatronKey.patron_id, literal(at).label("word"), literal(int(likeness)).label("cost")).where(fits)
            for at, word in enumerate(meant)
            for likeness, patterns in word.items()
            for fits in keys.fitting(patterns)
        )
    ).subquery()
    cheapest = func.min(hits.c.cost).label("cost")
    by_word = select(hits.c.patron_id, cheapest).group_by(hits.c.patron_id, hits.c.word).subquery()
    total = select(by_word.c.patron_id, func.sum(by_word.c.cost).label("cost")).group_by(by_word.c.patron_id)
    whole = total.having(func.count() == len(meant)).subquery()
    order = (whole.c.cost, ~Patron.sort_name.startswith(first_word), Patron.sort_name, Patron.id)
    query = select(Patron).join(whole, whole.c.patron_id == Patron.id).options(_WITH_CARDS)
    return list(db.session.scalars(query.order_by(*order).limit(limit)))
