"""Likely duplicates in groups, as a page shows them, and the decisions that come back from that page."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from sqlalchemy import func, select

from skoufas_web.messages import Refusal
from skoufas_web.models import bulk
from skoufas_web.models.catalog import Credit, Record, RecordHeading
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import transaction
from skoufas_web.services import catalog
from skoufas_web.services.review import corrections, duplicates, merges, subjects
from skoufas_web.services.review.likeness.groups import Group, best_spelling, gather, is_safest


class Member(NamedTuple):
    id: int
    name: str
    reason: str  # why it is like the first; "" for that one
    uses: int  # its records; for a record, its copies
    about: str  # a title that has it; for a record, its edition

    @property
    def is_likely(self) -> bool:
        return self.reason != "shared_isbn"


class Shown(NamedTuple):
    subject: str
    members: list[Member]
    spelling: str  # "" for records, of which the first is kept


class Decision(NamedTuple):
    subject: str
    ids: list[int]  # as they were shown
    ticked: list[int]
    spelling: str = ""


class Outcome(NamedTuple):
    merged: int = 0
    apart: int = 0
    stale: int = 0  # groups that someone else had changed since they were shown


def likely(subject: str) -> list[Group]:
    return gather(duplicates.likely(subject), _uses(subject), duplicates.told_apart(subject))


def safest() -> list[tuple[str, Group]]:
    """Among all names: the groups that differ only in spacing, punctuation, accents or look-alike letters."""
    found = []
    for subject in subjects.NAMES:
        pairs = [pair for pair in duplicates.likely(subject) if pair.reason == "letters"]
        names = subjects.names_of(subject, {id_ for pair in pairs for id_ in pair[:2]})
        pairs = [pair for pair in pairs if is_safest(pair.reason, names[pair.first], names[pair.second])]
        found += [(subject, group) for group in gather(pairs, _uses(subject), duplicates.told_apart(subject))]
    return found


def shown(groups: Sequence[tuple[str, Group]]) -> list[Shown]:
    names, facts = {}, {}
    for subject in {subject for subject, _ in groups}:
        ids = [id_ for its_subject, group in groups if its_subject == subject for id_ in group.ids]
        names[subject], facts[subject] = subjects.names_of(subject, ids), _facts(subject, ids)

    def show(subject: str, group: Group) -> Shown:
        members = [
            Member(id_, names[subject][id_], group.reasons.get(id_, ""), *facts[subject].get(id_, (0, "")))
            for id_ in group.ids
        ]
        spelling = "" if subject == "record" else names[subject][best_spelling(group, names[subject])]
        return Shown(subject, members, spelling)

    return [show(subject, group) for subject, group in groups if names[subject].keys() >= set(group.ids)]


@transaction()
def settle(decisions: Iterable[Decision]) -> Outcome:
    """Merge the ticked members of each group under its spelling, and remember that the others are not the same."""
    apart = stale = merged = 0
    together = merges.Round()
    for decision in decisions:
        subject, ids = decision.subject, list(dict.fromkeys(decision.ids))
        if len(ids) < 2 or len(subjects.names_of(subject, ids)) < len(ids):
            stale += 1
            continue
        ticked = [id_ for id_ in ids if id_ in decision.ticked]
        unticked = [id_ for id_ in ids if id_ not in ticked]
        differences = list(combinations(ids, 2))
        if ticked:
            kept_id, spelling = _kept(decision, ticked, unticked)
            for gone_id in set(ticked) - {kept_id}:
                together.merge(subject, kept_id, gone_id)
                merged += 1
            if spelling:
                together.respell(subject, kept_id, spelling)
            differences = [(kept_id, id_) for id_ in unticked]
        for pair in differences:
            duplicates.tell_apart(subject, *pair)
        apart += len(unticked)
    together.finish()
    return Outcome(merged, apart, stale)


def _kept(decision: Decision, ticked: list[int], unticked: list[int]) -> tuple[int, str]:
    """The one that has the spelling already, in the group or not. Otherwise the first, and the spelling to give it."""
    spelling = " ".join(decision.spelling.split())
    if decision.subject == "record" or not spelling:
        return ticked[0], ""
    for id_, name in subjects.names_of(decision.subject, decision.ids).items():
        if spelling == " ".join(name.split()):  # one that was unticked has only been left in the box
            return ticked[0] if id_ in unticked else id_, ""
    if len(spelling) > corrections.LONGEST or not any(map(str.isalnum, spelling)):
        raise Refusal("“%(name)s” cannot be a name. Nothing was changed.", name=spelling[:60])
    bearer = subjects.named(decision.subject, spelling)
    if bearer and bearer.id in unticked:
        raise Refusal("“%(name)s” is the name of one that is not ticked. Nothing was changed.", name=spelling)
    return bearer.id if bearer else ticked[0], spelling


def _link(subject: str) -> Any:
    return {"person": Credit.person_id, "record": Copy.record_id}.get(subject, RecordHeading.heading_id)


def _uses(subject: str) -> dict[int, int]:
    return dict(bulk.fetch(select(_link(subject), func.count()).group_by(_link(subject))).tuples().all())


def _facts(subject: str, ids: list[int]) -> dict[int, tuple[int, str]]:
    if subject == "record":
        return {id_: (len(book.copies), _edition(book)) for id_, book in catalog.load(ids).items()}
    link = _link(subject)
    query = select(link, func.count(Record.id.distinct()), func.max(Record.title)).join_from(link.class_, Record)
    return {id_: (count, title) for id_, count, title in bulk.among(query.group_by(link), link, ids)}


def _edition(book: Any) -> str:
    numbers = ", ".join(copy.entry_number for copy in book.copies if copy.entry_number)
    parts = [book.subtitle, *book.names("author"), *book.named("publisher"), book.year, book.edition, book.volumes]
    return " · ".join(str(part) for part in (*parts, book.call_number, numbers and f"№ {numbers}") if part)
