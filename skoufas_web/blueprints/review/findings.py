"""Findings: how many of each kind are left, and one page on which to decide each."""

import re
from typing import Any

from flask import abort, flash, redirect, render_template, request, session, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_babel import ngettext

from skoufas_web.blueprints.review import bp
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.forms import Form, text_field
from skoufas_web.blueprints.shared.responses import choice_arg, int_arg, paginate
from skoufas_web.formats.findings import KINDS
from skoufas_web.messages import Message, Refusal
from skoufas_web.models.database import db
from skoufas_web.models.imports import Finding
from skoufas_web.models.patrons import Patron
from skoufas_web.services import catalog
from skoufas_web.services.review import corrections, entry_numbers, findings

_AT_ONCE = 50
_AWARDED = "awarded"  # in the session: the dispute that this user settled last


class FixForm(Form):
    value = text_field(_l("Change it to"), most=corrections.LONGEST)


@bp.get("")
@staff
def index() -> ResponseReturnValue:
    return render_template("review/index.html", kinds=findings.progress().values(), awarded=_last_awarded())


@bp.route("/kinds/<kind>", methods=["GET", "POST"])
@staff
def kind(kind: str) -> ResponseReturnValue:
    """The list of one kind. With `?after=` or `?before=` a finding's id, the open one that comes next."""
    if kind not in KINDS:
        abort(404)
    if request.method == "POST":
        return _accept_ticked(kind)
    after, before = int_arg("after"), int_arg("before")
    if (after, before) != (None, None):
        return _go_on(kind, after or before or 0, backwards=after is None)
    state = choice_arg("state", findings.STATES, "open")
    page = paginate(findings.of_kind(kind, state), _AT_ONCE)
    progress = findings.progress().get(kind, findings.Progress(kind))
    titles = catalog.titles(one.record_id for one in page.items)
    unticked = _ids("unticked")
    ticked = {one.id: one.id not in unticked for one in page.items if findings.can_accept(one)}
    return render_template("review/kind.html", progress=progress, state=state, page=page, titles=titles, ticked=ticked)


def _ids(name: str) -> list[int]:
    return [int(one) for one in request.values.getlist(name)[:_AT_ONCE] if re.fullmatch("[0-9]{1,9}", one)]


def _accept_ticked(kind: str) -> ResponseReturnValue:
    """Those that were left out are still in the list afterwards, and stay unticked."""
    ids = _ids("accept")
    count = findings.accept(ids)
    flash(ngettext("%(num)d finding is fixed.", "%(num)d findings are fixed.", count))
    unticked = [one for one in _ids("shown") if one not in ids]
    return redirect(url_for(".kind", kind=kind, page=int_arg("page"), unticked=unticked))


@bp.route("/findings/<int:finding_id>", methods=["GET", "POST"])
@staff
def finding(finding_id: int) -> ResponseReturnValue:
    found = db.get_or_404(Finding, finding_id)
    form, refusal = FixForm(), None
    if request.method == "POST":
        try:
            if said := _decide(found, form, request.form.get("action", "")):
                flash(said)
                if request.form["action"] == "award":
                    session[_AWARDED] = found.id
                return _go_on(found.kind, found.id - (found.state == "open"))
        except Refusal as refused:
            refusal = refused
    shown = _dispute(found) if found.kind == entry_numbers.DISPUTED else _single(found, form)
    return render_template(
        shown.pop("template"),
        finding=found,
        refusal=refusal,
        progress=findings.progress().get(found.kind, findings.Progress(found.kind)),
        **shown,
    )


def _decide(found: Finding, form: FixForm, action: str) -> str | None:
    """Do what a button asks, and say what was done."""
    if action in ("dismiss", "dismiss_all"):
        count = findings.mark(found, "dismissed", all_alike=action == "dismiss_all")
        return ngettext("%(num)d finding is dismissed.", "%(num)d findings are dismissed.", count)
    if action == "reopen":
        findings.mark(found, "open")
        return _("The finding is open again.")
    if action == "award" and found.kind == entry_numbers.DISPUTED:
        copies = entry_numbers.claimants(found.value)
        typed = {copy.id: request.form[name] for copy in copies if (name := f"number-{copy.id}") in request.form}
        entry_numbers.award(found.value, int_arg("owner"), typed)
        return _("Entry number %(number)s is settled.", number=found.value)
    if action == "undo" and found.kind == entry_numbers.DISPUTED:
        entry_numbers.undo_award(found.value)
        return _("Entry number %(number)s is disputed again.", number=found.value)
    if action == "done":
        count = findings.mark(found, "fixed")
    elif action in ("fix", "fix_one") and form.validate():
        count = findings.fix(found, form.value.data, only_this=action == "fix_one")
    else:
        return None
    return ngettext("%(num)d finding is fixed.", "%(num)d findings are fixed.", count)


def _go_on(kind: str, from_id: int, *, backwards: bool = False) -> ResponseReturnValue:
    if next_id := findings.next_open(kind, from_id, backwards=backwards):
        return redirect(url_for(".finding", finding_id=next_id))
    return redirect(url_for(".index"))


def _single(found: Finding, form: FixForm) -> dict[str, Any]:
    book = catalog.load([found.record_id]).get(found.record_id) if found.record_id else None
    if book and request.method == "GET":
        form.value.data = findings.starting_value(found, book)
    source = findings.source(found)
    return {
        "template": "review/finding.html",
        "form": form,
        "book": book,
        "patron": db.session.get(Patron, found.patron_id or 0),
        "source": source,
        "skipped": source.reason and Message.from_json(source.reason),
        "alike": len(findings.alike(found)),
        "can_fix": findings.can_fix(found),
        "can_fix_all": findings.can_fix_all(found),
        "others": findings.sharing_isbn(found) if found.kind == "duplicate_isbn" else [],
    }


def _dispute(found: Finding) -> dict[str, Any]:
    copies = entry_numbers.claimants(found.value)
    ids = list(dict.fromkeys(copy.record_id for copy in copies))
    return {
        "template": "review/dispute.html",
        "copies": copies,
        "books": catalog.load(ids),
        "raw_rows": findings.raw_rows(ids),
        "owner_id": int_arg("owner"),
        "gave_up": entry_numbers.gave_up(found.value),
        "awarded": _last_awarded(),
    }


def _last_awarded() -> Finding | None:
    """For as long as it can be undone."""
    found = db.session.get(Finding, session[_AWARDED]) if _AWARDED in session else None
    return found if found and entry_numbers.gave_up(found.value) else None
