"""Work on many patrons at once: tick them, read the preview, confirm."""

import re
from typing import Any

from flask import abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_login import current_user

from skoufas_web.blueprints.patrons import bp, ending_holds
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.responses import choice_arg, paginate
from skoufas_web.messages import Refusal
from skoufas_web.models.patrons import Patron
from skoufas_web.services.accounts import many as work
from skoufas_web.services.common.language import current as current_language
from skoufas_web.services.patrons import fees, finding
from skoufas_web.services.rules import names, table

TASKS: dict[work.Task, Any] = {
    "move": _l("Move to the group"),
    "renew": _l("Renew their cards"),
    "print": _l("Print their cards"),
    "close": _l("Close their accounts"),
    "erase": _l("Delete them for good"),
}


@bp.route("/many", methods=["GET", "POST"])
@staff
def many() -> ResponseReturnValue:
    if request.method == "POST":
        return _preview_or_do()
    groups, show = names.listed("patron_group"), choice_arg("show", finding.GROUPS)
    within = choice_arg("group", groups)
    page = paginate(finding.listing(show, current_language(), within), work.MOST)
    return render_template("patrons/many.html", page=page, groups=groups, within=within, group=show, tasks=TASKS)


def _preview_or_do() -> ResponseReturnValue:
    task = next((one for one in TASKS if one == request.form.get("task")), None) or abort(400)
    if task == "erase" and not current_user.is_admin:
        abort(403)
    patrons = work.load([int(one) for one in request.form.getlist("patron") if re.fullmatch("[0-9]{1,9}", one)])
    if not patrons:
        raise Refusal("Tick at least one patron.")
    typed = " ".join(request.form.get("to", "").split()) if task == "move" else ""
    if task == "move" and not typed:
        raise Refusal("Name the group that they move to.")
    to = names.spellings("patron_group", [typed])[typed]
    facts: dict[str, Any] = {"task": task, "label": TASKS[task], "to": to}
    if request.form.get("sure") and task != "print":
        ids = [patron.id for patron in patrons]
        with ending_holds(*patrons if task in ("close", "erase") else ()):
            reasons = work.do(task, patrons, to)
        flash(_("Done for %(done)s of %(count)s patrons.", done=len(ids) - len(reasons), count=len(ids)))
        ids = [*reasons, *(int(one) for one in request.form.getlist("left") if re.fullmatch("[0-9]{1,9}", one))]
        if not (left := work.load(ids)):
            return redirect(url_for(".index", group=to or None))
        reasons = work.left_out(task, left) | reasons
        return render_template("patrons/many_preview.html", ready=[], left=left, reasons=reasons, done=True, **facts)
    reasons = work.left_out(task, patrons)
    ready, left = ([one for one in patrons if (one.id in reasons) == is_left] for is_left in (False, True))
    facts |= _about_group(to, ready) if task == "move" else {}
    facts["fees"] = sum(map(fees.due, ready)) if task == "renew" else 0
    return render_template("patrons/many_preview.html", ready=ready, left=left, reasons=reasons, **facts)


def _about_group(to: str, moving: list[Patron]) -> dict[str, Any]:
    """Two classes that are mixed cannot be told apart again, and a new group has none of the old one's rules."""
    ruled = {rule.patron_group for rule in table.stored().values()} - {""}
    return {
        "there": table.members("patron_group").get(to, 0) - sum(patron.group == to for patron in moving),
        "loses_rules": to not in ruled and any(patron.group in ruled for patron in moving),
    }
