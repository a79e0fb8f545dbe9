"""Likely duplicates in groups, many to a page."""

import re
from collections.abc import Iterator
from typing import Any

from flask import abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import ngettext

from skoufas_web.blueprints.review import bp
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.responses import int_arg, is_fragment
from skoufas_web.formats.values.text import regular
from skoufas_web.messages import Refusal
from skoufas_web.services.common import paging
from skoufas_web.services.review import groups, merges, subjects

_TO_A_PAGE = 50
_SAFEST_AT_ONCE = 1000
_GROUP = re.compile(rf"({'|'.join(subjects.SUBJECTS)})((?:-[0-9]{{1,9}}){{2,200}})")


@bp.route("/groups/<subject>", methods=["GET", "POST"], endpoint="groups")
@staff
def of_subject(subject: str) -> ResponseReturnValue:
    if subject not in subjects.SUBJECTS:
        abort(404)
    return _page(subject, _TO_A_PAGE)


@bp.route("/groups", methods=["GET", "POST"])
@staff
def safest() -> ResponseReturnValue:
    return _page(None, _SAFEST_AT_ONCE)


def _page(subject: str | None, size: int) -> ResponseReturnValue:
    """A form that is refused is shown again as it was filled in."""
    refusal = None
    if request.method == "POST":
        try:
            _report(groups.settle(_decisions()))
            return redirect(url_for(request.endpoint or "", subject=subject, page=int_arg("page")))
        except Refusal as refused:
            refusal = refused
    found: list[Any] = [(subject, group) for group in groups.likely(subject)] if subject else groups.safest()
    if is_fragment():
        return render_template("review/_count.html", count=len(found))
    page = paging.of(found, int_arg("page"), size)
    shown = groups.shown(page.items)
    return render_template(
        "review/groups.html", subject=subject, page=page, groups=shown, refusal=refusal, latest=merges.latest(subject)
    )


def _decisions() -> Iterator[groups.Decision]:
    """A group is named by its subject and its members' ids, and so are its fields."""
    later = set(request.form.getlist("later"))
    for name in request.form.getlist("group")[:_SAFEST_AT_ONCE]:
        if name not in later and (read := _GROUP.fullmatch(name)):
            ids = list(map(int, read[2].split("-")[1:]))
            ticked = [id_ for id_ in ids if str(id_) in request.form.getlist(f"same-{name}")]
            yield groups.Decision(read[1], ids, ticked, regular(request.form.get(f"spelling-{name}", "")))


def _report(outcome: groups.Outcome) -> None:
    said = [ngettext("%(num)d duplicate is merged.", "%(num)d duplicates are merged.", outcome.merged)]
    if outcome.apart:
        said.append(_("Those that you unticked will not be proposed again."))
    flash(" ".join(said))
    if outcome.stale:
        flash(_("Groups that had changed since you opened the page were left as they are."), "warning")
