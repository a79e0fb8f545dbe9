"""What a program is told when its request cannot be served."""

from flask import request
from flask.typing import ResponseReturnValue
from flask_wtf.csrf import CSRFError
from werkzeug.exceptions import HTTPException

from skoufas_web.blueprints.api import PREFIX, bp, callers
from skoufas_web.blueprints.shared.errors import EXPLANATIONS
from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.services.common.language import say

_EXPLANATIONS = EXPLANATIONS | {
    401: N_("This needs an API token that works, sent as “Authorization: Bearer TOKEN”."),
    403: N_("This token or login may not do that."),
    413: N_("That request is too large."),
    415: N_("Send JSON, with “Content-Type: application/json”."),
    422: EXPLANATIONS[400],
}
_ABOUT_PATRONS = ("borrower", "holder", "reason")


@bp.errorhandler(Refusal)
def _refused(refusal: Refusal) -> ResponseReturnValue:
    """A token that may only lend learns no patron's name from a refusal."""
    hidden = {} if callers.may_read() else dict.fromkeys(_ABOUT_PATRONS, "…")
    message = Message(refusal.message.text, **refusal.message.values | hidden)
    return {"code": refusal.code or "refused", "message": say(message)}, 409 if request.method == "POST" else 422


@bp.errorhandler(CSRFError)
def _stale_form(_error: CSRFError) -> ResponseReturnValue:
    text = N_("This form is out of date, so nothing was saved. Reload the page and try again.")
    return {"code": "csrf", "message": say(text)}, 400


@bp.errorhandler(HTTPException)
def _http_error(error: HTTPException) -> ResponseReturnValue:
    places = getattr(error, "data", {}).get("messages", {})
    faults = [f"{name}: {_first(said)}" for place in places.values() for name, said in place.items()]
    message = " ".join([say(_EXPLANATIONS.get(error.code, error.name)), *faults])[:1000]
    headers = {name: value for name, value in error.get_headers() if name == "Allow"}
    headers |= {"WWW-Authenticate": "Bearer"} if error.code == 401 else {}
    code = "invalid" if error.code == 422 else error.name.lower().replace(" ", "_")
    return {"code": code, "message": message}, error.code or 500, headers


def _first(said: object) -> object:
    """A field's faults are a list, or for a list's items a dictionary of lists."""
    if isinstance(said, dict | list):
        return _first(next(iter(said.values() if isinstance(said, dict) else said)))
    return said


@bp.before_app_request
def _no_such_route() -> ResponseReturnValue | None:
    """A request that fits no route reaches no blueprint's handlers."""
    error = request.routing_exception
    return _http_error(error) if error and (error.code or 0) >= 400 and request.path.startswith(f"{PREFIX}/") else None
