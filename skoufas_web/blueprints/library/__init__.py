"""What the public pages say of the library itself."""

from flask import Blueprint, Response, redirect, request
from flask.typing import ResponseReturnValue

from skoufas_web.blueprints.shared.access import public
from skoufas_web.blueprints.shared.templating import static
from skoufas_web.services.common import settings
from skoufas_web.services.library import logo as stored_logo
from skoufas_web.services.library import notice

bp = Blueprint("library", __name__)
bp.add_app_template_global(notice.current, "library_notice")


@bp.get("/logo")
@public
def logo() -> ResponseReturnValue:
    if not (picture := stored_logo.picture()):
        return redirect(static("icon.svg"))
    response = Response(picture, mimetype="image/webp")
    if request.args.get("v") == settings.current().logo:
        response.headers["Cache-Control"] = "private, max-age=31536000, immutable"
    return response
