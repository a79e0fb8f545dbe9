"""What the catalog already has that fits the start of what is being typed, whatever its case and accents."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from sqlalchemy import func, literal, select

from skoufas_web import limits
from skoufas_web.formats.values.languages import EVERYDAY_NAMES, language_code
from skoufas_web.models.catalog import Credit, Heading, Person, Record, RecordHeading
from skoufas_web.models.database import db
from skoufas_web.models.works import Work, Writing
from skoufas_web.search import folding
from skoufas_web.search.documents import language_label
from skoufas_web.services.catalog.editing import authorities, form_values

SHOWN = 8
_WEIGHED = 500


class Suggestion(NamedTuple):
    text: str
    note: str = ""
    records: int = 0
    fills: tuple[str, ...] = ()  # for the fields that follow this one


def suggest(kind: str, typed: str, language: str = "en") -> list[Suggestion]:
    """`kind` is "person", "work", "writing", "language" or any other kind of heading."""
    words = folding.words(typed[: limits.QUERY_CHARACTERS])[: limits.QUERY_WORDS]
    if not words:
        return []
    if kind == "person":
        return _most_used(Person, Credit.person_id, words)
    if kind == "work":
        return [_work(work, language) for work in _titled(Work, words)]
    if kind == "writing":
        rows = [form_values.writing_row(authorities.writing_data(writing)) for writing in _titled(Writing, words)]
        return [Suggestion(title, " · ".join(filter(None, rest)), fills=tuple(rest)) for title, *rest in rows]
    if kind == "language":
        return _languages(words, language)
    return _most_used(Heading, RecordHeading.heading_id, words, Heading.kind == kind)


def language_text(code: str, language: str) -> str:
    """A name for the language that reads back as the same code."""
    labels = (language_label(code, one) for one in (language, "en"))
    return next((label for label in labels if language_code(label) == code), code) if code else ""


def _most_used(model: Any, link: Any, words: list[str], *conditions: Any) -> list[Suggestion]:
    """Names that start with the first word come first, and the spelling that most records use leads."""
    spaced = literal(" ") + model.sort_name
    elsewhere = ~model.sort_name.startswith(words[0])
    fitting = select(model.id).where(*conditions, *(spaced.contains(f" {word}") for word in words))
    weighed = fitting.order_by(elsewhere, model.sort_name).limit(_WEIGHED).correlate(None)
    uses = select(func.count(link.class_.record_id.distinct())).where(link == model.id).scalar_subquery().label("uses")
    query = select(model, uses).where(model.id.in_(weighed)).order_by(elsewhere, uses.desc(), model.sort_name)
    return [Suggestion(one.name, records=count) for one, count in db.session.execute(query.limit(SHOWN))]


def _fitting(texts: Iterable[Any], words: list[str]) -> list[Any]:
    """Of pairs of a value and its text, the values whose text fits."""
    keyed = sorted((folding.sort_key(text), value) for value, text in texts)
    return [value for key, value in keyed if all(f" {word}" in f" {key}" for word in words)][:SHOWN]


def _titled(model: Any, words: list[str]) -> list[Any]:
    return [
        db.session.get_one(model, id_) for id_ in _fitting(db.session.execute(select(model.id, model.title)), words)
    ]


def _work(work: Work, language: str) -> Suggestion:
    byline, editions = db.session.execute(
        select(func.max(Record.byline), func.count()).filter_by(work_id=work.id)
    ).one()
    return Suggestion(work.title, byline or "", editions, (work.genre, language_text(work.original_language, language)))


def _languages(words: list[str], language: str) -> list[Suggestion]:
    used = db.session.scalars(select(Heading.name).filter_by(kind="language"))
    labels = {language_text(code, language) for code in (*used, *EVERYDAY_NAMES)}
    return [Suggestion(label) for label in _fitting(zip(labels, labels, strict=True), words)]
