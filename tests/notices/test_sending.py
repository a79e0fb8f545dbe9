import threading
from datetime import timedelta

import pytest
from babel.dates import format_date
from sqlalchemy import select

from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.notices import Notice
from skoufas_web.services.accounts import erasure
from skoufas_web.services.circulation import holds, loans
from skoufas_web.services.common import clock, settings
from skoufas_web.services.holdings import copy_status
from skoufas_web.services.notices import send_due, sending
from skoufas_web.services.patrons import proxies
from tests import make
from tests.lending import days_later, lent


def reader(email="anna@example.test", **fields):
    return make.patron(email=email, **fields)


def ready(title, patron):
    copy = make.copy(title)
    hold = holds.place(patron, copy.record)
    holds.offer(copy)
    return hold


def test_a_patron_gets_one_message_for_all_their_books_and_gets_it_once(post):
    anna = reader()
    lent("Salt", 2, anna), lent("Tar", -1, anna), lent("Rope", 3, anna), ready("Sail", anna)
    assert [send_due(), send_due()] == [(1, 0), (0, 0)]
    assert post.recipients == ["anna@example.test"]
    assert post.messages[0]["Subject"] == "Please bring back what you borrowed"
    text = post.texts[0]
    assert "Dear Anna Reader," in text and "Rope" not in text
    assert text.index("Tar") < text.index("Was due on") < text.index("Sail") < text.index("Salt")


def test_a_loan_earns_one_reminder_and_one_overdue_notice(post):
    lent("Salt", 3, reader())
    sent = []
    for day in range(7):
        with days_later(day):
            sent.append(send_due().sent)
    assert sent == [0, 1, 0, 0, 1, 0, 0]


def test_a_renewed_loan_earns_a_new_reminder(post):
    loan = lent("Salt", 1, reader())
    send_due()
    loans.renew(loan)
    assert send_due().sent == 0
    with days_later(20):
        assert send_due().sent == 1


def test_nobody_is_reminded_on_the_day_of_the_loan(post):
    loans.lend(make.copy(), reader(), due_on=clock.today() + timedelta(1))
    assert send_due().sent == 0
    with days_later(1):
        assert send_due().sent == 1


def test_after_the_computer_was_off_only_what_is_still_true_is_sent(post):
    anna = reader()
    lent("Salt", 2, anna), ready("Sail", anna)
    with days_later(10):
        send_due()
    (text,) = post.texts
    assert "Was due on" in text and "renew" not in text and "Sail" not in text


@pytest.mark.parametrize("change", [loans.take_back, lambda copy: copy_status.change(copy, "CR")])
def test_a_notice_that_has_become_pointless_is_not_retried(post, change):
    anna = reader()
    loan, hold = lent("Salt", -1, anna), ready("Sail", anna)
    post.stop()
    assert send_due() == (0, 1)
    change(loan.copy), holds.cancel(hold)
    post.start()
    assert send_due() == (0, 0)
    assert sending.outbox() == ([], [], None)


def test_a_hold_that_passes_on_tells_the_next_in_line(post):
    hold = ready("Sail", reader())
    holds.place(reader("ben@example.test"), hold.record)
    send_due()
    holds.cancel(hold)
    send_due()
    assert post.recipients == ["anna@example.test", "ben@example.test"]


def test_a_failed_send_is_shown_and_retried(post, admin):
    lent("Salt", -1, reader()), lent("Tar", -1, reader("ben@example.test"))
    post.stop()
    assert send_due() == (0, 2)
    assert "The mail server cannot be reached" in admin.get("/today").text
    assert len(sending.outbox().by_hand) == 2
    post.start()
    assert send_due() == (2, 0)
    assert "mail server" not in admin.get("/today").text


def test_a_refused_address_holds_up_nobody_else_and_goes_to_staff(post):
    anna = reader()
    lent("Salt", -1, anna), lent("Tar", -1, reader("ben@example.test"))
    post.refuses = {"anna@example.test": "550 Nobody here"}
    assert [send_due(), send_due()] == [(1, 1), (0, 0)]
    outbox = sending.outbox()
    assert ([letter.patron for letter in outbox.by_hand], outbox.failure) == ([anna], None)
    post.refuses = {}
    with days_later(1):
        assert send_due() == (1, 0)


def test_a_server_that_says_not_now_is_asked_again_at_the_next_run(post):
    lent("Salt", -1, reader())
    post.refuses = {"anna@example.test": "451 Later"}
    assert send_due() == (0, 1)
    post.refuses = {}
    assert send_due() == (1, 0)


def test_while_one_server_sends_another_can_write_and_does_not_send_the_same(app, post):
    lent("Salt", -1, reader())
    second = []

    def other_server():
        with app.app_context():
            with transaction(Lock.CIRCULATION):
                second.append("wrote")
            second.append(send_due())

    def meanwhile():
        thread = threading.Thread(target=other_server)
        thread.start()
        thread.join(15)

    post.on_message = meanwhile
    assert send_due() == (1, 0)
    assert second == ["wrote", (0, 0)]
    assert len(post.messages) == 1


def test_a_letter_claimed_by_a_server_that_died_is_sent_later(post):
    loan = lent("Salt", -1, reader())
    about = {"kind": "overdue", "patron_id": loan.patron_id, "loan_id": loan.id, "deadline": loan.due_on}
    with transaction():
        db.session.add(Notice(**about, claimed_until=clock.now() + sending.CLAIM_TIME))
    assert send_due().sent == 0
    with days_later(1):
        assert send_due().sent == 1


@pytest.mark.parametrize(
    ("age", "own", "goes_to"), [(9, "", ["mum@x.test"]), (9, "kid@x.test", ["kid@x.test"]), (30, "", [])]
)
def test_a_guardian_is_written_to_only_for_a_minor_with_no_address(post, age, own, goes_to):
    ward = reader(own, first_name="Leo", birthdate=clock.today() - timedelta(365 * age))
    proxies.link_patron(ward.id, reader("mum@x.test").id)
    lent("Salt", -1, ward)
    send_due()
    assert post.recipients == goes_to
    assert any("as the guardian of Leo Reader" in text for text in post.texts) == (goes_to == ["mum@x.test"])


def test_a_notice_is_in_the_language_of_the_library_not_of_the_clerk(post, staff):
    settings.change(language="el")
    loan = lent("Salt", -1, reader())
    staff.submit("/notices/send", headers={"Accept-Language": "en"})
    assert format_date(loan.due_on, locale="el") in post.texts[0]


def test_an_erased_patron_leaves_no_notice(post):
    anna = reader()
    loan = lent("Salt", 1, anna)
    ready("Sail", anna)
    assert send_due().sent == 1
    loans.take_back(loan.copy)
    erasure.erase(anna)
    assert db.session.scalars(select(Notice)).all() == []
