"""The library's groups and loan types. One exists for as long as a patron, a copy or a rule names it."""

import unicodedata
from collections.abc import Iterable
from typing import Literal

from sqlalchemy import literal_column, select, union
from sqlalchemy.orm import InstrumentedAttribute

from skoufas_web.messages import Refusal
from skoufas_web.models.circulation import Rule
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron

Kind = Literal["patron_group", "copy_type"]

LONGEST = 200
MEMBERS: dict[Kind, InstrumentedAttribute[str]] = {"patron_group": Patron.group, "copy_type": Copy.type}
BLANK = literal_column("''", type_=Copy.type.type)  # written out, so that the partial indexes are used


def key(name: str) -> str:
    """Names that differ only in case, accents or spacing are one name."""
    letters = unicodedata.normalize("NFD", name.casefold())
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def listed(kind: Kind) -> list[str]:
    used = (select(column).where(column != BLANK).distinct() for column in (MEMBERS[kind], getattr(Rule, kind)))
    return sorted(db.session.scalars(union(*used)), key=key)


def spellings(kind: Kind, typed: Iterable[str]) -> dict[str, str]:
    """How the library spells each of these names. A new one is spelt as it first comes."""
    spelt = {"": ""}
    names = [name for name in dict.fromkeys(typed) if name]
    known = {key(name): name for name in listed(kind)} if names else {}
    for name in names:
        if len(name) > LONGEST:
            raise Refusal(
                "A group or a loan type has at most %(most)s characters, but “%(start)s…” is longer.",
                most=LONGEST,
                start=name[:30],
            )
        spelt[name] = known.setdefault(key(name), name)
    return spelt
