"""Sending e-mail through the library's SMTP server."""

import contextlib
import re
import smtplib
import ssl
from email import policy, utils
from email.headerregistry import Address
from email.message import EmailMessage

from skoufas_web.messages import Refusal
from skoufas_web.models.database import db
from skoufas_web.services.common import clock, settings

TIMEOUT_SECONDS = 20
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

    def __init__(self) -> None:
        self.rules = settings.current()
        self.sender = address_in(self.rules.smtp_sender)
        self.domain = self.sender.partition("@")[2]
        self.server: smtplib.SMTP | None = None

    def send(self, address: str, subject: str, text: str) -> None:
        """`address` comes from `address_in`. Raises Failure."""
        assert not db.session.info.get("writing"), "a slow mail server must not hold up the desk"
        if not self.rules.smtp_host or not self.sender:
            raise Failure("The settings name no mail server, or no sender’s address.")
        message = self._message(address, subject, text)
        try:
            (self.server or self._connect()).send_message(message, self.sender, [address])
        except (OSError, UnicodeError) as error:
            raise _explained(error) from error

    def close(self) -> None:
        if self.server:
            with contextlib.closing(self.server), contextlib.suppress(OSError):
                self.server.quit()

    def _connect(self) -> smtplib.SMTP:
        rules = self.rules
        where = rules.smtp_host, rules.smtp_port, self.domain
        if rules.smtp_security == "tls":
            self.server = smtplib.SMTP_SSL(*where, timeout=TIMEOUT_SECONDS, context=ssl.create_default_context())
        else:
            self.server = smtplib.SMTP(*where, timeout=TIMEOUT_SECONDS)
        if rules.smtp_security == "starttls":
            self.server.starttls(context=ssl.create_default_context())
        if rules.smtp_username:
            self.server.login(rules.smtp_username, rules.smtp_password)
        return self.server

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


def _explained(error: Exception) -> Failure:
    """A server's words about one message repeat its address, so only their code is kept."""
    match error:
        case smtplib.SMTPRecipientsRefused():
            status = next(iter(error.recipients.values()))[0]
            return Rejected("The mail server did not accept this address (code %(status)s).", status=status)
        case smtplib.SMTPDataError():
            return Rejected("The mail server did not accept this message (code %(status)s).", status=error.smtp_code)
        case smtplib.SMTPAuthenticationError():
            return Failure("The mail server did not accept the user name and password.")
        case smtplib.SMTPSenderRefused():
            return Failure("The mail server did not accept the sender: %(reason)s", reason=_words(error))
        case smtplib.SMTPNotSupportedError():
            return Failure("The mail server does not offer this encryption, or this way to sign in.")
        case ssl.SSLCertVerificationError():
            return Failure("The mail server’s certificate cannot be trusted: %(reason)s", reason=error.verify_message)
        case ssl.SSLError():
            return Failure("No encrypted connection could be made. Check the port and the encryption.")
        case UnicodeError():
            return Failure("The mail server’s name, user name or password has characters that mail cannot carry.")
    return Failure("The mail server cannot be reached: %(reason)s", reason=_words(error))


def _words(error: Exception) -> str:
    said = getattr(error, "smtp_error", None) or getattr(error, "strerror", None) or str(error)
    return _header_text(said.decode(errors="replace") if isinstance(said, bytes) else said)[:200]
