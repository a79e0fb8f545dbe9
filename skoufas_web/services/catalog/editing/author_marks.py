"""What follows the Dewey number in a call number, written the way that this library writes it."""

import re
import unicodedata
from collections import Counter
from typing import Any, NamedTuple

from sqlalchemy import select

from skoufas_web.formats.values.articles import non_filing
from skoufas_web.models.catalog import Credit, Record
from skoufas_web.models.database import db
from skoufas_web.search.folding import fold, twin
from skoufas_web.services.catalog.editing import known

_SAMPLE = 300
_MARK = re.compile(r"\s*[0-9]{3}(?:[.,][0-9]+)?((\W*)(\w*)\S*)")


class Habit(NamedTuple):
    """The first letters of a name or title."""

    gap: str = " "
    letters: int = 3
    case: str = "upper"  # a method of str

    def mark(self, text: str) -> str:
        start = _letters(text)[: self.letters]
        return self.gap + getattr(start, self.case)() if start else ""


def mark_for(title: str, author: str) -> str:
    """With the gap before it. An author's earlier books decide; then what the newest books of the library do."""
    if not author:
        books = [(_filed(one.title), one.call_number) for one in _newest(Record.byline == "")]
        usual = Counter(_mark(call_number) for _, call_number in books).most_common(1)
        if usual and usual[0][0] and usual[0][1] > max(1, len(books) / 4):
            return usual[0][0]  # a sign for "no author"
        return _habit(books).mark(_filed(title))
    if person := known.same("person", author):
        theirs = _newest(Record.id.in_(select(Credit.record_id).filter_by(person_id=person.id, role="author")))
        as_first = (_mark(one.call_number) for one in theirs if one.byline.startswith(person.name))
        if marks := Counter(filter(None, as_first)):
            return marks.most_common(1)[0][0]
    books = [(_surname(one.byline), one.call_number) for one in _newest(Record.byline != "")]
    return _habit(books).mark(_surname(author))


def _newest(condition: Any) -> list[Any]:
    query = select(Record.title, Record.byline, Record.call_number).where(Record.dewey != "", condition)
    return list(db.session.execute(query.order_by(Record.id.desc()).limit(_SAMPLE)))


def _habit(books: list[tuple[str, str]]) -> Habit:
    """From pairs of a text and a call number. Marks that are not its first letters, such as cutters, count for none."""
    habits: Counter[Habit] = Counter()
    for text, call_number in books:
        found, start = _MARK.match(call_number), fold(_letters(text))
        gap, mark = (found[2], found[3]) if found else ("", "")
        if mark and start.startswith((fold(mark), twin(fold(mark)))):
            case = "upper" if mark.isupper() else "lower" if mark.islower() else "capitalize"
            habits[Habit(gap, len(mark), case)] += 1
        else:
            habits[Habit(letters=0)] += 1
    return habits.most_common(1)[0][0] if habits else Habit()


def _mark(call_number: str) -> str:
    found = _MARK.match(call_number)
    return found[1].rstrip() if found else ""


def _surname(byline: str) -> str:
    return re.split("[,;]", byline)[0]


def _filed(title: str) -> str:
    return title[non_filing(title, "") :]


def _letters(text: str) -> str:
    return "".join(filter(str.isalpha, unicodedata.normalize("NFD", text)))
