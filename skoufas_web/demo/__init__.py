"""The sample library of `skoufas serve --demo`. It is made afresh each time, so that its loans are always current."""

import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask

from skoufas_web import create_app
from skoufas_web.demo import contents

LOGINS = contents.LOGINS
COOKIE_PREFIX = "demo-"


@contextmanager
def library() -> Iterator[tuple[Flask, str]]:
    """The application, and the password of its logins."""
    with tempfile.TemporaryDirectory(prefix="skoufas-demo-", ignore_cleanup_errors=True) as folder:
        app = create_app(Path(folder), database_url="")
        app.wsgi_app = _with_own_cookies(app.wsgi_app)  # type: ignore[method-assign,assignment]
        app.config["COOKIE_PREFIX"] = COOKIE_PREFIX
        password = f"demo-{secrets.randbelow(10**6):06}"
        with app.app_context():
            contents.fill(password)
        yield app, password


def _with_own_cookies(application: WSGIApplication) -> WSGIApplication:
    """Browsers share cookies between ports, so the demo would otherwise sign people out of the real library."""

    def renaming(environ: WSGIEnvironment, start_response: StartResponse) -> Any:
        sent = (cookie.strip() for cookie in environ.get("HTTP_COOKIE", "").split(";"))
        own = (cookie.removeprefix(COOKIE_PREFIX) for cookie in sent if cookie.startswith(COOKIE_PREFIX))
        environ["HTTP_COOKIE"] = "; ".join(own)

        def start(status: str, headers: list[tuple[str, str]], *rest: Any) -> Any:
            renamed = [(name, COOKIE_PREFIX + value if name == "Set-Cookie" else value) for name, value in headers]
            return start_response(status, renamed, *rest)

        return application(environ, start)

    return renaming
