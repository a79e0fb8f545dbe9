"""The admin's pages for the sources of records."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField, SelectField

from skoufas_web.blueprints.shared.access import admin
from skoufas_web.blueprints.shared.forms import Form, choices, integer_field, text_field
from skoufas_web.blueprints.shared.responses import choice_arg, int_arg
from skoufas_web.formats.values.identifiers import isbn13
from skoufas_web.messages import Refusal
from skoufas_web.services.catalog.editing import checks
from skoufas_web.services.common import language
from skoufas_web.services.lookups import asking, sources

bp = Blueprint("sources", __name__, url_prefix="/settings/sources")
TEST_ISBN = "9780140449136"


class SourceForm(Form):
    name = text_field(_l("Name"), required=True)
    address = text_field(_l("Address of the service"), required=True, most=500)
    cover_address = text_field(
        _l("Address of its covers"), most=500, description=_l("With {isbn} where the ISBN goes. It may be left empty.")
    )
    pause_seconds = integer_field(_l("Seconds between requests"), required=True, least=1, most=10)
    enabled = BooleanField(_l("Look books up in it"))


class SruForm(SourceForm):
    version = SelectField(_l("SRU version"), choices=choices({"1.1": "1.1", "1.2": "1.2"}))
    record_schema = text_field(
        _l("Record schema"), required=True, description=_l("One that gives MARC 21 or UNIMARC as XML.")
    )
    isbn_query = text_field(_l("Query for an ISBN"), required=True)
    title_query = text_field(_l("Query for a title"))
    author_query = text_field(_l("Query for an author"))


class KeyForm(SourceForm):
    key = text_field(_l("API key"))


FORMS: dict[str, type[SourceForm]] = {"sru": SruForm, "open_library": SourceForm, "google_books": KeyForm}


@bp.route("", methods=["GET", "POST"])
@admin
def index() -> ResponseReturnValue:
    if request.method == "GET":
        return render_template(
            "lookups/sources.html",
            sources=sources.listed(),
            presets=sources.unused_presets(),
            isbn=request.args.get("isbn", TEST_ISBN)[:30],
        )
    if preset := sources.unused_presets().get(request.form.get("preset", "")):
        sources.save(None, preset | {"enabled": True})
    elif source_id := int_arg("on") or int_arg("off"):
        sources.save(source_id, {"enabled": "on" in request.form})
    elif source_id := int_arg("up"):
        sources.move_up(source_id)
    elif source_id := int_arg("remove"):
        sources.remove(source_id)
    elif source_id := int_arg("test"):
        isbn = isbn13(checks.checked_number("isbn", request.form.get("isbn", "").strip()[:30] or TEST_ISBN))
        _test(source_id, isbn)
        return redirect(url_for(".index", isbn=isbn))
    return redirect(url_for(".index"))


@bp.route("/edit", methods=["GET", "POST"])
@admin
def edit() -> ResponseReturnValue:
    """`?source=` is one that is in the list. Without it, `?preset=` gives a new one its first values."""
    source = sources.get(int_arg("source")) if "source" in request.args else None
    preset = sources.PRESETS[choice_arg("preset", sources.PRESETS, "sru")]
    kind = source.kind if source else preset["kind"]
    form = FORMS[kind](obj=source) if source else FORMS[kind](data=preset | {"enabled": True})
    if form.validate_on_submit():
        with form.showing_refusals():
            sources.save(source.id if source else None, form.values() | {"kind": kind})
            flash(_("The change is saved."))
            return redirect(url_for(".index"))
    return render_template("lookups/source.html", form=form, source=source)


def _test(source_id: int, isbn: str) -> None:
    source = sources.get(source_id)
    name = source.name
    try:
        found = asking.by_isbn(source, isbn)
    except Refusal as refusal:
        flash(_("%(source)s: %(why)s", source=name, why=language.say(refusal)), "error")
        return
    if found:
        flash(_("%(source)s works, and has “%(title)s”.", source=name, title=found[0].book.title[:200]))
    else:
        flash(
            _("%(source)s answers, but has no book with this ISBN. Try one that it should have.", source=name),
            "warning",
        )
