"""Registering a patron, and editing their details."""

from typing import Any

from flask import render_template, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from wtforms import StringField, TextAreaField

from skoufas_web import language, limits
from skoufas_web.blueprints.patrons.base import bp, done
from skoufas_web.blueprints.patrons.forms import DETAILS, EditForm, RegistrationForm
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.forms import text_field
from skoufas_web.formats.records import PatronData
from skoufas_web.messages import Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Patron
from skoufas_web.services import barcodes, clock
from skoufas_web.services.patrons import duplicates, finding, registration
from skoufas_web.services.patrons.proxies import Person


@bp.route("/new", methods=["GET", "POST"])
@staff
def new() -> ResponseReturnValue:
    """`not_same` holds the likely duplicates that the clerk has been shown, and has said are other people."""
    form, alike = RegistrationForm(enrolled_on=clock.today()), []
    if form.validate_on_submit():
        person = PatronData(**{name: form[name].data for name in DETAILS})
        with form.showing_refusals(), transaction(Lock.CIRCULATION):
            alike = duplicates.of(person)
            if {str(other.id) for other in alike} <= set(request.form.get("not_same", "").split()):
                patron = registration.register(person, _guardian(form))
                card = barcodes.hyphenate(patron.cards[0].barcode)
                return done(patron, _("The patron is registered, with the card %(card)s.", card=card))
    return render_template("patrons/new.html", form=form, alike=alike)


def _guardian(form: RegistrationForm) -> Patron | Person | None:
    if form.guardian_card.data:
        if len(holders := finding.by_card(form.guardian_card.data)) != 1:
            raise Refusal("That is not the card number of one patron.", field="guardian_card")
        return holders[0]
    person = Person(*(form[f"guardian_{name}"].data for name in Person._fields))
    return person if any(person) else None


@bp.route("/<int:patron_id>/edit", methods=["GET", "POST"])
@staff
def edit(patron_id: int) -> ResponseReturnValue:
    patron = db.get_or_404(Patron, patron_id)
    form = _edit_form(patron)
    if form.is_submitted():
        seen = dict(pair.partition("=")[::2] for pair in (form.seen.data or "").split())
        typed = {name: value for name, value in form.values().items() if name in seen and name != "seen"}
        if _changes_are_valid(form, seen):
            with form.showing_refusals():
                try:
                    registration.edit(patron, typed, seen)
                    return done(patron, _("The details are saved."))
                except registration.Clash as clash:
                    _show_clash(form, clash, seen)
    extras = [field for field in form if field.name.startswith("extra_")]
    return render_template("patrons/edit.html", form=form, patron=patron, extras=extras)


def _edit_form(patron: Patron) -> Any:
    """With a field for each of the patron's extra fields."""
    fields = {
        registration.extra_field(column): text_field(column, most=limits.CELL_CHARACTERS, kind=_kind_for(text))
        for column, text in patron.extras.items()
    }
    values = registration.values(patron)
    seen = {name: values[name] for name in (*DETAILS, *fields)}
    form = type("Form", (EditForm,), fields)(data=seen, seen=_written(seen))
    for name in registration.missing(patron):
        form[name].flags.required = False
    for field in form:
        if field.type in ("StringField", "TelField"):
            field.data = field.data.replace("\n", " ")  # a browser would run the lines together
    return form


def _kind_for(text: str) -> type:
    return TextAreaField if "\n" in text else StringField


def _written(values: dict[str, Any]) -> str:
    return " ".join(f"{name}={registration.mark(value)}" for name, value in values.items())


def _changes_are_valid(form: EditForm, seen: dict[str, str]) -> bool:
    """A file may have brought a value that the form would refuse. That must not hold up other changes."""
    form.validate()
    for field in form:
        unreadable = field.process_errors and any(field.raw_data) and not field.data
        if not unreadable and registration.mark(field.data) == seen.get(field.name):
            field.errors = []
    return not any(field.errors for field in form)


def _show_clash(form: EditForm, clash: registration.Clash, seen: dict[str, str]) -> None:
    form.form_errors.append(_("Someone else has just edited this patron. Check the marked fields, then save again."))
    for name, value in clash.theirs.items():
        form[name].errors = [_("Someone else changed this to “%(value)s”.", value=language.show(value or ""))]
    form.seen.data = " ".join([*map("=".join, seen.items()), _written(clash.theirs)])
