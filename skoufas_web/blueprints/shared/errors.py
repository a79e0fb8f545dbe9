"""What the user is told when a request cannot be served."""

from flask import Flask, current_app, flash, render_template, request
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from sqlalchemy.exc import InterfaceError, OperationalError
from werkzeug.exceptions import HTTPException

from skoufas_web import limits
from skoufas_web.blueprints.shared.responses import back, is_fragment, local_url
from skoufas_web.language import say
from skoufas_web.messages import N_, Message, Refusal

EXPLANATIONS: dict[int | None, Message | str] = {
    400: N_("That request holds something that we cannot read."),
    403: N_("Your login may not open this page."),
    404: N_("There is no such page. It may have been deleted."),
    405: N_("This address cannot be opened that way."),
    413: Message("That is too large. A file may have up to %(size)s MB.", size=limits.UPLOAD_BYTES // limits.MEGABYTE),
}


def _explain(text: str, status: int) -> ResponseReturnValue:
    return render_template("shared/_problem.html" if is_fragment() else "shared/error.html", text=text), status


def _refused(refusal: Refusal) -> ResponseReturnValue:
    """A refusal that no form has caught: a button was pressed on some page, so say it there."""
    if request.method == "POST" and not is_fragment() and local_url(request.referrer):
        flash(say(refusal), "error")
        return back()
    return _explain(say(refusal), 422)


def _stale_form(_error: CSRFError) -> ResponseReturnValue:
    return _explain(say(N_("This form is out of date, so nothing was saved. Reload the page and try again.")), 400)


def _http_error(error: HTTPException) -> ResponseReturnValue:
    text = EXPLANATIONS.get(error.code, N_("Something went wrong on our side. The server's log has the details."))
    return _explain(say(text), error.code or 500)


def _database_away(error: Exception) -> ResponseReturnValue:
    """This page must not need the database."""
    current_app.logger.error("The database failed: %s", getattr(error, "orig", error))
    text = say(N_("Nothing was saved: the database cannot be reached, or its disk is full. Try again in a moment."))
    return render_template("shared/_problem.html" if is_fragment() else "shared/unavailable.html", text=text), 503


def init_app(app: Flask) -> None:
    app.register_error_handler(Refusal, _refused)
    app.register_error_handler(CSRFError, _stale_form)
    app.register_error_handler(HTTPException, _http_error)
    for failure in (OperationalError, InterfaceError):
        app.register_error_handler(failure, _database_away)
