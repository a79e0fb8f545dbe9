"""The way back in for an admin with no password: a code that only someone who can write the library's folder has."""

import secrets
import time
from contextlib import suppress
from pathlib import Path

from flask import current_app

from skoufas_web import instance
from skoufas_web.messages import N_, Refusal
from skoufas_web.models.database import transaction
from skoufas_web.models.users import Level, User
from skoufas_web.services.common import audit
from skoufas_web.services.logins import one_time_codes, passwords, second_factor, users

SECONDS = 15 * 60
_FILE = "way-in.txt"


def offer(folder: Path) -> str:
    """A new code, in place of any earlier one."""
    code = one_time_codes.new_code()
    with instance.whole_file(folder / _FILE) as file:
        file.write(passwords.code_digest(code).encode())
    return code


def opens(code: str) -> bool:
    path = Path(current_app.instance_path, _FILE)
    with suppress(OSError):
        is_fresh = abs(time.time() - path.stat().st_mtime) < SECONDS
        return is_fresh and secrets.compare_digest(path.read_bytes(), passwords.code_digest(code).encode())
    return False


def admins() -> list[User]:
    return [user for user in users.staff() if user.level == Level.ADMIN and user.active]


@transaction()
def let_in(code: str, username: str, *, without_phone: bool) -> str:
    """Use the code up, for one that sets this admin's password."""
    user = users.named(username)
    if not (opens(code) and user and user in admins()):
        raise Refusal("This link has been used or is out of date.", code="bad_code")
    audit.log(N_("Let an admin back in, at the library's computer"), user)
    if without_phone and second_factor.of(user):
        second_factor.remove(user)
    Path(current_app.instance_path, _FILE).unlink()
    return one_time_codes.for_user(user)
