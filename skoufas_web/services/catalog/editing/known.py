"""The person or heading that the catalog has for a name that is typed or looked up, whatever its case and accents."""

import re
import unicodedata
from typing import Any

from sqlalchemy import func, select

from skoufas_web.formats.records import Name
from skoufas_web.models.catalog import Credit, Heading, Person, RecordHeading
from skoufas_web.models.database import db
from skoufas_web.search.folding import fold, sort_key
from skoufas_web.services import catalog

_IDLE = re.compile(r"[\s.,'\-]")  # other signs count: C# is not C


def alike(kind: str, text: str) -> list[Any]:
    """The one with this very name, then those that differ from it as little as accents do, the most used first.

    `kind` is "person" or a kind of heading.
    """
    model: Any = Person if kind == "person" else Heading
    link = Credit.person_id if kind == "person" else RecordHeading.heading_id
    key, of_kind = catalog.heading_key(text), {} if kind == "person" else {"kind": kind}
    uses = select(func.count()).where(link == model.id).scalar_subquery()
    exact = db.session.scalars(select(model).filter_by(key=key, **of_kind)).all()
    near = select(model).filter_by(sort_name=sort_key(text), **of_kind).where(model.key != key)
    others = db.session.scalars(near.order_by(uses.desc(), model.id))
    return [*exact, *(one for one in others if _IDLE.sub("", fold(one.name)) == _IDLE.sub("", fold(text)))]


def same(kind: str, text: str) -> Any:
    """The one that the name means, or None. Two names that are accented in different ways are two: Πάππας, Παππάς."""
    return next((one for one in alike(kind, text) if accents_agree(text, one.name)), None)


def person(name: Name) -> Name:
    found = same("person", str(name))
    return found.whole_name if found else name


def heading(kind: str, name: str) -> str:
    found = same(kind, name)
    return found.name if found else name


def accents_agree(one: str, other: str) -> bool:
    """Whether one has only left out accents that the other has."""
    first, second = _accents(one), _accents(other)
    return first <= second or second <= first


def _accents(text: str) -> set[tuple[int, str]]:
    """Each with the number of letters before it."""
    found, letters = set(), 0
    for sign in unicodedata.normalize("NFD", text):
        letters += sign.isalpha()
        if unicodedata.combining(sign):
            found.add((letters, sign))
    return found
