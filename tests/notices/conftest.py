"""A real SMTP server on loopback."""

import email
import email.policy
import shutil
import socket
import ssl
import subprocess

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from skoufas_web.services.common import settings
from tests.support import skip_outside_ci


class PostOffice:
    """Keeps what it is sent. `refuses` has an answer by address; `on_message` is called before a message is taken."""

    def __init__(self):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.messages, self.recipients, self.refuses, self.on_message, self.controller = [], [], {}, None, None

    def start(self, **options):
        self.stop()
        self.controller = Controller(
            self,
            hostname="127.0.0.1",
            port=self.port,
            server_hostname="mail.test",
            ready_timeout=60,
            authenticator=self._authenticate,
            **options,
        )
        self.controller.start()

    def stop(self):
        if self.controller:
            self.controller.stop()
        self.controller = None

    @property
    def texts(self):
        return [message.get_content() for message in self.messages]

    def _authenticate(self, _server, _session, _envelope, _mechanism, given):
        return AuthResult(success=(given.login, given.password) == (b"desk", b"open sesame"), handled=False)

    async def handle_RCPT(self, _server, _session, envelope, address, _options):
        if address not in self.refuses:
            envelope.rcpt_tos.append(address)
        return self.refuses.get(address, "250 OK")

    async def handle_DATA(self, _server, _session, envelope):
        if self.on_message:
            self.on_message()
        self.recipients += envelope.rcpt_tos
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@pytest.fixture
def post(app):
    """The library's mail server, running and named in the settings."""
    office = PostOffice()
    office.start()
    settings.change(smtp_host="127.0.0.1", smtp_port=office.port, smtp_security="none", smtp_sender="desk@library.test")
    yield office
    office.stop()


@pytest.fixture(scope="session")
def certificate(tmp_path_factory):
    """A self-signed certificate's file, and a server's TLS context that presents it."""
    if not shutil.which("openssl"):
        skip_outside_ci("openssl is not on PATH")
    folder = tmp_path_factory.mktemp("certificate")
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem"
    names = "-subj /CN=mail.test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*command.split(), *names.split()], cwd=folder, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "cert.pem", folder / "key.pem")
    return folder / "cert.pem", context
