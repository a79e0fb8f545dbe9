"""The records that a CQL query finds.

A program means what it sends, so nothing is guessed as on the search page: only case and accents are ignored. The
index in memory gives the records that have a word in some field, and the database says in which. Every search of
this server takes its turn at that index, so it is let go before the database is asked.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import islice
from operator import and_, eq, ge, gt, le, lt, ne, or_, sub
from typing import Any

from sqlalchemy import Select, select

from skoufas_web.formats.marc import variants
from skoufas_web.formats.sharing.cql import Clause, Diagnostic, Joined
from skoufas_web.formats.sharing.sru import CONTEXT_SETS
from skoufas_web.formats.values.identifiers import isbn13, standard_number
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Credit, Heading, Person, Record, RecordHeading
from skoufas_web.models.database import db
from skoufas_web.search import bits, live
from skoufas_web.search.documents import ABOUT, AUTHORS, REST, TITLE, ZONES
from skoufas_web.search.folding import words
from skoufas_web.search.index import documents
from skoufas_web.search.memory import Memory

SHORTEST_STEM = 2

_TITLES = select(Record.id, Record.title, Record.title + " " + Record.subtitle, Record.translated_title)
_NAMES = select(Credit.record_id, Person.surname + " " + Person.given + " " + Person.middle).join_from(Credit, Person)
_HEADINGS = select(RecordHeading.record_id, Heading.name).join_from(RecordHeading, Heading)
_NUMBERS = select(Record.id, Record.isbn, Record.issn, Record.ean, Record.extras)
_COMPARE = {"=": eq, "==": eq, "<>": ne, "<": lt, "<=": le, ">": gt, ">=": ge}
_JOIN = {"and": and_, "or": or_, "not": sub}


def find(query: Clause | Joined, start: int, most: int) -> tuple[int, list[int]]:
    """How many the public can see, and the ids of some, in the order of their titles. `start` counts from 0."""
    ids = _evaluate(query)
    with live.catalog() as catalog:
        memory = catalog.memory
        found = memory.of_records(ids) & ~catalog.withdrawn
        slots = islice(memory.in_order(found, "words", "en"), start, start + most)
        return found.bit_count(), [memory.ids[slot] for slot in slots]


def _evaluate(node: Clause | Joined) -> set[int]:
    if isinstance(node, Joined):
        return _JOIN[node.operator](_evaluate(node.left), _evaluate(node.right))
    context, _, name = node.field.rpartition(".")
    if context and context not in CONTEXT_SETS:
        raise Diagnostic(15, context)
    if name not in _BY_NAME:
        raise Diagnostic(16, node.field)
    if not (term := node.term.strip().strip("^")):
        raise Diagnostic(27)
    return _BY_NAME[name](node.relation, term)


def _patterns(term: str) -> list[str]:
    """The term's folded words, each with the `*` that may end it."""
    patterns = []
    for piece in re.sub(r"\\.", " ", term).split():
        if "*" in (stem := piece.rstrip("*")) or (stem != piece and not words(stem)):
            raise Diagnostic(49, piece)
        if stem != piece and len(words(stem)[-1]) < SHORTEST_STEM:
            raise Diagnostic(29, SHORTEST_STEM)
        if "?" in stem.rstrip("?"):  # at the end, it is a title that asks a question
            raise Diagnostic(28, piece)
        patterns += words(stem)
        if stem != piece:
            patterns[-1] += "*"
    return patterns


def _with_word(memory: Memory, zones: Sequence[int], pattern: str) -> int:
    known = memory.vocabulary.starting(pattern[:-1]) if pattern.endswith("*") else [pattern]
    return memory.union(memory.with_word[z][word] for z in zones for word in known if word in memory.with_word[z])


def _in_index(pick: Callable[[Memory], int]) -> set[int]:
    with live.catalog() as catalog:
        memory = catalog.memory
        return {memory.ids[slot] for slot in bits.members(pick(memory) & memory.alive)}


def _in_text(zones: Sequence[int], texts: Select[Any], relation: str, term: str) -> set[int]:
    if relation not in ("=", "all", "any", "adj", "=="):
        raise Diagnostic(19, relation)
    if not (patterns := _patterns(term)):
        return set()
    join = or_ if relation == "any" else and_
    candidates = _in_index(lambda memory: reduce(join, (_with_word(memory, zones, one) for one in patterns)))
    if zones is ZONES and relation in ("=", "all", "any"):
        return candidates
    each = [re.escape(one).replace(r"\*", r"\S*") for one in patterns]
    wanted = {"any": [f" (?:{'|'.join(each)}) "], "adj": [f" {' '.join(each)} "], "==": [f"(?m)^ {' '.join(each)} $"]}
    tests = [re.compile(one).search for one in wanted.get(relation) or (f" {one} " for one in each)]
    lines: dict[int, str] = {}
    for id_, *values in bulk.among(texts, texts.selected_columns[0], candidates):
        folded = (" ".join(words(line)) for value in values for line in value.splitlines())
        lines[id_] = lines.get(id_, "") + "".join(f" {line} \n" for line in folded)
    return {id_ for id_, text in lines.items() if all(test(text) for test in tests)}


def _anywhere(relation: str, term: str) -> set[int]:
    return _in_text(ZONES, select(documents.c.record_id, documents.c.words), relation, isbn13(term) or term)


def _compact(text: str) -> str:
    number = standard_number(text)
    return (isbn13(text) or (number.number if number else text)).lower()


def _by_number(relation: str, term: str) -> set[int]:
    """An ISBN of either length, an ISSN or an EAN, which must be the record's own and not one in a note."""
    if relation not in ("=", "==", "all", "any", "adj"):
        raise Diagnostic(19, relation)
    wanted = {_compact(one) for one in (term.split() if relation == "any" else [term])}
    candidates = _in_index(lambda memory: memory.union(memory.with_word[REST].get(one, ()) for one in wanted))
    return {
        id_
        for id_, *numbers, extras in bulk.among(_NUMBERS, Record.id, candidates)
        if wanted.intersection(map(_compact, [*numbers, *extras.get(variants.ISBNS, "").split(variants.BETWEEN)]))
    }


def _by_year(relation: str, term: str) -> set[int]:
    if relation not in _COMPARE:
        raise Diagnostic(19, relation)
    if not re.fullmatch("[0-9]{1,4}", term):
        raise Diagnostic(36, term)
    return set(db.session.scalars(select(Record.id).where(_COMPARE[relation](Record.year, int(term)))))


def _by_id(relation: str, term: str) -> set[int]:
    """Field 001 or, where no record has that, the number in the address of the record's page."""
    if relation not in ("=", "=="):
        raise Diagnostic(19, relation)
    ids = db.session.scalars(select(Record.id).filter_by(internal_id=term)).all()
    return set(ids or ([int(term)] if re.fullmatch("[0-9]{1,10}", term) else []))


_by_name = partial(_in_text, (AUTHORS, ABOUT), _NAMES.where(Credit.role != "donor"))
INDEXES: dict[str, Callable[[str, str], set[int]]] = {
    "cql.serverChoice": _anywhere,
    "cql.anywhere": _anywhere,
    "cql.allRecords": lambda _relation, _term: _in_index(lambda memory: memory.alive),
    "dc.title": partial(_in_text, (TITLE, ABOUT), _TITLES),
    "dc.creator": _by_name,
    "dc.author": _by_name,
    "bath.name": _by_name,
    "dc.subject": partial(_in_text, (ABOUT,), _HEADINGS.where(Heading.kind.in_(("topic", "theme")))),
    "dc.publisher": partial(_in_text, (REST,), _HEADINGS.where(Heading.kind == "publisher")),
    "dc.date": _by_year,
    "dc.isbn": _by_number,
    "dc.identifier": _by_number,
    "bath.isbn": _by_number,
    "bath.issn": _by_number,
    "bath.standardIdentifier": _by_number,
    "rec.id": _by_id,
}
_BY_NAME = {name.partition(".")[2].lower(): search for name, search in INDEXES.items()}  # in whichever context set
