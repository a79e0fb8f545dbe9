"""Who is asking, and who may use a route. A route that declares nothing is closed to everyone."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import flask_login
from flask import Flask, Request, abort, current_app, redirect, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_wtf import CSRFProtect

from skoufas_web.blueprints.shared.responses import is_fragment, local_url
from skoufas_web.models.users import Level
from skoufas_web.services.common import audit, settings
from skoufas_web.services.kiosk import devices
from skoufas_web.services.logins import sessions

View = TypeVar("View", bound=Callable[..., Any])
SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
VISITOR, KIOSK = "visitor", "kiosk"
KIOSK_COOKIE = "kiosk"
BROWSERS = {"Edg": "Edge", "OPR/": "Opera", "Firefox/": "Firefox", "Chrome/": "Chrome", "Safari/": "Safari"}
SYSTEMS = {name: name for name in ("Windows", "Android", "iPhone", "iPad", "Mac", "Linux")} | {"CrOS": "ChromeOS"}
_csrf = CSRFProtect()


def _allow(*levels: str) -> Callable[[View], View]:
    def declare(view: View) -> View:
        vars(view)["levels"] = levels
        return view

    return declare


public = _allow(VISITOR, *Level)
signed_in = _allow(*Level)
staff = _allow(Level.STAFF, Level.ADMIN)
admin = _allow(Level.ADMIN)
kiosk = _allow(KIOSK)


def or_program(admits: Callable[[], bool]) -> Callable[[View], View]:
    """A request that `admits` vouches for needs neither a session nor its CSRF token."""

    def declare(view: View) -> View:
        vars(view)["admits_program"] = admits
        return view

    return declare


@dataclass(eq=False)
class Viewer(flask_login.UserMixin):
    """`current_user`: the facts about a login, which stay readable whatever happens to the database."""

    token: str = ""
    id: int | None = None
    username: str = ""
    full_name: str = ""
    level: str = VISITOR
    patron_id: int | None = None
    kiosk_id: int | None = None

    def get_id(self) -> str:
        return self.token

    @property
    def is_authenticated(self) -> bool:
        return self.level not in (VISITOR, KIOSK)

    @property
    def is_staff(self) -> bool:
        return self.level in (Level.STAFF, Level.ADMIN)

    @property
    def is_admin(self) -> bool:
        return self.level == Level.ADMIN


def start_session(token: str) -> None:
    if replaced := session.get("_user_id") or session.get("replaces"):
        sessions.end_replaced(replaced)
    session.clear()
    session["seen"] = int(time.time())
    if viewer := _load(token):  # it is not there if an admin has deactivated the login this very moment
        flask_login.login_user(viewer)
        session["staff"] = viewer.is_staff  # for guards.largest_body
        session["at_work"] = viewer.level != Level.PATRON  # for guards.is_at_work


def end_session() -> None:
    sessions.end(flask_login.current_user.token)
    flask_login.logout_user()
    session.clear()


def _load(token: str) -> Viewer | None:
    """The time of the last request is kept in the signed cookie, so that reading a page writes nothing."""
    idle = time.time() - session.get("seen", 0)
    if idle > 60 * settings.current().idle_minutes or not (user := sessions.holder(token)):
        session["replaces"] = session.pop("_user_id", None)
        return None
    if idle > 30:
        session["seen"] = int(time.time())
    return Viewer(token, *user)


def _load_kiosk(asked: Request) -> Viewer | None:
    """A kiosk has a cookie of its own, which outlasts the idle time and a restart of its browser."""
    if not (token := asked.cookies.get(KIOSK_COOKIE)) or not (kiosk_id := devices.holder(token)):
        return None
    if time.time() - session.get("seen", 0) > 30:
        session.update(seen=int(time.time()), at_work=True)
    return Viewer(level=KIOSK, kiosk_id=kiosk_id)


def _admit() -> ResponseReturnValue | None:
    if request.endpoint == "static":
        return None
    view = current_app.view_functions.get(str(request.endpoint))
    levels = getattr(view, "levels", ())
    if KIOSK_COOKIE in request.cookies and flask_login.current_user.level == KIOSK:
        if KIOSK not in levels:  # not even what a visitor may open
            back = {"Content-Type": "text/plain; charset=utf-8", "Refresh": f"0; url={url_for('kiosk.index')}"}
            return _("This computer is for self-checkout only."), 403, back
    elif not view or getattr(view, "admits_program", bool)():
        return None
    elif VISITOR not in levels:
        viewer = flask_login.current_user
        if not viewer.is_authenticated:
            return _to_sign_in()
        if viewer.level not in levels:
            abort(403)
        audit.act_as(viewer.id)
    if request.method not in SAFE_METHODS:
        _csrf.protect()
        sessions.come_from(_browser(request.user_agent.string), request.remote_addr or "")
    return None


def _browser(agent: str) -> str:
    """Such as "Firefox, Windows". Each browser also claims to be those after it in the list."""
    names = (next((name for sign, name in known.items() if sign in agent), "") for known in (BROWSERS, SYSTEMS))
    return ", ".join(filter(None, names))


def _to_sign_in() -> ResponseReturnValue:
    """htmx would follow a redirect and show the sign-in page in a fragment's place, so it is told to leave instead."""
    whole_page = request.method == "GET" and not is_fragment()
    back = request.full_path.rstrip("?") if whole_page else local_url(request.referrer)
    target = url_for("sign_in.login", next=back)
    return ("", 401, {"HX-Redirect": target}) if is_fragment() else redirect(target)


def init_app(app: Flask) -> None:
    app.config.update(WTF_CSRF_CHECK_DEFAULT=False, WTF_CSRF_TIME_LIMIT=None, SESSION_PROTECTION=None)
    _csrf.init_app(app)
    logins = flask_login.LoginManager(app)
    logins.anonymous_user = Viewer
    logins.user_loader(_load)
    logins.request_loader(_load_kiosk)
    app.before_request(_admit)
