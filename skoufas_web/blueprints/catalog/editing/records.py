"""The record form."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from flask import flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _

from skoufas_web.blueprints.catalog.editing import bp, hints
from skoufas_web.blueprints.catalog.editing.forms import CopiesForm, NewRecordForm, RecordForm
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.responses import int_arg
from skoufas_web.formats.records import BookData, CopyData
from skoufas_web.messages import Refusal
from skoufas_web.models.catalog import Record
from skoufas_web.models.copies import Copy
from skoufas_web.models.database import db, transaction
from skoufas_web.models.lookups import Lookup
from skoufas_web.services.catalog import files, record_page
from skoufas_web.services.catalog.editing import entry_numbers, form_values, records
from skoufas_web.services.catalog.files import uploads
from skoufas_web.services.circulation import availability
from skoufas_web.services.common import barcodes, language
from skoufas_web.services.holdings import copies
from skoufas_web.services.lookups import carton, shelving, sources


@bp.route("/new", methods=["GET", "POST"])
@staff
def new() -> ResponseReturnValue:
    """With `?scanned=`, it finishes that book of the carton, and leads back there."""
    scanned = next(iter(carton.unsaved(Lookup.id == int_arg("scanned"))), None) if int_arg("scanned") else None
    form = NewRecordForm.of(shelving.form_values_of(scanned) if scanned and request.method == "GET" else {})
    alike: list[Record] = []
    if _is_ready(form):
        with _showing_refusals(form, alike):
            remarks = hints.on_spellings(form)
            with transaction():
                record = records.add(form.values(), **_answers(form))
                like = replace(shelving.like(scanned) if scanned else CopyData(), cost_cents=form.cost_cents.data)
                added = copies.add(record.id, form.count.data or 0, form.entry_numbers.data, like)
                if scanned:
                    shelving.typed_in(scanned, record.id, added)
            flash(_("%(title)s is in the catalog.", title=record.title[:200]))
            _announce(added)
            _flash_all(remarks)
            if scanned:
                return redirect(url_for("adding.index"))
            return redirect(url_for(".new") if "another" in request.form else _page_of(record))
    return _form_page(form, alike, scanned=scanned, next_number=entry_numbers.next_free())


@bp.route("/<int:record_id>", methods=["GET", "POST"])
@staff
def edit(record_id: int) -> ResponseReturnValue:
    """If the record is deleted meanwhile, what was typed is offered as a new one."""
    if request.method == "POST" and not db.session.get(Record, record_id) and "seen" in request.form:
        flash(_("Someone has deleted this record. Save to add it again with what you typed."), "error")
        return _form_page(NewRecordForm(count=0), [])
    record = db.get_or_404(Record, record_id)
    before = records.load(record.id)
    form = RecordForm.of(form_values.values(before))
    alike: list[Record] = []
    if _is_ready(form):
        with _showing_refusals(form, alike):
            remarks = hints.on_spellings(form, before)
            changed = records.edit(record.id, form.values(), form.marks(), **_answers(form))
            uploads.drop_unused_covers(before.files)
            flash(_("The record is saved.") if changed else _("Nothing was changed."))
            _flash_all(remarks)
            return redirect(_page_of(record))
    return _form_page(
        form,
        alike,
        before,
        record=record,
        can_look_up=bool(record.isbn13 and sources.in_use()),
        cover_id=files.thumbnails([record.id], signed_in=True).get(record.id),
        copies=availability.of_copies(record.id),
        writings=[content.writing for content in record_page.contents(record)],
    )


@bp.post("/<int:record_id>/delete")
@staff
def delete(record_id: int) -> ResponseReturnValue:
    before = records.load(db.get_or_404(Record, record_id).id)
    records.delete(record_id)
    uploads.drop_unused_covers(before.files)
    flash(_("The record is deleted."))
    return redirect(url_for("catalog.search"))


@bp.route("/<int:record_id>/copies", methods=["GET", "POST"])
@staff
def add_copies(record_id: int) -> ResponseReturnValue:
    record, form = db.get_or_404(Record, record_id), CopiesForm()
    if form.validate_on_submit():
        with form.showing_refusals():
            values = form.values()
            count, numbers = values.pop("count"), values.pop("entry_numbers")
            _announce(copies.add(record.id, count, numbers, CopyData(**values)))
            return redirect(_page_of(record))
    return render_template(
        "catalog/editing/add_copies.html", form=form, record=record, next_number=entry_numbers.next_free()
    )


def _form_page(form: RecordForm, alike: list[Record], before: BookData | None = None, **more: Any) -> str:
    return render_template("catalog/editing/record.html", form=form, alike=alike, **hints.doubts(form, before), **more)


def _answers(form: RecordForm) -> dict[str, Any]:
    ticked = {name: form[name].data for name in ("as_printed", "different", "unusual")}
    return ticked | {"spelling": request.form.getlist("spelling")}


def _flash_all(remarks: list[str]) -> None:
    for remark in remarks:
        flash(remark)


def _is_ready(form: RecordForm) -> bool:
    """A cover is stored first and named among the files, so that it is still there when the form comes back."""
    if not form.is_submitted():
        return False
    form.validate()
    if form.cover.data:
        try:
            name = uploads.take_as("", "thumbnail", form.cover.data.stream)
        except Refusal as refusal:
            form.cover.errors = [language.say(refusal)]
        else:
            others = [row for row in form.files.data if row[0] != "thumbnail" or row[-1]]
            form.files.data = [*others, ("thumbnail", name, "", "", "")]
    return not form.errors


@contextmanager
def _showing_refusals(form: RecordForm, alike: list[Record]) -> Iterator[None]:
    with form.showing_refusals():
        try:
            yield
        except records.Duplicate as duplicate:
            alike += duplicate.records
            raise


def _announce(added: list[Copy]) -> None:
    if added:
        first, last = barcodes.hyphenate(added[0].barcode), barcodes.hyphenate(added[-1].barcode)
        if len(added) == 1:
            flash(_("The new copy has the barcode %(barcode)s.", barcode=first))
        else:
            flash(_("The new copies have the barcodes %(first)s to %(last)s.", first=first, last=last))
        announce_holds(added)


def announce_holds(added: list[Copy]) -> None:
    standings = (one for id_ in {copy.record_id for copy in added} for one in availability.of_copies(id_))
    held = {one.copy.id for one in standings if one.reserved}
    if waiting := [barcodes.hyphenate(copy.barcode) for copy in added if copy.id in held]:
        flash(_("Patrons are waiting. Put on the hold shelf: %(barcodes)s.", barcodes=", ".join(waiting)), "warning")


def _page_of(record: Record) -> str:
    return url_for("catalog.record", record_id=record.id)
