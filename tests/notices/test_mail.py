import pytest

from skoufas_web.services.common import settings
from skoufas_web.services.notices import mail, send_due, sending
from tests import make
from tests.lending import lent

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data", "ignore:Requiring AUTH")


@pytest.fixture(params=["starttls", "tls"])
def secure_post(request, post, certificate):
    if request.param == "tls":
        post.start(ssl_context=certificate[1], auth_require_tls=False, auth_required=True)
    else:
        post.start(tls_context=certificate[1], require_starttls=True, auth_required=True)
    settings.change(smtp_security=request.param, smtp_username="desk", smtp_password="open sesame")
    return post


def test_mail_goes_encrypted_to_a_trusted_server_with_the_right_password(secure_post, certificate, monkeypatch):
    with pytest.raises(mail.Failure, match="certificate cannot be trusted"):
        sending.send_test("me@example.test")
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate[0]))
    sending.send_test("me@example.test")
    for password, reason in (("wrong", "user name and password"), ("κωδικός", "characters that mail cannot carry")):
        settings.change(smtp_password=password)
        with pytest.raises(mail.Failure, match=reason):
            sending.send_test("me@example.test")
    assert secure_post.recipients == ["me@example.test"]


@pytest.mark.parametrize(("security", "reason"), [("starttls", "does not offer"), ("tls", "No encrypted connection")])
def test_mail_never_falls_back_to_plain_text(post, security, reason):
    settings.change(smtp_security=security)
    with pytest.raises(mail.Failure, match=reason):
        sending.send_test("me@example.test")
    assert not post.messages


@pytest.mark.parametrize(
    "name",
    ["Ours\r\nBcc: x@example.test", "=?utf-8?q?a=0ABcc:_x@example.test?=", 'Η "Βιβλιοθήκη", <x@example.test>'],
)
def test_what_people_typed_stays_text(post, name):
    settings.change(library_name=name)
    lent("Αλάτι\r\n.\r\nQUIT", -1, make.patron(name, email="anna@example.test\r\nBcc: x@example.test"))
    assert send_due() == (1, 0)
    sending.send_test("me@example.test")
    assert post.recipients == ["anna@example.test", "me@example.test"]
    for message in post.messages:
        assert "Bcc" not in message
        assert [sender.addr_spec for sender in message["From"].addresses] == ["desk@library.test"]
    assert "Αλάτι . QUIT" in post.texts[0]


@pytest.mark.parametrize(
    ("typed", "address"),
    [
        (" a.b+c@example.test ", "a.b+c@example.test"),
        ("Anna <a@example.test>; b@example.test", "a@example.test"),
        ("a@παράδειγμα.test", "a@xn--hxajbheg2az3al.test"),
        *((odd, "") for odd in ("", "none", "a@", "a..b@example.test", "άννα@example.test", "a@" + "x" * 70)),
        ("=?utf-8?q?a=0Ab?=@example.test", ""),
    ],
)
def test_the_address_in_a_field(typed, address):
    assert mail.address_in(typed) == address


def test_an_admin_sends_a_test_message_and_learns_why_one_fails(post, admin):
    def send(address):
        return admin.submit("/notices/test", {"address": address}, follow_redirects=True).text

    assert "took the test message" in send("me@example.test")
    assert "Type an e-mail address" in send("me")
    post.stop()
    assert "cannot be reached" in send("me@example.test")
    assert post.recipients == ["me@example.test"]
