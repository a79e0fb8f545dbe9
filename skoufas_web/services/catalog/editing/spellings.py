"""A name in a record's form that the catalog spells another way. Staff keep that, better it, or keep the two apart."""

import hashlib
from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

from skoufas_web.formats.records import BookData, CreditData, HeadingData, Name
from skoufas_web.services import catalog
from skoufas_web.services.catalog.editing import authorities, known
from skoufas_web.services.common import edits


class Variant(NamedTuple):
    kind: str
    typed: Name | str
    known: Any  # a Person or a Heading
    choices: tuple[str, ...]  # of "keep", "better" and "apart"; the first is taken when nothing is answered

    def answer(self, choice: str) -> str:
        """What a form posts for the choice."""
        return f"{choice}-{hashlib.sha256(f'{self.kind} {self.typed}'.encode()).hexdigest()[:12]}"

    def choice(self, answers: Collection[str]) -> str:
        return next((choice for choice in self.choices if self.answer(choice) in answers), self.choices[0])


def variants(book: BookData, before: BookData | None = None) -> list[Variant]:
    """Of the names that are new to the record."""
    had = set(_names(before)) if before else set()
    return [found for name in dict.fromkeys(_names(book)) if name not in had and (found := _variant(*name))]


def _names(book: BookData) -> list[tuple[str, Any]]:
    people = [*(credit.name for credit in book.credits), *(name for one in book.writings for name in one.authors)]
    headings = [(heading.kind, heading.name) for heading in book.headings if heading.kind != "language"]
    return [*(("person", name) for name in people), *headings]


def _variant(kind: str, typed: Name | str) -> Variant | None:
    text = str(typed)
    if not (alike := known.alike(kind, text)):
        return None
    if alike[0].key == catalog.heading_key(text):
        is_better = alike[0].name.isupper() and not text.isupper() and not text.islower()
        return Variant(kind, typed, alike[0], ("keep", "better")) if is_better else None
    if same := next((one for one in alike if known.accents_agree(text, one.name)), None):
        return Variant(kind, typed, same, ("keep", "better", "apart"))
    return Variant(kind, typed, alike[0], ("apart", "keep", "better"))


def as_known(
    book: BookData, found: list[Variant], answers: Collection[str] = (), before: BookData | None = None
) -> BookData:
    """The book with the catalog's names in the place of those that mean them."""
    meant: dict[Any, Any] = {(one.kind, one.typed): one.known for one in found if one.choice(answers) != "apart"}
    as_typed = {credit.name: credit.as_typed for credit in before.credits} if before else {}
    had = {(one.kind, catalog.heading_key(one.name)): one for one in before.headings} if before else {}

    def person(name: Name) -> Name:
        return meant["person", name].whole_name if ("person", name) in meant else name

    def credit(one: CreditData) -> CreditData:
        if ("person", one.name) not in meant:
            return one
        return one._replace(name=person(one.name), as_typed=one.as_typed or as_typed.get(person(one.name), ""))

    def heading(one: HeadingData) -> HeadingData:
        name = meant[one.kind, one.name].name if (one.kind, one.name) in meant else one.name
        return had.get((one.kind, catalog.heading_key(name))) or one._replace(name=name)

    return replace(
        book,
        credits=list(map(credit, book.credits)),
        headings=list(dict.fromkeys(map(heading, book.headings))),
        writings=[one._replace(authors=tuple(dict.fromkeys(map(person, one.authors)))) for one in book.writings],
    )


def better(found: list[Variant], answers: Collection[str]) -> bool:
    """Give the typed spelling to those that are to have it, once the record is stored. Says whether any was."""
    chosen = [one for one in found if one.choice(answers) == "better"]
    for one in chosen:
        if isinstance(one.typed, Name):
            seen = edits.marks(authorities.person_values(one.known))
            authorities.edit_person(one.known, one.typed._asdict(), seen, apart=True)
        else:
            seen = edits.marks(authorities.heading_values(one.known))
            authorities.edit_heading(one.known, {"name": one.typed}, seen, apart=True)
    return bool(chosen)
