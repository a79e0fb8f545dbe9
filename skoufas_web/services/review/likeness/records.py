"""Records that may describe one edition."""

import re
from collections.abc import Hashable, Iterator, Mapping
from typing import NamedTuple

from rapidfuzz import fuzz

from skoufas_web.search.folding import sound_of_folded, words
from skoufas_web.services.review.likeness.words import Pair, is_slip, sharing_a_key, word

_SCORES = {"entry_number": 100, "isbn": 90, "edition": 80, "title": 50, "shared_isbn": 20}
_ALIKE = 88
_VOLUME_MARK = re.compile(r"\b(?:\d+|[ivx]+|στ|[αβγδεζ]|πρωτ\w+|δευτερ\w+|τριτ\w+|τεταρτ\w+)\b")


class Entry(NamedTuple):
    """Named as the columns of `records`."""

    sort_title: str
    subtitle: str
    sort_author: str
    isbn13: str
    year: int | None
    pages: int | None
    edition: str
    volumes: str
    series_number: str


def pairs(entries: Mapping[int, Entry], claims: list[tuple[str, int]], publishers: Mapping[int, str]) -> list[Pair]:
    """`claims` are the disputed entry numbers, each with the id of a record that claims it."""
    rivals = sharing_a_key(claims)
    authors = {id_: word(entry.sort_author.partition(" ")[0]).stem for id_, entry in entries.items()}
    titles = "\n".join(entry.sort_title for entry in entries.values())
    sounds = dict(zip(entries, sound_of_folded(titles).split("\n"), strict=False))
    keyed = ((key, id_) for id_, entry in entries.items() for key in _keys(entry, sounds[id_], authors[id_]))
    proposed = []
    for ids in sharing_a_key(keyed) | rivals:
        one, other = entries[ids[0]], entries[ids[1]]
        is_same_title = _is_same_title(one, other, sounds[ids[0]], sounds[ids[1]])
        if is_same_title and ids in rivals and _may_be_one_edition(one, other):
            reason = "entry_number"
        elif one.isbn13 and one.isbn13 == other.isbn13:
            reason = "isbn" if is_same_title and not _differ(one.volumes, other.volumes) else "shared_isbn"
        elif is_same_title and _is_same_author(authors[ids[0]], authors[ids[1]]) and _may_be_one_edition(one, other):
            if _differ(*(word(publishers.get(id_, "")[:5]).stem[:3] for id_ in ids)):
                continue
            reason = "edition" if one.year and one.year == other.year and one.pages and other.pages else "title"
        else:
            continue
        first, second = sorted(ids, key=lambda id_: (-sum(map(bool, entries[id_])), id_))
        if reason != "title" or authors[first]:  # with no author, it is mostly another issue of a periodical
            proposed.append(Pair(first, second, reason, _SCORES[reason]))
    return proposed


def _keys(entry: Entry, sound: str, author: str) -> Iterator[Hashable]:
    if entry.isbn13:
        yield entry.isbn13
    if sound:
        yield sound, author
        yield sound, entry.year, entry.pages
    if author and entry.year and entry.pages:  # finds a slip in the title
        yield author, entry.year, entry.pages


def _is_same_title(one: Entry, other: Entry, one_sound: str, other_sound: str) -> bool:
    """`Volume 1` is not `Volume 2`, and neither are two subtitles that say different things."""
    subtitles = [" ".join(words(entry.subtitle)) for entry in (one, other)]
    marks = [_VOLUME_MARK.findall(f"{e.sort_title} {sub}") for e, sub in zip((one, other), subtitles, strict=True)]
    if not one_sound or marks[0] != marks[1] or fuzz.ratio(one_sound, other_sound) < _ALIKE:
        return False
    return not all(subtitles) or fuzz.ratio(*subtitles) >= _ALIKE


def _is_same_author(one: str, other: str) -> bool:
    return one == other or is_slip(one, other)


def _may_be_one_edition(one: Entry, other: Entry) -> bool:
    facts = ("isbn13", "year", "edition", "volumes", "series_number")
    is_other_length = one.pages and other.pages and abs(one.pages - other.pages) > 2
    return not is_other_length and not any(_differ(getattr(one, name), getattr(other, name)) for name in facts)


def _differ(one: object, other: object) -> bool:
    return bool(one and other and one != other)
