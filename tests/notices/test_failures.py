"""Whose fault a refusal is, and a mail server that is slow or goes silent."""

import asyncio

import pytest

from skoufas_web.services.notices import mail, send_due, sending
from tests import make
from tests.lending import days_later, lent

ADDRESSES = ["anna@example.test", "ben@example.test"]


@pytest.fixture(autouse=True)
def _two_letters(post):
    for address in ADDRESSES:
        lent("Salt", -1, make.patron(address.partition("@")[0], email=address))


@pytest.mark.parametrize(
    "reply",
    [
        "554 5.7.1 <anna@example.test>: Relay access denied",
        "550 5.4.5 Daily user sending limit exceeded",
        "550 relay not permitted",
        "530 Authentication required",
    ],
)
def test_a_refusal_of_the_account_stops_the_run_and_the_admin_reads_the_words(post, admin, reply):
    assert sending.trouble() is None
    post.refuses = {ADDRESSES[0]: reply}
    assert send_due() == (0, 2)
    assert str(sending.trouble()).endswith(reply.replace(ADDRESSES[0], "…"))
    assert reply.rpartition(":")[2] in admin.get("/today").text
    post.refuses = {}
    assert (send_due(), sending.trouble()) == ((2, 0), None)


@pytest.mark.parametrize("reply", ["550 5.1.1 User unknown in relay recipient table", "552 5.2.2 Over quota"])
def test_a_refusal_of_one_address_stops_nothing(post, reply):
    post.refuses = {ADDRESSES[0]: reply}
    assert (send_due(), sending.trouble()) == ((1, 1), None)


def test_one_address_that_is_refused_as_policy_does_not_keep_the_others_waiting(post):
    post.refuses = {ADDRESSES[0]: "550 5.7.1 Recipient rejected"}
    assert [send_due(), send_due()] == [(0, 2), (1, 1)]
    assert post.recipients == ADDRESSES[1:]


def answer_after(post, seconds):
    take = post.handle_DATA

    async def slowly(*arguments):
        reply = await take(*arguments)
        await asyncio.sleep(seconds.pop() if seconds else 0)
        return reply

    post.handle_DATA = slowly
    post.start()


def test_the_end_of_a_message_is_awaited_longer_than_a_connection(post, monkeypatch):
    monkeypatch.setattr(mail, "CONNECT_SECONDS", 1)
    answer_after(post, [1.2])
    assert (send_due(), post.recipients) == ((2, 0), ADDRESSES)


def test_a_message_that_was_never_confirmed_goes_to_staff_and_is_not_sent_again(post, monkeypatch):
    answer_after(post, [3600])
    with monkeypatch.context() as patch:
        patch.setattr(mail, "LAST_REPLY_SECONDS", 0.5)
        assert send_due() == (0, 2)
    assert send_due() == (1, 0)
    with days_later(2):
        assert send_due(even_refused=True) == (0, 0)
    assert post.recipients == ADDRESSES
    assert [str(letter.failure) for letter in sending.outbox().by_hand] == [mail.UNANSWERED]
