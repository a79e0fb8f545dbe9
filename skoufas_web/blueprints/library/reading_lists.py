"""Reading lists: staff put them together, and anyone reads them."""

import wtforms
from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_babel import ngettext
from flask_login import current_user

from skoufas_web.blueprints.shared.access import public, staff
from skoufas_web.blueprints.shared.forms import Form, text_field
from skoufas_web.blueprints.shared.responses import back, int_arg
from skoufas_web.messages import Message
from skoufas_web.models.database import db
from skoufas_web.models.reading_lists import ReadingList
from skoufas_web.services.catalog import browsing
from skoufas_web.services.common import paging
from skoufas_web.services.library import reading_lists

bp = Blueprint("reading_lists", __name__, url_prefix="/lists")

PER_PAGE = 100


class ListForm(Form):
    title = text_field(_l("Title"), required=True)
    description = text_field(_l("Description"), most=2000, kind=wtforms.TextAreaField)
    hidden = wtforms.BooleanField(_l("Only staff see this list"))


class ScansForm(Form):
    codes = text_field(
        _l("Scan the books, one after the other"),
        most=5000,
        kind=wtforms.TextAreaField,
        description=_l("A barcode, an entry number or an ISBN on each line."),
    )


@bp.get("")
@public
def index() -> ResponseReturnValue:
    return render_template("library/lists.html", lists=reading_lists.summaries(current_user.is_staff))


@bp.get("/<int:list_id>")
@public
def show(list_id: int) -> ResponseReturnValue:
    shown = db.get_or_404(ReadingList, list_id)
    if shown.hidden and not current_user.is_staff:
        abort(404)
    return _page(shown, ScansForm() if current_user.is_staff else None, [])


def _page(shown: ReadingList, form: ScansForm | None, problems: list[Message]) -> str:
    page = paging.of(reading_lists.record_ids(shown.id, current_user.is_staff), int_arg("page"), PER_PAGE)
    entries = browsing.entries(page.items, current_user.is_authenticated)
    return render_template("library/list.html", list=shown, page=page, entries=entries, form=form, problems=problems)


@bp.post("/<int:list_id>")
@staff
def add_scanned(list_id: int) -> ResponseReturnValue:
    """What names no one book stays in the box."""
    shown, form = db.get_or_404(ReadingList, list_id), ScansForm()
    if not form.validate():
        return _page(shown, form, [])
    added, left = reading_lists.add_scanned(list_id, form.codes.data.splitlines())
    if added or not left:
        flash(ngettext("%(num)s book is added to the list.", "%(num)s books are added to the list.", added))
    if left:
        return _page(shown, ScansForm(formdata=None, codes="\n".join([*left, ""])), [*left.values()])
    return redirect(request.path)


@bp.route("/new", methods=["GET", "POST"])
@bp.route("/<int:list_id>/edit", methods=["GET", "POST"])
@staff
def edit(list_id: int | None = None) -> ResponseReturnValue:
    form = ListForm(obj=None if list_id is None else db.get_or_404(ReadingList, list_id))
    if form.validate_on_submit():
        return redirect(url_for(".show", list_id=reading_lists.save(list_id, **form.values()).id))
    return render_template("library/edit_list.html", form=form, list_id=list_id)


@bp.post("/<int:list_id>/delete")
@staff
def delete(list_id: int) -> ResponseReturnValue:
    reading_lists.discard(list_id)
    flash(_("The reading list is deleted."))
    return redirect(url_for(".index"))


@bp.post("/<int:list_id>/add/<int:record_id>")
@staff
def add(list_id: int, record_id: int) -> ResponseReturnValue:
    reading_lists.add(list_id, [record_id])
    flash(_("The book is on the list."))
    return back(url_for(".show", list_id=list_id))


@bp.post("/<int:list_id>/remove/<int:record_id>")
@staff
def remove(list_id: int, record_id: int) -> ResponseReturnValue:
    reading_lists.remove(list_id, record_id)
    flash(_("The book is off the list."))
    return back(url_for(".show", list_id=list_id))
