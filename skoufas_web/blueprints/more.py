"""The tasks that many libraries never need, kept out of the menu."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from skoufas_web.blueprints.shared.access import staff

bp = Blueprint("more", __name__)


@bp.get("/more")
@staff
def index() -> ResponseReturnValue:
    return render_template("more/tasks.html")
