import re
from datetime import timedelta

from skoufas_web.services.common import clock
from skoufas_web.services.notices import send_due, sending
from skoufas_web.services.patrons import proxies
from tests import make
from tests.lending import lent


def keys_on(page):
    return re.search(r'name="keys" value="(.*?)"', page)[1]


def waiting():
    return [item.title for letter in sending.outbox().by_hand for item in letter.items]


def test_without_a_mail_server_everyone_is_on_the_phone_list_until_marked(staff):
    lent("Salt", -1, make.patron(email="anna@example.test", phone="555 0101"))
    assert send_due() == (0, 0)
    page = staff.get("/notices").text
    assert "555 0101" in page and "Salt" in page
    form = {"keys": keys_on(page), "how": "phone"}
    assert "By phone" in staff.submit("/notices/done", form, follow_redirects=True).text
    assert waiting() == []
    assert "already done" in staff.submit("/notices/done", form, follow_redirects=True).text


def test_with_a_mail_server_only_patrons_it_cannot_reach_are_listed(post):
    lent("Salt", -1, make.patron(email="anna@example.test")), lent("Tar", -1, make.patron(email="none"))
    assert waiting() == ["Tar"]


def test_marking_letters_covers_just_what_was_printed(staff):
    anna = make.patron(address="1 Quay", city="Arta")
    lent("<b>Salt", -1, anna), lent("Tar", -1, make.patron("Unhoused"))
    page = staff.get("/notices/letters").text
    assert "1 Quay\nArta" in page and "&lt;b&gt;Salt" in page
    assert "Tar" not in page and "1 patron has no postal address" in page
    lent("Rope", -1, anna)
    staff.submit("/notices/done", {"keys": keys_on(page), "how": "letter"})
    assert waiting() == ["Rope", "Tar"]


def test_a_minors_letter_and_call_go_to_the_guardian(staff):
    ward = make.patron(first_name="Leo", birthdate=clock.today() - timedelta(3000))
    proxies.link_patron(ward.id, make.patron(address="1 Quay", phone="555 0101").id)
    lent("Salt", -1, ward)
    assert "Anna Reader\n1 Quay" in staff.get("/notices/letters").text
    page = staff.get("/notices").text
    assert "555 0101" in page and "Guardian: Anna Reader" in page


def test_what_staff_passed_on_while_mail_was_down_is_not_mailed_too(post, staff):
    lent("Salt", -1, make.patron(email="anna@example.test"))
    post.stop()
    send_due()
    staff.submit("/notices/done", {"keys": keys_on(staff.get("/notices").text), "how": "phone"})
    post.start()
    assert send_due() == (0, 0)


def test_a_form_that_makes_no_sense_changes_nothing(staff):
    lent("Salt", -1)
    assert (
        staff.submit("/notices/done", {"keys": keys_on(staff.get("/notices").text), "how": "mail"}).status_code == 422
    )
    assert staff.submit("/notices/done", {"keys": "overdue:x ::", "how": "phone"}).status_code == 302
    assert waiting() == ["Salt"]
