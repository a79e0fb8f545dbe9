"""Another system's database in one step, and holds and debts out and in again."""

from datetime import timedelta

import pytest
from sqlalchemy import select

from skoufas_web.models.circulation import Debt, Hold, Loan
from skoufas_web.models.database import db
from skoufas_web.models.imports import ImportRow
from skoufas_web.services.circulation import debts, holds, invariants
from skoufas_web.services.common import clock
from tests import make
from tests.dump_files import KOHA, LIBRARIES, sql
from tests.import_files import column, exported, lines, load, outcomes, reasons, undo

KINDS = ("catalog", "patrons", "loans", "holds")


def borrowers(what):
    cards = {patron["id"]: patron["cards"][0]["old_barcode"] for patron in lines("patrons")}
    return [cards[patron_id] for patron_id in column("patron_id", what)]


@pytest.mark.parametrize("tables", LIBRARIES.values(), ids=LIBRARIES)
def test_a_dump_comes_in_whole_and_only_once_and_goes_with_one_undo(staff, tables):
    run = load(sql(tables), "dump.sql")
    state = [lines(what) for what in KINDS]
    assert [copy["old_barcode"] for copy in state[0][0]["copies"] if copy["status"] == "OUT"] == ["B1"]
    assert (borrowers("loans"), column("due_on", "loans"), borrowers("holds")[0]) == (["C1"], ["2099-01-05"], "C2")
    assert invariants.broken() == []
    again = load(sql(tables), "dump.sql")
    assert (list(outcomes(again)), [lines(what) for what in KINDS]) == (["unchanged"], state)
    undo(again)
    assert (undo(run), [lines(what) for what in KINDS], invariants.broken()) == ({}, [[]] * 4, [])


def test_old_ids_mean_the_rows_of_the_dump_whoever_else_has_them(staff):
    load("ID,Title,Copies,Copy old barcode\n1,Another book,1,B1\n")
    load("borrowernumber,cardnumber,surname,firstname\n1,C1,Other,Olga\n3,C9,Third,Tom\n")
    load(sql(KOHA), "dump.sql")
    (loan,) = db.session.scalars(select(Loan))
    assert (loan.patron.last_name, loan.copy.record.title) == ("Whitlock", "The Keeper's Lantern")
    assert [(hold.patron.last_name, hold.record_id, hold.state) for hold, _ in holds.all_open()] == [
        ("Berglund", loan.copy.record_id, "ready"),
        ("Okoro", loan.copy.record_id, "waiting"),
    ]


def test_loans_may_name_book_and_patron_by_their_old_ids(staff):
    load("ID,Title,Copies\n1,Salt,1\n2,Bees,2\n")
    load("borrowernumber,surname\n7,Roe\n8,Poe\n")
    sheet = "book_id,patron_id,lent_on,due_on\n" + "".join(
        f"{pair},2020-01-01,2099-01-01\n" for pair in ("2,7", "2,8", "1,9", "3,7", "1,7", "1,8")
    )
    run = load(sheet)
    assert reasons(run) == {
        3: "No patron has this ID. Import the patrons first.",
        4: "No book has the ID 3. Import the catalog first.",
        6: "The book has no copy that is on the shelf.",
    }
    assert [[copy["status"] for copy in copies] for copies in column("copies")] == [["OUT"], ["OUT", "OUT"]]
    assert outcomes(load(sheet)) == {"unchanged": 3, "skipped": 3}


@pytest.mark.parametrize("format_", ["csv", "jsonl"])
def test_holds_and_debts_go_out_and_come_in_again(staff, format_):
    load(sql(KOHA), "dump.sql")
    day = clock.today() - timedelta(9)
    load(f"barcode,card,lent_on,due_on,returned_on\nB3,C2,{day},{day},{day}\n")
    written = "card,kind,barcode,amount,fine,paid,method,note\nC2,,B3,12.50,2.50,3,card,\nC1,damage,,4,,,,Tea\n"
    first = load(written)
    assert (outcomes(first), invariants.broken()) == ({"created": 2}, [])
    assert "C2" not in str(db.session.scalars(select(ImportRow.raw).filter_by(import_id=first.id)).all())
    for what, model in (("holds", Hold), ("debts", Debt)):
        before, file = lines(what), exported(what, format_)
        assert outcomes(load(file)) == {"unchanged": 2}
        db.session.execute(model.__table__.delete())
        db.session.commit()
        run = load(file)
        assert (outcomes(run), lines(what), invariants.broken()) == ({"created": 2}, before, [])
        assert (undo(run), lines(what), invariants.broken()) == ({}, [], [])


def test_an_undo_leaves_the_hold_that_ended_and_the_debt_that_was_paid(staff):
    patron, _ = make.patron(old_barcode="C1"), make.copy(old_barcode="B1")
    held, owed = load("card,barcode,placed_on\nC1,B1,2020-01-01\n"), load("card,amount\nC1,5\n")
    holds.cancel(holds.of_patron(patron.id)[0].hold)
    debts.pay(db.session.scalars(select(Debt)).all(), "cash", 100)
    assert (undo(held), undo(owed)) == (
        {1: "A copy has been set aside for the hold since, or the hold has ended."},
        {1: "The debt has been paid, waived or changed since."},
    )


def test_a_row_that_cannot_be_a_debt_is_skipped_with_its_reason(staff):
    make.patron(old_barcode="C1"), make.copy(old_barcode="B1")
    rows = ["C1,B1,5,,", "C1,,5,6,cash", "C1,,5,1,", "C1,,5000,,", ",,5,,", "C1,,five,,", "C1,,,,"]
    assert list(reasons(load("card,barcode,amount,paid,method\n" + "\n".join(rows))).values()) == [
        "The patron has no such loan of this copy. Import the loans first.",
        "What is paid, waived or fined is more than the whole debt.",
        "Say how the debt was paid: cash or card.",
        "An amount in this row is below zero or too large.",
        "The row names no card.",
        "The value of amount is too large or of the wrong kind.",
        "The row has no amount.",
    ]


def test_the_koha_file_has_the_card_in_the_hand_and_changes_nothing_on_its_return(staff):
    load(sql(KOHA), "dump.sql")
    card = make.patron(old_barcode="C7").cards[0]
    card.printed_at = clock.now()
    db.session.commit()
    file = exported("patrons", "koha")
    numbers = [line.partition(",")[0] for line in file.decode().splitlines()]
    assert (numbers[1], numbers[4]) == ("C1", card.barcode)
    assert outcomes(load(file)) == {"unchanged": 4}
