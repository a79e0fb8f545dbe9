"""Registering a patron, and editing their details."""

from flask import render_template, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from wtforms.widgets import TextArea

from skoufas_web.blueprints.patrons import bp, done
from skoufas_web.blueprints.patrons.forms import DETAILS, DetailsForm, RegistrationForm
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.editing import EditForm, line_field
from skoufas_web.blueprints.shared.responses import int_arg
from skoufas_web.formats.records import PatronData
from skoufas_web.messages import Refusal
from skoufas_web.models.database import Lock, db, transaction
from skoufas_web.models.patrons import Patron
from skoufas_web.services.common import barcodes, clock, edits
from skoufas_web.services.patrons import duplicates, finding, registration
from skoufas_web.services.patrons.proxies import Person

MOST_GUARDIANS = 8


@bp.route("/new", methods=["GET", "POST"])
@staff
def new() -> ResponseReturnValue:
    """`not_same` holds the likely duplicates that the clerk has been shown, and has said are other people."""
    places = _places()
    usual = {} if request.method == "POST" else {name: known.usual for name, known in places.items()}
    form, alike = RegistrationForm(enrolled_on=clock.today(), **usual), []
    named = finding.search(form.guardian_card.data, MOST_GUARDIANS) if form.guardian_card.data else []
    if form.validate_on_submit():
        person = PatronData(**{name: form[name].data for name in DETAILS})
        with form.showing_refusals(), transaction(Lock.CIRCULATION):
            alike = duplicates.of(person)
            if {str(other.id) for other in alike} <= set(request.form.get("not_same", "").split()):
                patron = registration.register(person, _guardian(form, named))
                card = barcodes.hyphenate(patron.cards[0].barcode)
                return done(patron, _("The patron is registered, with the card %(card)s.", card=card))
    return render_template("patrons/new.html", form=form, alike=alike, places=places, named=named)


def _places() -> dict[str, registration.Places]:
    return {name: registration.places(name) for name in ("city", "province")}


def _guardian(form: RegistrationForm, named: list[Patron]) -> Patron | Person | None:
    """A card is sure. Of those whom a name fits, the clerk picks one."""
    if form.guardian_card.data:
        picked = [one for one in named if one.id == int_arg("guardian")] or finding.by_card(form.guardian_card.data)
        if len(picked) == 1:
            return picked[0]
        if named:
            raise Refusal("Choose the guardian below.", field="guardian_card")
        raise Refusal("No patron has that card, or a name like it.", field="guardian_card")
    person = Person(*(form[f"guardian_{name}"].data for name in Person._fields))
    return person if any(person) else None


@bp.route("/<int:patron_id>/edit", methods=["GET", "POST"])
@staff
def edit(patron_id: int) -> ResponseReturnValue:
    patron = db.get_or_404(Patron, patron_id)
    form = _edit_form(patron)
    if form.is_submitted() and _changes_are_valid(form):
        with form.showing_refusals():
            seen = form.marks()
            registration.edit(patron, {name: value for name, value in form.values().items() if name in seen}, seen)
            return done(patron, _("The details are saved."))
    extras = [field for field in form if field.name.startswith("extra_")]
    return render_template("patrons/edit.html", form=form, patron=patron, extras=extras, places=_places())


def _edit_form(patron: Patron) -> EditForm:
    """With a field for each of the patron's extra fields."""
    extras = {registration.extra_field(column): line_field(column) for column in patron.extras}
    values = registration.values(patron)
    kind: type[EditForm] = type("PatronForm", (EditForm, DetailsForm), extras)
    form = kind.of({name: values[name] for name in (*DETAILS, *extras)})
    for name in registration.REQUIRED:
        form[name].flags.required = bool(values[name])
    for field in form:
        if isinstance(field.data, str) and "\n" in field.data:  # a one-line box would run the lines together
            field.widget = TextArea()
    return form


def _changes_are_valid(form: EditForm) -> bool:
    """A file may have brought a value that the form would refuse. That must not hold up other changes."""
    form.validate()
    seen, typed = form.marks(), edits.marks(form.values())
    for field in form:
        unreadable = field.process_errors and any(field.raw_data) and not field.data
        if not unreadable and field.name in seen and typed[field.name] == seen[field.name]:
            field.errors = []
    return not any(field.errors for field in form)
