"""Notices, for staff: who must be phoned or written to, their letters, and how mail is doing."""

from itertools import accumulate

import wtforms
from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from flask_babel import ngettext

from skoufas_web import limits
from skoufas_web.blueprints.shared.access import admin, staff
from skoufas_web.blueprints.shared.forms import Form, integer_field, text_field
from skoufas_web.blueprints.shared.responses import int_arg
from skoufas_web.blueprints.shared.streaming import long_page
from skoufas_web.services.common import paging, settings
from skoufas_web.services.notices import mail, owed, sending, steps, wording
from skoufas_web.services.notices.steps import Step

bp = Blueprint("notices", __name__, url_prefix="/notices")

PAGE_SIZE = 50


class TestForm(Form):
    address = text_field(_l("Send a test to"), required=True, kind=wtforms.EmailField)


class StepForm(Form):
    days = integer_field(
        _l("Days after the notice before"), least=1, most=365, description=_l("Empty: it is not sent.")
    )
    subject = text_field(_l("Subject line"))
    text = text_field(_l("Text"), most=4000, kind=wtforms.TextAreaField)

    @classmethod
    def of(cls, step: Step) -> "StepForm":
        subject, text = wording.usual(step.kind)
        form = cls(
            prefix=step.kind,
            meta={"csrf": False},
            days=step.days or None,
            subject=step.subject or subject,
            text=step.text or text,
        )
        if step.kind == steps.KINDS[0]:
            form.days.label.text, form.days.description = _("Days after the due date"), ""
        return form

    def step(self, kind: str) -> Step:
        """Words that are the usual ones are not kept, so that they go on following the library's language."""
        typed = zip((self.subject.data, self.text.data), wording.usual(kind), strict=True)
        return Step(kind, self.days.data or 0, *("" if own == usual else own for own, usual in typed))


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
    own = steps.listed()
    return long_page(
        "notices/letters.html",
        letters=((letter.post, wording.compose(letter, letter.post, own)) for letter in printed),
        keys=[item.key for letter in printed for item in letter.items],
        unaddressed=len(waiting) - len(printed),
    )


@bp.route("/overdue", methods=["GET", "POST"])
@admin
def overdue() -> ResponseReturnValue:
    """When the overdue notices go out and what they say, each beside its preview."""
    shown = steps.listed()
    forms = {step.kind: StepForm.of(step) for step in shown}
    if request.method == "POST" and not [form for form in forms.values() if not form.validate()]:
        shown = [form.step(kind) for kind, form in forms.items()]
        for before, step in zip([None, *shown], shown, strict=False):
            with forms[step.kind].showing_refusals():
                steps.check(step, before)
        if "preview" not in request.form and not any(form.errors for form in forms.values()):
            steps.save(shown)
            flash(_("The notices are saved."))
            return redirect(url_for(".overdue"))
    days_late = accumulate(step.days or 7 for step in shown)
    samples = map(wording.sample, shown, days_late)
    parts = list(zip(forms.values(), samples, strict=True))
    return render_template("notices/overdue.html", parts=parts, placeholders=steps.PLACEHOLDERS)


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
