"""Passwords, codes and their hashes. A stored hash is `scheme:bcrypt`, where the scheme says what bcrypt was given."""

import base64
import hashlib
import re
import unicodedata

import bcrypt
from flask import current_app

from skoufas_web.messages import N_, Refusal

SHORTEST, LONGEST = 8, 1000
# Imports hash thousands of passwords at once. These cheaper hashes are replaced at the first sign-in.
IMPORT_ROUNDS = 6
MOST_ROUNDS = 15  # each one doubles the work, and a hash in a file could ask for days of it
FEWEST_GUESSES = 100_000
COMMON = N_("This password is among the first that a stranger would try. A few unrelated words make a good one.")


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def code_digest(code: str) -> str:
    return digest(re.sub(r"[\s-]", "", code).upper())


def is_common(password: str, *names: str) -> bool:
    """By zxcvbn's lists of leaked passwords and of words, its patterns, and `names` that anyone would try here."""
    from zxcvbn import zxcvbn

    plain = unicodedata.normalize("NFKC", password)[:40]  # its time grows quickly with the length
    known = ["skoufas", "library", "βιβλιοθήκη", "βιβλιοθηκη", "vivliothiki", *filter(None, names)]
    return bool(plain) and zxcvbn(plain, known)["guesses"] < FEWEST_GUESSES


def _sha256(password: str) -> bytes:
    """bcrypt takes 72 bytes, which is 36 Greek letters, so it gets a digest of the whole password."""
    return base64.b64encode(hashlib.sha256(unicodedata.normalize("NFKC", password).encode()).digest())


def _koha_md5(password: str) -> bytes:
    return base64.b64encode(hashlib.md5(password.encode(), usedforsecurity=False).digest()).rstrip(b"=")


_SCHEMES = {"sha256": _sha256, "koha-md5": _koha_md5, "plain": lambda password: password.encode()[:72]}


def _hash(scheme: str, secret: bytes, rounds: int) -> str:
    return f"{scheme}:{bcrypt.hashpw(secret, bcrypt.gensalt(rounds)).decode()}"


def check_rules(password: str) -> None:
    if not SHORTEST <= len(password) <= LONGEST:
        raise Refusal(
            "A password has %(least)s to %(most)s characters.", field="password", least=SHORTEST, most=LONGEST
        )


def hashed(password: str) -> str:
    return _hash("sha256", _sha256(password), current_app.config["BCRYPT_ROUNDS"])


def imported(*, plain: str = "", md5: str = "", bcrypt_hash: str = "") -> str:
    """The hash to store for a password in another system's form. It needs no application, so threads may call it."""
    if md5:
        return _hash("koha-md5", md5.encode(), IMPORT_ROUNDS)
    if plain:
        return _hash("sha256", _sha256(plain), IMPORT_ROUNDS)
    return bcrypt_hash and f"plain:{bcrypt_hash}"


def is_current(stored: str) -> bool:
    return stored.startswith(f"sha256:$2b${current_app.config['BCRYPT_ROUNDS']:02}$")


def matches(password: str, stored: str) -> bool:
    """Takes as long for a missing or imported hash as for one of ours, so that timing does not tell which it is."""
    if not is_current(stored):
        hashed(password)
    scheme, _, made = stored.partition(":")
    try:
        rounds = int(made.split("$")[2])
        return rounds <= MOST_ROUNDS and bcrypt.checkpw(_SCHEMES[scheme](password), made.encode())
    except (IndexError, ValueError):  # no hash, or an imported one that bcrypt does not take
        return False
