"""Where `skoufas open --forgotten-password` leads."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from skoufas_web.blueprints.shared.access import public
from skoufas_web.services.logins import second_factor
from skoufas_web.services.operations import way_in

bp = Blueprint("way_in", __name__)


@bp.route("/way-in", methods=["GET", "POST"])
@public
def index() -> ResponseReturnValue:
    code = request.args.get("code", "")
    if not way_in.opens(code):
        return render_template("admin/way_in.html", admins=None)
    if request.method == "POST":
        own = way_in.let_in(code, request.form.get("username", ""), without_phone="without_phone" in request.form)
        return redirect(url_for("sign_in.password_code", code=own))
    return render_template("admin/way_in.html", admins=way_in.admins(), has_phone=second_factor.of)
