"""Notices, for staff: who must be phoned or written to, their letters, and how mail is doing."""

import wtforms
from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_babel import ngettext

from skoufas_web import limits
from skoufas_web.blueprints.shared.access import admin, staff
from skoufas_web.blueprints.shared.forms import Form, text_field
from skoufas_web.blueprints.shared.responses import int_arg
from skoufas_web.services.common import paging, settings
from skoufas_web.services.notices import mail, owed, sending, wording

bp = Blueprint("notices", __name__, url_prefix="/notices")

PAGE_SIZE = 50


class TestForm(Form):
    address = text_field(_l("Send a test to"), required=True, kind=wtforms.EmailField)


@bp.get("")
@staff
def index() -> ResponseReturnValue:
    return _page(TestForm(address=settings.current().smtp_sender))


def _page(form: TestForm) -> str:
    outbox, whole = sending.outbox(), request.args.get("format") == "print"
    page = paging.of(outbox.by_hand, int_arg("page"), limits.ROWS if whole else PAGE_SIZE)
    return render_template(
        "notices/index.html",
        outbox=outbox,
        letters=page.items,
        page=page,
        whole=whole,
        latest=sending.latest(15),
        mail_is_set_up=mail.is_set_up(),
        wording=wording,
        form=form,
    )


@bp.get("/letters")
@staff
def letters() -> ResponseReturnValue:
    """All that can be posted, or one patron's, which can also be handed over."""
    patron_id = int_arg("patron")
    waiting = owed.letters(patron_id) if patron_id else sending.outbox().by_hand
    printed = [letter for letter in waiting if patron_id or letter.post.at]
    return render_template(
        "notices/letters.html",
        letters=[(letter.post, wording.compose(letter, letter.post)) for letter in printed],
        keys=[item.key for letter in printed for item in letter.items],
        unaddressed=len(waiting) - len(printed),
    )


@bp.post("/done")
@staff
def done() -> ResponseReturnValue:
    if told := sending.mark_done(set(request.form.get("keys", "").split()), request.form.get("how", "")):
        flash(ngettext("%(num)s patron is marked as told.", "%(num)s patrons are marked as told.", told))
    else:
        flash(_("These notices were already done, or are no longer needed."), "warning")
    return redirect(url_for(".index"))


@bp.post("/send")
@staff
def send() -> ResponseReturnValue:
    sent, failed = sending.send_due(even_refused=True)
    if sent:
        flash(ngettext("%(num)s message was sent.", "%(num)s messages were sent.", sent))
    if failed:
        flash(ngettext("%(num)s message could not be sent.", "%(num)s messages could not be sent.", failed), "error")
    if not sent and not failed:
        flash(_("No message was waiting."))
    return redirect(url_for(".index"))


@bp.post("/test")
@admin
def test() -> ResponseReturnValue:
    form = TestForm()
    if form.validate_on_submit():
        with form.showing_refusals():
            sending.send_test(form.address.data)
            flash(_("The mail server took the test message. Look for it at %(address)s.", address=form.address.data))
            return redirect(url_for(".index"))
    return _page(form)
