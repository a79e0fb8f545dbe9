"""The JSON API, and the OpenAPI document that is made from its routes. Whatever is added here stays for ever."""

import functools
from typing import Any

import flask_smorest
from flask import Flask, Request, request
from flask.typing import ResponseReturnValue
from marshmallow import Schema
from webargs.flaskparser import FlaskParser
from werkzeug.exceptions import BadRequest

from skoufas_web.blueprints.api.schemas import Error
from skoufas_web.blueprints.shared.access import public

PREFIX = "/api/v1"


class _Parser(FlaskParser):
    def load_json(self, req: Request, schema: Schema) -> Any:
        """Flask's own reading, which refuses a body of another type instead of taking it for an empty one."""
        try:
            return req.get_json()
        except RecursionError as error:
            raise BadRequest from error


class _Blueprint(flask_smorest.Blueprint):
    ARGUMENTS_PARSER = _Parser()


class _Api(flask_smorest.Api):
    ERROR_SCHEMA = Error


bp = _Blueprint("api", __name__, url_prefix=PREFIX)


@bp.route("/openapi.json")
@public
@bp.alt_response(200, schema={"type": "object"}, success=True)
def openapi() -> ResponseReturnValue:
    """This document"""
    return _described() | {"servers": [{"url": request.script_root or "/"}]}


@functools.cache
def _described() -> dict[str, Any]:
    """Made on an application of its own, since an Api would take over the error pages of ours."""
    spare = Flask(__name__)
    spare.config.update(API_TITLE="Skoufas", API_VERSION="1", OPENAPI_VERSION="3.1.0")
    api = _Api(spare)
    api.spec.components.security_scheme("token", {"type": "http", "scheme": "bearer"})
    api.register_blueprint(bp)
    return api.spec.to_dict()
