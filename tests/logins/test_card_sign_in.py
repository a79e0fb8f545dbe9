from datetime import timedelta

import pytest

from skoufas_web.models.database import transaction
from skoufas_web.services.common import clock
from skoufas_web.services.logins import users
from skoufas_web.services.patrons import cards
from tests import make
from tests.support import PASSWORD


@pytest.fixture
def patron(app, staff):
    """One who has chosen a password with a code from the desk."""
    patron = make.patron(old_barcode="0042")
    code = staff.submit(f"/patrons/{patron.id}/password-code").text.split('id="one-time-code">')[1].split("<")[0]
    chosen = app.test_client().submit("/password/code", {"code": code, "password": PASSWORD, "again": PASSWORD})
    assert chosen.status_code == 302
    return patron


def signs_in(app, name):
    return app.test_client().sign_in(name).status_code == 302


def test_a_valid_card_signs_in_however_it_is_written(app, patron):
    assert all(signs_in(app, name) for name in ("2074800001", "2-0748-00001", "0042"))


def test_a_lost_card_does_not_sign_in_and_its_replacement_does(app, patron):
    cards.replace(patron.card)
    assert not any(signs_in(app, name) for name in ("2074800001", "2-0748-00001", "0042"))
    assert signs_in(app, "2074800002")


def test_an_expired_card_does_not_sign_in_but_the_user_name_does(app, patron):
    with transaction():
        patron.card.expires_on = clock.today() - timedelta(1)
    assert not any(signs_in(app, name) for name in ("2074800001", "2-0748-00001", "0042"))
    assert signs_in(app, users.of_patron(patron.id).username)


def test_staff_get_no_code_for_a_patron_who_signs_in_as_an_admin(staff):
    patron = make.patron()
    users.add("chief", "admin", PASSWORD, patron_id=patron.id)
    page = staff.submit(f"/patrons/{patron.id}/password-code")
    assert page.status_code == 422 and "one-time-code" not in page.text
