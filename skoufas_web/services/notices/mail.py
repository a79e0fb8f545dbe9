"""Sending e-mail through the library's SMTP server."""

import contextlib
import re
import smtplib
import ssl
from email import policy, utils
from email.headerregistry import Address
from email.message import EmailMessage
from functools import partial
from typing import Any

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import db
from skoufas_web.services.common import clock, settings

CONNECT_SECONDS = 20
REPLY_SECONDS, LAST_REPLY_SECONDS = 300, 600  # RFC 5321, 4.5.3.2: for any command, and for the end of a message
# Refusals that would meet any letter. RFC 3463's codes: the sender's address, the system, congestion, the protocol,
# and policy. Then the replies of RFC 5321 and 4954, and the words of servers that give no such code.
_OF_THE_ACCOUNT = re.compile(r"[45]\.(1\.[78]|3\.[0-35]|4\.5|5\.1|7\.\d+)\b")
_OF_THE_ADDRESS = re.compile(r"[45]\.[12]\.\d+\b")
_ACCOUNT_STATUSES = {421, 454, 530, 534, 535, 538}
_ACCOUNT_WORDS = re.compile(
    r"\brelay(?! recipient)|authenticat|\bsender|\b(daily|hourly|rate|sending) (limit|quota)", re.I
)
UNANSWERED = N_("The mail server took this message but never confirmed it, so it may not have arrived.")
_ATOM = r"[A-Za-z0-9!#$%&'*+/=^_`{|}~-]+"
_ADDRESS = re.compile(rf"({_ATOM}(?:\.{_ATOM})*)@([\w-]+(?:\.[\w-]+)*)")
_POLICY = policy.SMTP.clone(cte_type="7bit")


class Failure(Refusal):
    """No mail can be sent just now."""


class Rejected(Failure):
    """The server works, but will not take this one message. A `status` below 500 means "not now"."""

    @property
    def lasting(self) -> bool:
        return self.message.values["status"] >= 500


class Unanswered(Failure):
    """The whole message was handed over, so sending it again could make it arrive twice."""


class _AddressRefused(smtplib.SMTPResponseException):
    pass


class _Plain(smtplib.SMTP):
    """Waits for each reply as long as it is due, and knows which one it was waiting for."""

    def __init__(self, host: str, port: int, own_name: str, *, hurry: bool, **options: Any) -> None:
        self.in_a_hurry, self.is_handing_over = hurry, False
        super().__init__(host, port, own_name, timeout=CONNECT_SECONDS, **options)

    def getreply(self) -> tuple[int, bytes]:
        is_last, self.is_handing_over = self.is_handing_over, False
        if self.sock and not self.in_a_hurry:
            self.sock.settimeout(LAST_REPLY_SECONDS if is_last else REPLY_SECONDS)
        try:
            status, words = super().getreply()
        except smtplib.SMTPServerDisconnected as error:
            if is_last:
                raise Unanswered(UNANSWERED) from error
            raise
        self.is_handing_over = status == 354
        return status, words


class _Encrypted(_Plain, smtplib.SMTP_SSL):
    pass


def is_set_up() -> bool:
    return bool(settings.current().smtp_host)


def address_in(text: str) -> str:
    """The first address that mail can go to, or "". Imported fields hold lists, names and remarks too."""
    for word in re.split(r"[\s,;<>]+", text):
        if len(word) <= 254 and "=?" not in word and (match := _ADDRESS.fullmatch(word)):
            with contextlib.suppress(UnicodeError):
                return f"{match[1]}@{match[2].encode('idna').decode()}"
    return ""


class Mailer:
    """One connection for many messages, opened for the first. Use it with `contextlib.closing`."""

    def __init__(self, *, in_a_hurry: bool = False) -> None:
        """`in_a_hurry` is for a test, which someone is waiting for."""
        self.rules, self.in_a_hurry = settings.current(), in_a_hurry
        self.sender = address_in(self.rules.smtp_sender)
        self.domain = self.sender.partition("@")[2]
        self.server: _Plain | None = None

    def send(self, address: str, subject: str, text: str) -> None:
        """`address` comes from `address_in`. Raises Failure."""
        assert not db.session.info.get("writing"), "a slow mail server must not hold up the desk"
        if not self.rules.smtp_host or not self.sender:
            raise Failure("The settings name no mail server, or no sender’s address.")
        message = self._message(address, subject, text)
        try:
            (self.server or self._connect()).send_message(message, self.sender, [address])
        except (OSError, UnicodeError) as error:
            raise _explained(error, address) from error

    def close(self) -> None:
        if self.server:
            self.server.in_a_hurry = True
            with contextlib.closing(self.server), contextlib.suppress(OSError):
                if self.server.sock:
                    self.server.sock.settimeout(CONNECT_SECONDS)
                self.server.quit()

    def _connect(self) -> smtplib.SMTP:
        rules = self.rules
        if rules.smtp_security == "tls":
            kind: Any = partial(_Encrypted, context=ssl.create_default_context())
        else:
            kind = _Plain
        self.server = server = kind(rules.smtp_host, rules.smtp_port, self.domain, hurry=self.in_a_hurry)
        if rules.smtp_security == "starttls":
            server.starttls(context=ssl.create_default_context())
        if rules.smtp_username:
            server.login(rules.smtp_username, rules.smtp_password)
        return server

    def _message(self, address: str, subject: str, text: str) -> EmailMessage:
        message = EmailMessage(_POLICY)
        message["From"] = Address(_header_text(self.rules.library_name), addr_spec=self.sender)
        message["To"] = Address(addr_spec=address)
        message["Subject"] = _header_text(subject)
        message["Date"] = clock.now()
        message["Message-ID"] = utils.make_msgid(domain=self.domain)
        message["Auto-Submitted"] = "auto-generated"
        message.set_content(text)
        return message


def _header_text(text: str) -> str:
    """One line, with nothing that would be decoded as an encoded word, which could hide a line break."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(printable.split()).replace("=?", "= ?")


def _explained(error: Exception, address: str) -> Failure:
    """A server's words about one message are about its patron, so only their code is kept."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        error = _AddressRefused(*next(iter(error.recipients.values())))
    words = _words(error, address)
    match error:
        case _AddressRefused() | smtplib.SMTPDataError() if _is_about_the_account(error.smtp_code, words):
            return Failure("The mail server refuses to send the library’s mail: %(reason)s", reason=words)
        case _AddressRefused():
            return Rejected("The mail server did not accept this address (code %(status)s).", status=error.smtp_code)
        case smtplib.SMTPDataError():
            return Rejected("The mail server did not accept this message (code %(status)s).", status=error.smtp_code)
        case smtplib.SMTPAuthenticationError():
            return Failure("The mail server did not accept the user name and password: %(reason)s", reason=words)
        case smtplib.SMTPSenderRefused():
            return Failure("The mail server did not accept the sender: %(reason)s", reason=words)
        case smtplib.SMTPNotSupportedError():
            return Failure("The mail server does not offer this encryption, or this way to sign in.")
        case ssl.SSLCertVerificationError():
            return Failure("The mail server’s certificate cannot be trusted: %(reason)s", reason=error.verify_message)
        case ssl.SSLError():
            return Failure("No encrypted connection could be made. Check the port and the encryption.")
        case UnicodeError():
            return Failure("The mail server’s name, user name or password has characters that mail cannot carry.")
    return Failure("The mail server cannot be reached: %(reason)s", reason=words)


def _is_about_the_account(status: int, words: str) -> bool:
    said = words.partition(" ")[2]
    if status in _ACCOUNT_STATUSES or _OF_THE_ACCOUNT.match(said):
        return True
    return not _OF_THE_ADDRESS.match(said) and bool(_ACCOUNT_WORDS.search(said))


def _words(error: Exception, address: str) -> str:
    """With the reply's code, and without the patron's address."""
    said = getattr(error, "smtp_error", None) or getattr(error, "strerror", None) or str(error)
    said = said.decode(errors="replace") if isinstance(said, bytes) else said
    said = re.sub(re.escape(address), "…", said, flags=re.I)
    return _header_text(f"{getattr(error, 'smtp_code', '')} {said}")[:300]
