"""Two server processes on one database. A sign-in on one holds on the other."""

import signal
import subprocess
from contextlib import ExitStack
from datetime import date
from functools import partial

import pytest
from sqlalchemy import update

from skoufas_web.importing.workspace import Workspace
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Hold, Loan
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.models.imports import Import
from skoufas_web.services.circulation import holds
from skoufas_web.services.logins import attempts
from skoufas_web.services.operations import checks
from skoufas_web.services.operations.backups import making
from tests import make
from tests.operations.outside import Browser, count, sheet_of_books, stored, together, wait_for
from tests.support import PASSWORD, not_on_windows

ROUNDS = 8


@pytest.fixture
def start_both(library):
    with ExitStack() as running:
        yield lambda: together(*[lambda: running.enter_context(library.serving())] * 2)


def desks_at(servers):
    first = Browser(servers[0]).sign_in()
    return first, first.at(servers[1])


def test_only_one_wins_a_copy_a_hold_or_the_next_barcode(start_both):
    desks = desks_at(start_both())
    patrons = make.patron("One"), make.patron("Other")
    for _ in range(ROUNDS):
        record = make.record(copies=2)
        one, other = (copy.barcode for copy in make.copies_of(record))

        lending = [partial(desk.scan, one, who.card.barcode) for desk, who in zip(desks, patrons, strict=True)]
        assert sorted(together(*lending)) == ["confirm", "lent"]
        assert desks[1].scan(other, patrons[0].card.barcode) == "lent"

        reader = make.patron("Waiting")
        together(*[partial(desk.post, f"/holds/records/{record.id}", patron=reader.id) for desk in desks])
        assert count(Hold, Hold.record_id == record.id) == 1
        assert sorted(together(partial(desks[0].scan, one), partial(desks[1].scan, other))) == ["held", "returned"]

        together(*[partial(desk.post, f"/cataloguing/{record.id}/copies", count=2) for desk in desks])
    assert count(Loan) == 2 * ROUNDS
    assert stored(Copy.barcode) == [f"30749{number + 1:05}" for number in range(6 * ROUNDS)]
    assert checks.problems() == []


@not_on_windows
def test_both_show_an_imports_progress_and_its_end(start_both):
    servers = start_both()
    here, there = desks_at(servers)
    path = here.start_import(sheet_of_books(3000))
    wait_for(lambda: Workspace(1).progress()[0])
    servers[0].send_signal(signal.SIGSTOP)
    page, (stage, done) = there.get(path).text, Workspace(1).progress()
    assert "The import is running." in page
    assert (f"{stage} · {int(done * 100)}%" if done else stage) in page
    servers[0].send_signal(signal.SIGCONT)
    wait_for(lambda: stored(Import.state) == ["done"])
    assert "The import is done." in there.get(path).text
    assert count(Record) == 3000
    assert "Writer2999" in there.get("/catalog?q=writer2999").text


def test_wrong_passwords_on_either_count_on_both(start_both):
    guessers = [Browser(server) for server in start_both()]
    for _ in range(attempts.TRIES_PER_NAME // 2):
        replies = together(*[partial(guesser.try_password, "admin", "a guess") for guesser in guessers])
        assert all("is wrong" in reply.text for reply in replies)
    assert all("Too many tries" in guesser.try_password("admin", PASSWORD).text for guesser in guessers)


def test_the_daily_job_is_done_once_between_them_and_the_command(library, start_both):
    copy = make.copy()
    for name in ("First", "Second", "Third"):
        holds.place(make.patron(name), copy.record)
    holds.offer(copy)
    with transaction():
        db.session.execute(update(Hold).filter_by(state="ready").values(pickup_by=date(2020, 1, 1)))
    with library.start("daily", stdout=subprocess.DEVNULL) as command:
        servers = start_both()
    assert command.returncode == 0
    library.run("daily")  # which waits for any run that is under way
    assert stored(Hold.state) == ["expired", "ready", "waiting"]
    assert len(making.kept()) == 1
    assert not any("ERROR" in server.log.read_text("utf-8") for server in servers)
