"""What the desk makes of something that is no card's or copy's code: a name, a title or an ISBN. It changes nothing."""

import re

from sqlalchemy import select

from skoufas_web.formats.values import scans
from skoufas_web.messages import Message
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Card, Patron
from skoufas_web.search import folding, query
from skoufas_web.services.circulation import availability
from skoufas_web.services.circulation.refusals import refusal
from skoufas_web.services.common import barcodes, codes
from skoufas_web.services.desk.answers import Answer, Choice, Offer, refused
from skoufas_web.services.desk.counter import open_card
from skoufas_web.services.patrons import finding, proxies

MOST_NAMES = 8
MOST_BOOKS = 5
MOST_COPIES = 12

_NAME = re.compile(r"[^\W\d_][^\d<>]+")
_WORDS = re.compile(r"[^\W\d_]{2}")


def look_up(typed: str) -> Answer:
    if not typed:
        return refused(refusal("nothing_typed"))
    if _NAME.fullmatch(typed):
        return _by_name(typed)
    if record_ids := _with_number(typed) or (_with_words(typed) if " " in typed and _WORDS.search(typed) else []):
        return _offer(record_ids)
    is_card = any((barcodes.normalise(text) or "").startswith("2") for text in scans.readings(typed))
    return Answer(
        "refused", refusal("unknown_card" if is_card else "unknown_code", typed=typed).message, closes=is_card
    )


def _by_name(typed: str) -> Answer:
    patrons, guessed = finding.find(typed, MOST_NAMES + 1)
    links = proxies.links_of(finding.proxies(typed, MOST_NAMES))
    cards = [card for patron in patrons[:MOST_NAMES] if (card := _card(patron))]
    if len(patrons) == len(cards) == 1 and not (guessed or links) and _is_sure(typed, patrons[0]):
        return open_card(cards[0])
    choices = [Choice(card) for card in cards]
    choices += [Choice(card, link.proxy) for link in links[:MOST_NAMES] if (card := _card(link.patron))]
    answer = _offer(_with_words(typed))
    if choices:
        answer.headline = Message("Which patron or book is it?") if answer.offers else Message("Which patron is it?")
        answer.choices, answer.closes = choices, True
        answer.remarks = [Message("More patrons fit. Type more of the name.")] if len(patrons) > MOST_NAMES else []
    elif patrons and not guessed:
        return Answer("refused", refusal("no_card").message, closes=True)
    elif not answer.offers:
        return Answer("refused", refusal("unknown_name", typed=typed).message, closes=True)
    return answer


def _card(patron: Patron) -> Card | None:
    return patron.card or (patron.cards[-1] if patron.cards else None)


def _is_sure(typed: str, patron: Patron) -> bool:
    """One word is a whole name, in either alphabet, and any other is at least the start of one."""
    own = [folding.sound_of_folded(word) for word in folding.words(f"{patron.name} {patron.middle_name}")]
    heard = [folding.sound_of_folded(word) for word in folding.words(typed)]
    return any(word in own for word in heard) and all(any(one.startswith(word) for one in own) for word in heard)


def _with_number(typed: str) -> list[int]:
    """The index also knows a record's further ISBNs, and its EAN."""
    if record_ids := codes.records_with_isbn(typed):
        return record_ids
    for number in (text for text in scans.readings(typed) if re.fullmatch("[0-9]{13}", text)):
        if (found := query.search(query.Query(number))).ids and not found.corrected:
            return found.ids
    return []


def _with_words(typed: str) -> list[int]:
    return query.search(query.Query.from_args({"q": typed})).ids


def _offer(record_ids: list[int]) -> Answer:
    answer = Answer("choose", Message("Which copy is it?"))
    records = {one.id: one for one in db.session.scalars(select(Record).where(Record.id.in_(record_ids[:MOST_BOOKS])))}
    for record in filter(None, map(records.get, record_ids)):
        copies = [one for one in availability.of_copies(record.id) if one.copy.status != "DISCARD"]
        answer.offers.append(Offer(record, copies[:MOST_COPIES], len(copies), availability.volumes(copies)))
    if len(record_ids) > MOST_BOOKS:
        answer.remarks.append(Message("More books fit. Type more of the title."))
    return answer
