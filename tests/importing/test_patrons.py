import base64
import hashlib
from pathlib import Path

from sqlalchemy import select

from skoufas_web.models.database import db, transaction
from skoufas_web.models.imports import ImportRow
from skoufas_web.models.patrons import Card, Patron, Proxy
from skoufas_web.models.users import User
from skoufas_web.services.circulation import loans
from skoufas_web.services.logins import passwords, users
from tests import make
from tests.import_files import column, findings, lines, load, outcomes, undo

PLAIN = "cardnumber,surname,firstname,dateexpiry\n0042,Marsh,Ada,2099-01-01\n2074800007,Reed,Tom,2099-01-01\n"
LOGINS = "cardnumber,surname,firstname,userid,password,flags\n"
FAMILY = "borrowernumber,surname,firstname,guarantor_id\n1,Marsh,Kit,2\n2,Marsh,Ada,\n3,Lin,Bo,9\n"


def cards(key):
    return [card[key] for listed in column("cards", "patrons") for card in listed]


def test_a_card_that_fits_is_kept_and_any_other_is_the_old_barcode(app):
    load(PLAIN)
    assert (cards("barcode"), cards("old_barcode")) == (["2074800001", "2074800007"], ["0042", None])
    assert outcomes(load(PLAIN)) == {"unchanged": 2}


def test_a_repeated_card_number_gives_two_patrons_and_a_finding(app):
    twice = PLAIN.replace("2074800007", "0042")
    assert findings(load(twice)) == {"repeated_card": 1}
    assert outcomes(load(twice.replace("2099", "2098"))) == {"updated": 2}
    assert column("last_name", "patrons") == ["Marsh", "Reed"]


def test_a_strangers_card_number_overwrites_nobody(app):
    load(PLAIN)
    run = load("cardnumber,surname,firstname\n0042,Stone,Eve\n2074800007,Reed-Lin,Tom\n")
    assert (outcomes(run), findings(run)) == ({"created": 1, "updated": 1}, {"repeated_card": 1})
    assert column("last_name", "patrons") == ["Marsh", "Reed-Lin", "Stone"]


def test_a_file_does_not_bring_back_a_lost_card(app):
    load(PLAIN)
    with transaction():
        db.session.get(Card, 1).lost = True
    load(PLAIN.replace("2099", "2098"))
    assert cards("status") == ["lost", "valid"]


def test_a_login_is_a_patrons_and_takes_over_none(app):
    boss = users.add("Boss", "admin", "the admin's own")
    md5 = base64.b64encode(hashlib.md5(b"old secret").digest()).decode().rstrip("=")
    run = load(f"{LOGINS}1,Marsh,Ada,ada,{md5},1\n2,Reed,Tom,boss,plain secret,1\n")
    assert findings(run) == {"repeated_username": 1}
    ada, tom = users.of_patron(1), users.of_patron(2)
    assert (ada.level, tom.level, boss.level, boss.patron_id) == ("patron", "patron", "admin", None)
    for user, password in ((ada, "old secret"), (tom, "plain secret"), (boss, "the admin's own")):
        assert passwords.matches(password, user.password_hash)
    for path in Path(app.instance_path).rglob("*"):
        assert path.is_dir() or not any(secret in path.read_bytes() for secret in (md5.encode(), b"plain secret"))


def test_a_later_file_changes_no_password(app):
    load(f"{LOGINS}1,Marsh,Ada,ada,first secret,\n")
    assert outcomes(load(f"{LOGINS}1,Marsh,Adah,ada,second secret,\n")) == {"updated": 1}
    assert passwords.matches("first secret", users.named("ada").password_hash)


def test_a_guarantor_becomes_a_proxy_even_from_later_in_the_file(app):
    run = load(FAMILY)
    assert (column("proxies", "patrons"), findings(run)) == ([["Marsh, Ada"], [], []], {"unknown_guarantor": 1})
    assert outcomes(load(FAMILY + "9,Lin,Mei,\n")) == {"created": 1, "unchanged": 3}
    assert column("proxies", "patrons")[2] == ["Lin, Mei"]


def test_an_undo_takes_patrons_with_their_logins_and_proxies(app):
    first, second = load(FAMILY), load(f"{LOGINS}1,Stone,Eve,eve,a secret,\n")
    assert undo(first) == undo(second) == {}
    assert [db.session.scalars(select(model)).all() for model in (Patron, Proxy, User)] == [[], [], []]


def test_an_undo_restores_updated_patrons_and_keeps_those_who_borrowed(staff):
    first = load(PLAIN)
    before = lines("patrons")
    update = load("cardnumber,surname,firstname,dateexpiry,userid\n0042,Marsh,Adah,2090-01-01,ada\n")
    assert (undo(update), lines("patrons")) == ({}, before)
    loans.lend(make.copy(), db.session.get(Patron, 2))
    assert (list(undo(first)), column("last_name", "patrons")) == ([2], ["Reed"])


def test_a_column_that_is_left_out_is_not_kept_with_the_row(app):
    load("Who,Religion\nMarsh,none\n", mapping={"Who": "last_name", "Religion": ""})
    assert db.session.scalar(select(ImportRow.raw)) == {"Who": "Marsh"}


def test_patrons_with_no_numbers_are_known_again(app):
    listed = "Last name,First name,Phone\nMarsh,Ada,1\nMarsh,Kit,1\nReed,Tom,2\n"
    load(listed)
    assert outcomes(load(listed.replace("Tom,2", "Tom,3") + "Lin,Bo,4\n")) == {
        "created": 1,
        "updated": 1,
        "unchanged": 2,
    }


def test_a_guarantor_may_be_named_by_card_but_a_row_number_is_no_card(app):
    load("cardnumber,surname,firstname,guarantor_id\nA1,Lee,Kit,A2\nA2,Lee,Ann,\nA3,Ray,Bo,4\n4,Sun,Al,\n")
    assert column("proxies", "patrons") == [["Lee, Ann"], [], [], []]


def test_a_newer_koha_keeps_its_guarantors_in_another_table(app):
    load(
        "INSERT INTO `borrower_relationships` VALUES (1,2,1,'mother');\n"
        "INSERT INTO `borrowers` (borrowernumber, surname, firstname) VALUES (1,'Lee','Kit'),(2,'Lee','Ann');\n"
    )
    assert column("proxies", "patrons") == [["Lee, Ann"], []]
