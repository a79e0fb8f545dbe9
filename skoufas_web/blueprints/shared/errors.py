"""What the user is told when a request cannot be served."""

import errno

from flask import Flask, current_app, flash, render_template, request
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeout
from werkzeug.exceptions import HTTPException

from skoufas_web import limits
from skoufas_web.blueprints.shared.responses import back, is_fragment, local_url
from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models.database import cause, db, is_damage
from skoufas_web.services.common.language import say
from skoufas_web.services.common.settings import Settings
from skoufas_web.services.operations import rescue

EXPLANATIONS: dict[int | None, Message | str] = {
    400: N_("That request holds something that we cannot read."),
    403: N_("Your login may not open this page."),
    404: N_("There is no such page. It may have been deleted."),
    405: N_("This address cannot be opened that way."),
    413: Message("That is too large. A file may have up to %(size)s MB.", size=limits.UPLOAD_BYTES // limits.MEGABYTE),
}


def _explain(what: Message | Refusal | str, status: int) -> ResponseReturnValue:
    try:
        return render_template("shared/_problem.html" if is_fragment() else "shared/error.html", text=say(what)), status
    except DBAPIError as error:  # Flask gives an error in a handler to no other handler
        return _storage_failed(error)


def _refused(refusal: Refusal) -> ResponseReturnValue:
    """A refusal that no form has caught: a button was pressed on some page, so say it there."""
    if request.method == "POST" and not is_fragment() and local_url(request.referrer):
        flash(say(refusal), "error")
        return back()
    return _explain(refusal, 422)


def _stale_form(_error: CSRFError) -> ResponseReturnValue:
    return _explain(N_("This form is out of date, so nothing was saved. Reload the page and try again."), 400)


def _http_error(error: HTTPException) -> ResponseReturnValue:
    text = EXPLANATIONS.get(error.code, N_("Something went wrong on our side. The server's log has the details."))
    return _explain(text, error.code or 500)


def _storage_failed(error: Exception) -> ResponseReturnValue:
    is_away = isinstance(error, OperationalError | InterfaceError | PoolTimeout)
    is_full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS)
    if not (is_away or is_full or is_damage(error)):
        raise error
    current_app.logger.error("The database or its disk failed: %s", cause(error))
    if is_damage(error):
        rescue.offer()
        return unavailable(N_("Nothing was saved: the database is damaged. An admin must restore a backup."))
    return unavailable(
        N_("Nothing was saved: the database cannot be reached, or its disk is full. Try again in a moment.")
    )


def without_database() -> None:
    """Let pages do without the library's own language and time zone."""
    db.session.info.setdefault("settings", Settings())


def unavailable(text: str) -> ResponseReturnValue:
    """This page must not need the database, not even to learn who is signed in."""
    without_database()
    template = current_app.jinja_env.get_template(
        "shared/_problem.html" if is_fragment() else "shared/unavailable.html"
    )
    return template.render(text=say(text), can_restore=rescue.is_offered()), 503


def init_app(app: Flask) -> None:
    app.jinja_env.globals.update(UPLOAD_BYTES=limits.UPLOAD_BYTES, TOO_LARGE=EXPLANATIONS[413])
    app.register_error_handler(Refusal, _refused)
    app.register_error_handler(CSRFError, _stale_form)
    app.register_error_handler(HTTPException, _http_error)
    for failure in (DBAPIError, PoolTimeout, OSError):
        app.register_error_handler(failure, _storage_failed)
