"""The words of a notice, in the library's language. E-mail and paper say the same."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from datetime import timedelta
from typing import NamedTuple

from flask_babel import force_locale

from skoufas_web import limits
from skoufas_web.messages import N_, Message
from skoufas_web.models.circulation import Loan
from skoufas_web.models.database import db
from skoufas_web.services.circulation import debts
from skoufas_web.services.common import barcodes, clock, language, settings
from skoufas_web.services.common.language import say
from skoufas_web.services.notices import steps
from skoufas_web.services.notices.owed import Contact, Item, Letter, full_name
from skoufas_web.services.notices.steps import Step


class Kind(NamedTuple):
    label: str
    subject: str
    opening: str
    deadline: str


# The most pressing first: it gives a message its subject.
KINDS = {
    "overdue_3": Kind(
        N_("Third notice"),
        N_("Last notice: please bring back what you borrowed"),
        N_("This is our last notice about the following. If a book is lost, please get in touch with us."),
        N_("Was due on %(day)s"),
    ),
    "overdue_2": Kind(
        N_("Second notice"),
        N_("Second notice: please bring back what you borrowed"),
        N_("We have reminded you of the following before, and are still waiting. Please come by soon."),
        N_("Was due on %(day)s"),
    ),
    "overdue": Kind(
        N_("Overdue"),
        N_("Please bring back what you borrowed"),
        N_("The due date has passed for the following. Please come by as soon as you can."),
        N_("Was due on %(day)s"),
    ),
    "hold_ready": Kind(
        N_("Hold ready"),
        N_("Your hold is ready"),
        N_("We have set the following aside for you at the desk."),
        N_("Pick up by %(day)s"),
    ),
    "due_soon": Kind(
        N_("Due soon"),
        N_("A due date is coming up"),
        N_("Please return or renew the following in time."),
        N_("Due on %(day)s"),
    ),
}


class Section(NamedTuple):
    opening: str
    books: list[tuple[str, str]]  # a book, and its deadline and barcode
    ending: str


class Wording(NamedTuple):
    day: str
    subject: str
    greeting: list[str]
    sections: list[Section]
    closing: list[str]

    def as_text(self) -> str:
        paragraphs = list(self.greeting)
        for section in self.sections:
            paragraphs += [section.opening, *(f"- {book}\n  {details}" for book, details in section.books)]
            paragraphs.append(section.ending)
        return "\n\n".join([*filter(None, paragraphs), "\n".join(self.closing)])


def in_library_language() -> AbstractContextManager[None]:
    return force_locale(language.LOCALES[settings.current().language])


def usual(kind: str) -> tuple[str, str]:
    """The subject and the text of a library that has written none."""
    with in_library_language():
        return say(KINDS[kind].subject), say(KINDS[kind].opening)


def compose(letter: Letter, to: Contact, own: list[Step] | None = None) -> Wording:
    """`own` saves reading the library's steps again for each of many letters."""
    guardian = to.name if to.is_guardian else ""
    return _compose(letter.items, full_name(letter.patron), guardian, own or steps.listed(), _fine)


def sample(step: Step, days_late: int) -> Wording:
    """The notice as an invented patron would get it."""
    with in_library_language():
        name, book = say(N_("Maria Example")), say(N_("The title of a book"))
    item = Item(0, step.kind, 0, clock.today() - timedelta(days=days_late), book, "", "3000000001", "", None)
    rules = settings.current()
    fine = min(days_late * rules.fine_per_day_cents, rules.fine_cap_cents or limits.CENTS)
    return _compose([item], name, "", [step], lambda _item: fine)


def _compose(items: list[Item], name: str, guardian: str, own: list[Step], fine: Callable[[Item], int]) -> Wording:
    written, library = {step.kind: step for step in own}, settings.current().library_name
    subjects, sections = [], []
    with in_library_language():
        for kind, words in KINDS.items():
            if not (books := [item for item in items if item.kind == kind]):
                continue
            step = written.get(kind) or Step(kind, 0)
            subject, text = step.subject or say(words.subject), step.text or say(words.opening)
            due = min(item.deadline for item in books)
            values = {"name": name, "library": library, "due": language.day(due)}
            values["days"] = str((clock.today() - due).days)
            if "{fine}" in subject + text:
                values["fine"] = language.money(sum(map(fine, books)))
            opening, _, ending = (steps.filled(part, values) for part in text.partition("{books}"))
            subjects.append(steps.filled(subject, values))
            sections.append(Section(opening, [_book(item) for item in books], ending))
        day, closing = language.day(clock.today(), "long"), [say(N_("Thank you,")), library]
        return Wording(day, subjects[0], _greeting(name, guardian), sections, closing)


def _greeting(name: str, guardian: str) -> list[str]:
    """Greek would need the name's gender and its vocative, which are not on file."""
    is_named = language.current() != "el" and (guardian or name)
    lines = [Message("Dear %(name)s,", name=guardian or name) if is_named else Message("Dear member,")]
    if guardian:
        lines.append(Message("We are writing to you as the guardian of %(name)s.", name=name))
    return [say(line) for line in lines]


def _fine(item: Item) -> int:
    """What returning the book today would add."""
    if not (loan := db.session.get(Loan, item.subject_id)):
        return 0
    debt = debts.of_loan(loan)
    return debts.fine(loan, clock.today(), debt.fine_cents if debt else 0)


def deadline(item: Item) -> Message:
    return Message(KINDS[item.kind].deadline, day=item.deadline)


def title(item: Item) -> str:
    return ", ".join(filter(None, (item.title or say(N_("No title")), item.volume)))


def _book(item: Item) -> tuple[str, str]:
    book = " / ".join(filter(None, (title(item), item.byline)))
    return " ".join(book.split()), f"{say(deadline(item))} · {barcodes.hyphenate(item.barcode)}"
