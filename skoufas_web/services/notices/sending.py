"""Getting each notice to its patron once: by e-mail where that can be done, and otherwise through staff."""

from collections.abc import Collection
from contextlib import closing
from datetime import timedelta
from typing import Any, NamedTuple

from sqlalchemy import Row, func, select, update

from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.notices import Notice
from skoufas_web.models.patrons import Patron
from skoufas_web.services.common import audit, clock, settings
from skoufas_web.services.common.language import say
from skoufas_web.services.notices import mail, owed, wording
from skoufas_web.services.notices.owed import Item, Letter

CLAIM_TIME = timedelta(hours=1)  # after which the server that claimed a letter is taken to have died
REFUSAL_PAUSE = timedelta(days=1)


class Outcome(NamedTuple):
    sent: int
    failed: int


class Outbox(NamedTuple):
    by_hand: list[Letter]
    by_mail: list[Letter]
    failure: Message | None  # why mail is not going out


def send_due(*, even_refused: bool = False) -> Outcome:
    """E-mail what is owed, and count the messages. Safe to call often, and on several servers at once.

    Call it outside any transaction. A failure is recorded, not raised, and the next call tries again.
    """
    if not mail.is_set_up():
        return Outcome(0, 0)
    sent = failed = 0
    # A letter that stopped the last run goes last, in case the fault was its own after all.
    letters = sorted(owed.letters(), key=lambda letter: bool(letter.failure))
    waiting = [letter.patron.id for letter in letters if _can_go(letter, even_refused)]
    with closing(mail.Mailer()) as mailer:
        for done, patron_id in enumerate(waiting):
            try:
                sent += _send(mailer, patron_id, even_refused)
            except mail.Rejected:
                failed += 1
            except mail.Failure:
                return Outcome(sent, failed + len(waiting) - done)
    return Outcome(sent, failed)


def _can_go(letter: Letter, even_refused: bool) -> bool:
    now = clock.now()
    claimed = any(notice.claimed_until and notice.claimed_until > now for notice in letter.tried)
    refused = any(notice.refused_at and notice.refused_at > now - REFUSAL_PAUSE for notice in letter.tried)
    may_have_gone = any(notice.failure and notice.failure["text"] == mail.UNANSWERED for notice in letter.tried)
    return bool(letter.email.at) and not claimed and not may_have_gone and (even_refused or not refused)


def _send(mailer: mail.Mailer, patron_id: int, even_refused: bool) -> bool:
    """Claim the patron's letter as it now stands, send it with no lock held, and record what came of it."""
    with transaction(Lock.CIRCULATION):
        letter = next(iter(owed.letters(patron_id)), None)
        if not letter or not _can_go(letter, even_refused):
            return False
        notices = [_notice(item) for item in letter.items]
        for notice in notices:
            notice.claimed_until = clock.now() + CLAIM_TIME
    ids, words = [notice.id for notice in notices], wording.compose(letter, letter.email)
    try:
        mailer.send(letter.email.at, words.subject, words.as_text())
    except mail.Failure as failure:
        lasting = isinstance(failure, mail.Unanswered) or (isinstance(failure, mail.Rejected) and failure.lasting)
        _release(ids, failure=failure.message.to_json(), refused_at=clock.now() if lasting else None)
        raise
    _release(ids, sent_at=clock.now(), sent_how="mail", failure=None, refused_at=None)
    return True


def _notice(item: Item) -> Notice:
    subject = {"hold_id" if item.kind == "hold_ready" else "loan_id": item.subject_id}
    notice = item.notice or Notice(kind=item.kind, patron_id=item.patron_id, deadline=item.deadline, **subject)
    db.session.add(notice)
    return notice


@transaction(Lock.CIRCULATION)
def _release(ids: list[int], **outcome: Any) -> None:
    db.session.execute(update(Notice).where(Notice.id.in_(ids)).values(claimed_until=None, **outcome))


def outbox() -> Outbox:
    """While mail fails, staff are offered every letter, and whichever way comes first is the one that counts."""
    letters = owed.letters()
    if not mail.is_set_up():
        return Outbox(letters, [], None)
    stuck = (one for one in letters if one.email.at and not any(notice.refused_at for notice in one.tried))
    if failure := next((letter.failure for letter in stuck if letter.failure), None):
        return Outbox(letters, [], failure)
    by_hand = [letter for letter in letters if letter.failure or not letter.email.at]
    return Outbox(by_hand, [letter for letter in letters if letter.email.at and not letter.failure], None)


def trouble() -> Message | None:
    """Why mail is not going out. While nothing has failed it costs one query."""
    failed = select(Notice.id).where(Notice.sent_at.is_(None), Notice.failure.is_not(None)).limit(1)
    return outbox().failure if mail.is_set_up() and db.session.scalar(failed) else None


@transaction(Lock.CIRCULATION)
def mark_done(keys: Collection[str], how: str) -> int:
    """Record that staff have passed on these items, and no others that have come up since. Counts the patrons."""
    if how not in ("letter", "phone"):
        raise Refusal("Say whether it was by letter or by phone.")
    items = [item for letter in owed.letters() for item in letter.items if item.key in keys]
    now = clock.now()
    for notice in map(_notice, items):
        notice.sent_at, notice.sent_how, notice.failure = now, how, None
    if told := len({item.patron_id for item in items}):
        audit.log(N_("Marked notices as done"), patrons=told, how=how)
    return told


def latest(count: int) -> list[Row[Any]]:
    """The last messages: `Patron`, `sent_at`, `sent_how`, and the number of `books`."""
    message = Notice.patron_id, Notice.sent_at, Notice.sent_how
    recent = select(*message, func.count().label("books")).where(Notice.sent_at > clock.now() - timedelta(days=30))
    last = recent.group_by(*message).order_by(Notice.sent_at.desc()).limit(count).subquery()
    query = select(Patron, last).join(last, last.c.patron_id == Patron.id)
    return list(db.session.execute(query.order_by(last.c.sent_at.desc(), Patron.sort_name)))


def send_test(typed: str) -> None:
    if not (address := mail.address_in(typed)):
        raise Refusal("Type an e-mail address such as name@example.org.", field="address")
    with wording.in_library_language():
        subject = say(Message("A test message from %(library)s", library=settings.current().library_name))
        text = say(N_("Mail works. Patrons who have an e-mail address will get their notices this way."))
    with closing(mail.Mailer(in_a_hurry=True)) as mailer:
        mailer.send(address, subject, text)
