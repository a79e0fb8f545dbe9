"""Encryption in the age format. Copies are made with a public key, so the computer keeps nothing that opens them.

The secret key is on the recovery sheet, and beside the copies in `key.age`, which the passphrase opens.
"""

import re
from pathlib import Path
from typing import IO, Any, NamedTuple

import pyrage

from skoufas_web.messages import Refusal

KEY_FILE = "key.age"
SUFFIX = ".age"
_SECRET_KEY = "AGE-SECRET-KEY-1"
# pyrage times the computer for an instant, to choose how hard a passphrase is to try and to refuse what seems too hard.
# A busy instant misleads it, so it is asked again.
_TRIES, _LEAST_WORK = 10, 16


class Keys(NamedTuple):
    public: str
    locked: bytes  # the content of KEY_FILE


def new_keys(passphrase: str) -> Keys:
    identity = pyrage.x25519.Identity.generate()
    for _ in range(_TRIES):
        locked = pyrage.passphrase.encrypt(f"{identity}\n".encode(), passphrase)
        if int(locked.split(b"\n")[1].split()[-1]) >= _LEAST_WORK:  # the header's "-> scrypt SALT WORK"
            break
    return Keys(str(identity.to_public()), locked)


def is_encrypted(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(19) == b"age-encryption.org/"


def encrypt(source: IO[bytes], target: IO[bytes], public: str) -> None:
    try:
        pyrage.encrypt_io(source, target, [pyrage.x25519.Recipient.from_str(public)])
    except pyrage.EncryptError as error:  # how it reports a full disk
        raise OSError(str(error)) from error


def identity(secret: str, folder: Path) -> Any:
    """`secret` is the passphrase of the key file in `folder`, or the recovery key as someone typed it."""
    if not secret:
        raise Refusal("This backup is encrypted. Give its passphrase, or its recovery key.", code="locked")
    if (key := re.sub(r"\s", "", secret).upper()).startswith(_SECRET_KEY):
        try:
            return pyrage.x25519.Identity.from_str(key)
        except pyrage.IdentityError as error:
            raise Refusal("That recovery key has a wrong or missing character.", code="locked") from error
    if not (folder / KEY_FILE).is_file():
        raise Refusal(
            "The passphrase needs the file key.age from the backup's folder. Without it, give the recovery key.",
            code="locked",
        )
    return unlock((folder / KEY_FILE).read_bytes(), secret)


def unlock(locked: bytes, passphrase: str) -> Any:
    for _ in range(_TRIES):
        try:
            return pyrage.x25519.Identity.from_str(pyrage.passphrase.decrypt(locked, passphrase).decode().strip())
        except (pyrage.DecryptError, pyrage.IdentityError, OSError, ValueError) as error:
            if "excessive work" not in str(error).lower():
                raise Refusal("That is not the passphrase of these backups.", code="locked") from error
    raise Refusal("This computer is too slow or busy to try the passphrase. Give the recovery key.", code="locked")


def decrypt(source: Path, target: Path, key: Any) -> bool:
    """False if the file is damaged, or was made for another key."""
    try:
        with source.open("rb") as locked, target.open("wb") as plain:
            pyrage.decrypt_io(locked, plain, [key])
    except (pyrage.DecryptError, OSError) as error:
        target.unlink(missing_ok=True)
        if getattr(error, "errno", None):
            raise
        return False
    return True
