"""Many at once: choose books and a change, see what it would do, make it, and undo it."""

import re
from collections.abc import Iterable
from itertools import islice
from typing import Any

import wtforms
from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_babel import ngettext

from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.forms import Form, choices, text_field
from skoufas_web.blueprints.shared.responses import paginate
from skoufas_web.messages import Message, Refusal
from skoufas_web.models.bulk_changes import BulkChange
from skoufas_web.models.database import db
from skoufas_web.search.query import matching_ids
from skoufas_web.services.common.language import current, say
from skoufas_web.services.holdings import statuses
from skoufas_web.services.holdings.bulk import changes, plan
from skoufas_web.services.rules import names

bp = Blueprint("bulk", __name__, url_prefix="/bulk")
_NAMED = 5  # in a message, which must fit the session's cookie


class ChangeForm(Form):
    """Each action but weeding has the field of its own name for its value."""

    codes = text_field(_l("Scan the books, or type a code on each line"), most=100_000, kind=wtforms.TextAreaField)
    copies = wtforms.HiddenField()
    records = wtforms.HiddenField()
    action = wtforms.SelectField(_l("What to do"), default="")
    status = wtforms.SelectField(_l("Status"), validate_choice=False)
    type = text_field(_l("Loan type"), most=names.LONGEST)
    location = text_field(_l("Location"))
    call_number = text_field(_l("Call number"))
    topic = text_field(_l("Topic"))

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.action.choices = choices({"": _("Choose…")} | {name: say(text) for name, text in plan.ACTIONS.items()})
        settable = {code: say(text) for code, text in statuses.descriptions().items() if code not in plan.OF_A_LOAN}
        self.status.choices = choices(settable)

    def change(self) -> plan.Change:
        action = self.action.data
        return plan.Change.typed(action, (self[action].data or "") if action in self else "")


def _ids(words: Iterable[str]) -> list[int]:
    return list(dict.fromkeys(int(word) for word in words if re.fullmatch("[0-9]{1,9}", word)))


def _page(form: ChangeForm, **shown: Any) -> str:
    given = plan.Books(_ids((form.copies.data or "").split()), _ids((form.records.data or "").split()))
    return render_template(
        "bulk/index.html",
        form=form,
        given=given,
        statuses=statuses.descriptions(),
        types=names.listed("copy_type"),
        actions=plan.ACTIONS,
        history=paginate(changes.history(), 10),
        **shown,
    )


def start(rows: Iterable[Any]) -> str:
    """The page for the books of a list. Each of its rows has a `copy_id` or, failing that, a `record_id`."""
    books = plan.Books()
    for row in rows:
        if copy_id := getattr(row, "copy_id", None):
            books.copy_ids.append(copy_id)
        elif record_id := getattr(row, "record_id", None):
            books.record_ids.append(record_id)
    return _start(books)


def _start(books: plan.Books) -> str:
    copies, records = set(books.copy_ids), set(books.record_ids)
    plan.check_size(len(copies) + len(records))
    listed = {"copies": " ".join(map(str, books.copy_ids)), "records": " ".join(map(str, books.record_ids))}
    return _page(ChangeForm(formdata=None, data=listed))


@bp.get("/search")
@staff
def from_search() -> ResponseReturnValue:
    """Takes the search page's query string."""
    return _start(plan.Books(record_ids=list(islice(matching_ids(request.args, current()), plan.MOST + 1))))


@bp.route("", methods=["GET", "POST"])
@staff
def index() -> ResponseReturnValue:
    """A POST shows the preview. With `apply`, it makes the change to the books that were ticked there."""
    form, shown = ChangeForm(action="weed"), {}
    if form.validate_on_submit():
        if "apply" in request.form:
            with form.showing_refusals():
                ticked = plan.Books(*(_ids(request.form.getlist(name)) for name in ("copy", "record")))
                made, said = changes.apply(ticked, form.change())
                flash(ngettext("%(num)d book is changed.", "%(num)d books are changed.", made.count))
                return _done(said)
        with form.showing_refusals():
            shown = _preview(form)
    return _page(form, **shown)


def _preview(form: ChangeForm) -> dict[str, Any]:
    change = form.change()
    pile, problems = plan.scanned(form.codes.data)
    copy_ids = pile + _ids((form.copies.data or "").split())
    lines = plan.lines(plan.Books(copy_ids, _ids((form.records.data or "").split())), change)
    if not lines and not problems:
        raise Refusal("Scan at least one book.", field="codes")
    lines.sort(key=lambda line: (line.before == change.value, not line.remark))  # what must be read comes first
    return {"change": change, "lines": lines, "problems": problems, "named": set(copy_ids)}


@bp.post("/<int:change_id>/undo")
@staff
def undo(change_id: int) -> ResponseReturnValue:
    left, said = changes.undo(db.get_or_404(BulkChange, change_id).id)
    flash(_("The change is undone."))
    if left:
        titles = "; ".join(title[:40] for title in left[:_NAMED]) + (" …" if left[_NAMED:] else "")
        flash(
            ngettext(
                "%(num)d title has been changed, lent or held since, and stays as it is: %(titles)s",
                "%(num)d titles have been changed, lent or held since, and stay as they are: %(titles)s",
                len(left),
                titles=titles,
            ),
            "warning",
        )
    return _done(said)


def _done(said: list[Message]) -> ResponseReturnValue:
    for message in said[:_NAMED]:
        flash(say(message)[:200], "warning")
    if said[_NAMED:]:
        flash(_("More copies are set aside. The page of holds lists them."), "warning")
    return redirect(url_for(".index"))
