"""The words of a notice, in the library's language. E-mail and paper say the same."""

from contextlib import AbstractContextManager
from typing import NamedTuple

from flask_babel import force_locale

from skoufas_web.messages import N_, Message
from skoufas_web.services.common import barcodes, clock, language, settings
from skoufas_web.services.common.language import say
from skoufas_web.services.notices.owed import Contact, Item, Letter, full_name


class Kind(NamedTuple):
    label: str
    subject: str
    opening: str
    deadline: str


# The most pressing first: it gives a message its subject.
KINDS = {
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
        return "\n\n".join([*paragraphs, "\n".join(self.closing)])


def in_library_language() -> AbstractContextManager[None]:
    return force_locale(language.LOCALES[settings.current().language])


def compose(letter: Letter, to: Contact) -> Wording:
    by_kind = {kind: items for name, kind in KINDS.items() if (items := [i for i in letter.items if i.kind == name])}
    greeting = [Message("Dear %(name)s,", name=to.name)]
    if to.is_guardian:
        greeting.append(Message("We are writing to you as the guardian of %(name)s.", name=full_name(letter.patron)))
    with in_library_language():
        return Wording(
            day=language.day(clock.today(), "long"),
            subject=say(next(iter(by_kind)).subject),
            greeting=[say(line) for line in greeting],
            sections=[Section(say(kind.opening), [_book(item) for item in items]) for kind, items in by_kind.items()],
            closing=[say(N_("Thank you,")), settings.current().library_name],
        )


def deadline(item: Item) -> Message:
    return Message(KINDS[item.kind].deadline, day=item.deadline)


def _book(item: Item) -> tuple[str, str]:
    book = " / ".join(filter(None, (item.title or say(N_("No title")), item.byline)))
    return " ".join(book.split()), f"{say(deadline(item))} · {barcodes.hyphenate(item.barcode)}"
