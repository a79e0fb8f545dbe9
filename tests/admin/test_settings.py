import dataclasses

from skoufas_web.blueprints.admin.settings import SECTIONS
from skoufas_web.services.common import settings
from skoufas_web.services.holdings import statuses

LOANS = {
    "loan_days": "14",
    "longest_loan_days": "30",
    "renewals": "0",
    "loans_per_patron": "5",
    "pickup_days": "7",
    "desk_idle_seconds": "60",
    "fine_per_day_cents": "0,15",
    "fine_cap_cents": "5",
    "blocking_debt_cents": "0",
    "closed_weekdays": ["5", "6"],
    "holidays": "25/03\r\n30.4.2027\n29/02",
}
ON_OTHER_PAGES = {
    "old_labels", "share_sru", "share_oai", "share_email",
    "address", "contact", "opening_hours", "notice", "notice_until", "logo",
}  # fmt: skip
MAIL = {"due_soon_days": "2", "smtp_port": "587", "smtp_security": "tls"}


def test_every_setting_has_a_field(app):
    with app.test_request_context():
        fields = {name for _, form in SECTIONS.values() for name in form().data} - {"csrf_token"}
    assert fields | ON_OTHER_PAGES == {field.name for field in dataclasses.fields(settings.Settings)}


def test_loan_rules_are_saved_and_logged(admin):
    assert admin.submit("/settings/loans", LOANS).status_code == 302
    saved = settings.current()
    assert (saved.loan_days, saved.renewals, saved.fine_per_day_cents, saved.fine_cap_cents) == (14, 0, 15, 500)
    assert (saved.closed_weekdays, saved.holidays) == ([5, 6], ["02-29", "03-25", "2027-04-30"])
    assert "30/04/2027" in admin.get("/settings/loans").text
    assert "Days of a loan: 14" in admin.get("/audit").text


def test_a_bad_value_is_named_and_nothing_is_saved(admin):
    assert "“31/02” is not a day" in admin.submit("/settings/loans", LOANS | {"holidays": "31/02"}).text
    assert "cannot be longer" in admin.submit("/settings/loans", LOANS | {"loan_days": "31"}).text
    assert settings.current() == settings.Settings()


def test_the_mail_password_is_kept_and_never_shown(admin):
    admin.submit("/settings/notices", MAIL | {"smtp_password": "mail secret"})
    admin.submit("/settings/notices", MAIL)
    assert settings.current().smtp_password == "mail secret"
    assert "mail secret" not in admin.get("/settings/notices").text + admin.get("/audit").text


def test_an_admin_adds_a_status_once(admin):
    status = {"code": "display", "description": "In the window"}
    admin.submit("/settings/statuses", status)
    assert "already a status" in admin.submit("/settings/statuses", status).text
    assert [one.code for one in statuses.listed()][6:] == ["CR", "DISPLAY"]
