"""Likely duplicates side by side, merging them, and the list of merges."""

from typing import Any

from flask import abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import ngettext

from skoufas_web.blueprints.review import bp
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.responses import back, int_arg, paginate, search_arg
from skoufas_web.models.database import db
from skoufas_web.models.review import Merge
from skoufas_web.services import catalog
from skoufas_web.services.review import duplicates, merges, subjects

_UPCOMING = 8


@bp.get("/duplicates/<subject>")
@staff
def pairs(subject: str) -> ResponseReturnValue:
    """The pair at place `?at=` in the queue; or any two, by `?first=&second=` (ids) or `?one=&other=` (names)."""
    if subject not in subjects.SUBJECTS:
        abort(404)
    queue = duplicates.likely(subject)
    at = min(int_arg("at") or 0, max(len(queue) - 1, 0))
    typed = {name: search_arg(name) for name in ("one", "other")}
    sides, pair = _chosen(subject, typed), None
    if not sides and queue:
        pair = queue[at]
        sides = [subjects.get(subject, pair.first), subjects.get(subject, pair.second)]
    can_compare = len(set(sides) - {None}) == 2
    return render_template(
        "review/pairs.html",
        subject=subject,
        at=at,
        count=len(queue),
        pair=pair,
        typed=typed,
        sides=sides,
        details=_details(subject, sides) if can_compare else None,
        upcoming=duplicates.with_names(subject, queue[at + 1 : at + 1 + _UPCOMING] if pair else []),
        latest=merges.latest(subject),
    )


def _chosen(subject: str, typed: dict[str, str]) -> list[Any]:
    if any(typed.values()):
        return [subjects.named(subject, text) for text in typed.values()]
    return [subjects.get(subject, int_arg(name)) for name in ("first", "second")] if int_arg("first") else []


def _details(subject: str, sides: list[Any]) -> list[Any]:
    if subject == "record":
        return list(catalog.load(side.id for side in sides).values())
    return [subjects.use_of(side) for side in sides]


@bp.post("/duplicates/<subject>")
@staff
def decide(subject: str) -> ResponseReturnValue:
    """`keep` is the id of one of the two, or `both`."""
    if subject not in subjects.SUBJECTS:
        abort(404)
    first, second, kept = int_arg("first") or 0, int_arg("second") or 0, int_arg("keep")
    if request.form.get("keep") == "both":
        duplicates.tell_apart(subject, first, second)
        flash(_("These two will not be proposed again."))
    elif kept in (first, second):
        made = merges.merge(subject, kept, first + second - kept)
        flash(_("“%(gone)s” is merged into “%(kept)s”.", gone=made.gone_name, kept=made.kept_name))
    else:
        abort(400)
    if finding_id := int_arg("finding"):
        return redirect(url_for(".finding", finding_id=finding_id))
    return redirect(url_for(".pairs", subject=subject, at=int_arg("at") or None))


@bp.get("/merges")
@staff
def merge_history() -> ResponseReturnValue:
    return render_template("review/merges.html", page=paginate(merges.history()))


@bp.post("/merges/<int:merge_id>/undo")
@staff
def undo_merge(merge_id: int) -> ResponseReturnValue:
    """With `whole`, all the merges that its page made."""
    made = db.get_or_404(Merge, merge_id)
    if request.form.get("whole"):
        flash(ngettext("%(num)d merge is undone.", "%(num)d merges are undone.", merges.undo_round(made)))
    elif merges.undo(made.id).gone_id == made.kept_id:
        flash(_("“%(name)s” has its old spelling again.", name=made.gone_name))
    else:
        flash(_("“%(gone)s” and “%(kept)s” are apart again.", gone=made.gone_name, kept=made.kept_name))
    return back(url_for(".merge_history"))
