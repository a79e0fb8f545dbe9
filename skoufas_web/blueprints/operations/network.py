"""Letting other computers and phones connect."""

import segno
from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from skoufas_web.blueprints.shared.access import admin
from skoufas_web.messages import Refusal
from skoufas_web.services.operations import network

bp = Blueprint("network", __name__)


@bp.route("/network", methods=["GET", "POST"])
@admin
def index() -> ResponseReturnValue:
    if request.method == "POST":
        others = request.form.get("others") == "yes"
        if not others and not network.is_this_computer(request.remote_addr or ""):
            raise Refusal("Turn this off at the library's own computer. From here you would shut yourself out.")
        network.let_others_connect(others)
        return redirect(url_for(".index"))
    door = network.door()
    addresses = network.addresses(door) if door and door.is_open else []
    pictures = [segno.make(one.url, micro=False).svg_data_uri(scale=8, light="white") for one in addresses]
    return render_template("admin/network.html", door=door, addresses=list(zip(addresses, pictures, strict=True)))
