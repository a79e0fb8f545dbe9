"""The list of what needs the book in hand, to carry to the shelves."""

from flask import flash, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l

from skoufas_web.blueprints.review import bp
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.forms import Form, integer_field, text_field
from skoufas_web.blueprints.shared.responses import back, int_arg
from skoufas_web.services.common import paging
from skoufas_web.services.holdings import in_hand, statuses
from skoufas_web.services.holdings.shelf_order import Stretch

_AT_ONCE = 100


class StretchForm(Form):
    rack = integer_field(_l("Rack"), least=1)
    dewey_from = text_field(_l("Dewey from"), most=20)
    dewey_to = text_field(_l("Dewey to"), most=20)


@bp.get("/in-hand")
@staff
def at_the_shelves() -> ResponseReturnValue:
    """With `?format=print`, all of the list on one page."""
    form, listed = StretchForm(request.args, meta={"csrf": False}), []
    if form.validate():
        with form.showing_refusals():
            listed = in_hand.listed(Stretch.typed(**form.values()))
    whole = request.args.get("format") == "print"
    page = paging.of(listed, int_arg("page"), len(listed) + 1 if whole else _AT_ONCE)
    return render_template("review/in_hand.html", form=form, page=page, whole=whole, statuses=statuses.descriptions())


@bp.post("/in-hand/<int:copy_id>/renumbered")
@staff
def renumbered(copy_id: int) -> ResponseReturnValue:
    in_hand.renumbered(copy_id)
    flash(_("The book is renumbered. Its old number no longer finds it."))
    return back(url_for(".at_the_shelves"))
