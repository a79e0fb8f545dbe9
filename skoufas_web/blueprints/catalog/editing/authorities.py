"""The pages for editing a person, a heading, a work or a writing."""

from collections.abc import Callable
from functools import partial
from typing import Any

from flask import flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from skoufas_web.blueprints.catalog.editing import bp, forms
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.editing import EditForm
from skoufas_web.blueprints.shared.responses import int_arg
from skoufas_web.models.catalog import Heading, Person
from skoufas_web.models.database import db
from skoufas_web.models.works import Work, Writing
from skoufas_web.services.catalog.editing import authorities
from skoufas_web.services.review import merges, subjects

HEADING_FORMS: dict[str, type[EditForm]] = {
    "publisher": forms.PublisherForm,
    "place": forms.PlaceForm,
    "island": forms.IslandForm,
    "language": forms.LanguageForm,
}


@bp.route("/people/<int:person_id>", methods=["GET", "POST"])
@staff
def edit_person(person_id: int) -> ResponseReturnValue:
    person = db.get_or_404(Person, person_id)
    form = forms.PersonForm.of(authorities.person_values(person))
    save = partial(authorities.edit_person, apart="apart" in request.form)
    return _edit(person, person.name, form, save, url_for("browse.person", person_id=person_id))


@bp.route("/headings/<int:heading_id>", methods=["GET", "POST"])
@staff
def edit_heading(heading_id: int) -> ResponseReturnValue:
    heading = db.get_or_404(Heading, heading_id)
    form = HEADING_FORMS.get(heading.kind, forms.HeadingForm).of(authorities.heading_values(heading))
    save = partial(authorities.edit_heading, apart="apart" in request.form)
    return _edit(heading, heading.name, form, save, url_for("browse.heading", heading_id=heading_id))


@bp.route("/works/<int:work_id>", methods=["GET", "POST"])
@staff
def edit_work(work_id: int) -> ResponseReturnValue:
    work = db.get_or_404(Work, work_id)
    return _edit(work, work.title, forms.WorkForm.of(authorities.work_values(work)), authorities.edit_work)


@bp.route("/writings/<int:writing_id>", methods=["GET", "POST"])
@staff
def edit_writing(writing_id: int) -> ResponseReturnValue:
    writing = db.get_or_404(Writing, writing_id)
    return _edit(
        writing, writing.title, forms.WritingForm.of(authorities.writing_values(writing)), authorities.edit_writing
    )


def _edit(subject: Any, name: str, form: EditForm, save: Callable[..., None], page: str = "") -> ResponseReturnValue:
    """A work or a writing has no page of its own, so it leads back to its first edition."""
    ids = authorities.record_ids(subject)
    page = page or (url_for("catalog.record", record_id=min(ids)) if ids else url_for("catalog.search"))
    taken = None
    if request.method == "POST" and isinstance(subject, Person | Heading) and (kept_id := int_arg("merge_into")):
        return _merge(subject, kept_id)
    if form.validate_on_submit():
        with form.showing_refusals():
            try:
                save(subject, form.values(), form.marks())
            except authorities.NameTaken as refusal:
                taken = refusal
                raise
            flash(_("The change is saved."))
            return redirect(page)
    return render_template(
        "catalog/editing/authority.html",
        form=form,
        name=name,
        records=len(ids),
        page=page,
        subject=subject,
        taken=taken,
        comparable=subjects.SUBJECTS,
    )


def _merge(gone: Person | Heading, kept_id: int) -> ResponseReturnValue:
    kind = gone.kind if isinstance(gone, Heading) else "person"
    made = merges.merge(kind, kept_id, gone.id)
    flash(_("“%(gone)s” is merged into “%(kept)s”.", gone=made.gone_name, kept=made.kept_name))
    if kind == "person":
        return redirect(url_for("browse.person", person_id=kept_id))
    return redirect(url_for("browse.heading", heading_id=kept_id))
