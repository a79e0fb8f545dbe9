"""The way in when the database cannot say who is an admin: a code that is shown only on the server's own computer.

An address proves nothing, since behind a proxy every visitor seems to sit at the server. So the code is printed on
the console, and written into the library's folder.
"""

import secrets
import sys
from contextlib import suppress
from pathlib import Path

from flask import current_app

from skoufas_web import instance
from skoufas_web.messages import Message
from skoufas_web.services.logins.one_time_codes import new_code

CODE_FILE = "restore-code.txt"


def _file() -> Path:
    return Path(current_app.instance_path, CODE_FILE)


def offer() -> str:
    """The code, made on the first call."""
    new = new_code()
    code: str = current_app.extensions.setdefault("rescue_code", new)
    if code == new:
        print(f"The code for restoring a backup in the browser is {code}", file=sys.stderr, flush=True)
        with suppress(OSError), instance.whole_file(_file()) as stream:
            stream.write(f"{code}\n".encode())
    return code


def is_offered() -> bool:
    return "rescue_code" in current_app.extensions


def opens(typed: str) -> bool:
    code = current_app.extensions.get("rescue_code", "").replace("-", "")
    return bool(code) and secrets.compare_digest("".join(filter(str.isalnum, typed.upper())).encode(), code.encode())


def stop(reason: Message) -> None:
    """Serve nothing but the way to a restore."""
    current_app.extensions["stopped"] = reason


def stopped() -> Message | None:
    return current_app.extensions.get("stopped")


def end() -> None:
    for name in ("stopped", "rescue_code"):
        current_app.extensions.pop(name, None)
    with suppress(OSError):
        _file().unlink()
