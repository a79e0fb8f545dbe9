"""Downloads: the whole library for admins, and the results of a search for anyone."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue
from flask_login import current_user

from skoufas_web.blueprints.shared.access import admin, public
from skoufas_web.blueprints.shared.responses import download
from skoufas_web.messages import N_
from skoufas_web.search import query
from skoufas_web.services import exports
from skoufas_web.services.common import clock, language

bp = Blueprint("exports", __name__, url_prefix="/exports")

FORMATS = {
    "csv": (N_("CSV"), N_("For any spreadsheet program.")),
    "xlsx": (N_("Excel"), N_("The same sheet, with its leading zeros safe.")),
    "marc": (N_("MARC 21"), N_("For another library system, with the copies in field 952.")),
    "marcxml": (N_("MARCXML"), N_("The same records as XML.")),
    "koha": (N_("Koha CSV"), N_("For Koha's patron import.")),
    "jsonl": (N_("JSON Lines"), N_("For scripts.")),
}


def _file_name(what: str, format_: str) -> str:
    return f"{what}{'-koha' if format_ == 'koha' else ''}-{clock.today()}.{exports.FILE_TYPES[format_].suffix}"


@bp.get("")
@admin
def index() -> ResponseReturnValue:
    return render_template("exports/index.html", offered=exports.FORMATS, formats=FORMATS, counts=exports.counts())


@bp.get("/<any(catalog, patrons, loans, holds, debts, rules, corrections):what>")
@admin
def whole(what: str) -> ResponseReturnValue:
    format_ = request.args.get("format", "csv")
    chunks = exports.export(what, format_)
    return download(chunks, _file_name(what, format_), exports.FILE_TYPES[format_].media_type)


@bp.get("/search")
@public
def search() -> ResponseReturnValue:
    format_ = request.args.get("format", "csv")
    ids = list(query.matching_ids(request.args, language.current()))
    chunks = exports.export_records(ids, format_, public=not current_user.is_staff)
    return download(chunks, _file_name("search", format_), exports.FILE_TYPES[format_].media_type)
