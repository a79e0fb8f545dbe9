"""The one page of the rules: the table, its groups and types, and what it would do with a loan."""

from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms import BooleanField
from wtforms.validators import NumberRange

from skoufas_web import limits
from skoufas_web.blueprints.shared.access import admin
from skoufas_web.blueprints.shared.forms import Form, date_field, integer_field, money_field, text_field
from skoufas_web.blueprints.shared.responses import download, int_arg, search_arg
from skoufas_web.formats.own import rules as rule_sheet
from skoufas_web.formats.records import RuleData
from skoufas_web.messages import Refusal
from skoufas_web.services.circulation import forecast
from skoufas_web.services.rules import names, table

bp = Blueprint("rules", __name__, url_prefix="/rules")


def _count(label: Any, **options: Any) -> Any:
    return integer_field(label, most=rule_sheet.MOST, **options)


def _amount(label: Any, **options: Any) -> Any:
    check = NumberRange(0, limits.CENTS, message=_l("Type an amount such as 12.50, below 1000."))
    return money_field(label, validators=[check], **options)


class RuleForm(Form):
    patron_group = text_field(_l("Group"), most=names.LONGEST, description=_l("Empty: any. A new name adds it."))
    copy_type = text_field(_l("Loan type"), most=names.LONGEST, description=_l("Empty: any. A new name adds it."))
    loan_days = _count(_l("Loan days"), description=_l("0: not for loan."))
    renewals = _count(_l("Renewals"))
    loans_per_patron = _count(_l("Loans per patron"), description=_l("With a type, loans of that type."))
    fine_per_day_cents = _amount(_l("Fine per day"))
    fine_cap_cents = _amount(_l("Fine at most"), description=_l("0: no cap."))
    last_day = date_field(_l("Last day"), description=_l("No loan is due later, as at the end of term."))
    fee_cents = _amount(_l("Yearly fee"), description=_l("Only in a row with no type."))
    no_holds = BooleanField(_l("Takes no holds"))


class NameForm(Form):
    old = text_field("", required=True, most=names.LONGEST)
    new = text_field("", most=names.LONGEST)


@bp.route("", methods=["GET", "POST"])
@admin
def index() -> ResponseReturnValue:
    """`row` is the rule that the form edits."""
    rules, row = table.stored(), int_arg("row")
    form = RuleForm(data=rules[row]._asdict() if row in rules and request.method == "GET" else None)
    if form.validate_on_submit():
        with form.showing_refusals():
            table.save(RuleData(**form.values()), row)
            return _done(_("The rule is saved. Loans that are out keep their terms."))
    who, what = search_arg("who"), search_arg("what")
    return render_template(
        "rules/index.html",
        rules=rules,
        label=table.label,
        row=row if row in rules else None,
        form=form,
        members={kind: table.members(kind) for kind in names.MEMBERS},
        who=who,
        what=what,
        answer=forecast.for_typed(who, what) if "who" in request.args else None,
    )


@bp.post("/<int:rule_id>/delete")
@admin
def delete(rule_id: int) -> ResponseReturnValue:
    table.delete(rule_id)
    return _done(_("The rule is deleted."))


@bp.post("/rename")
@admin
def rename() -> ResponseReturnValue:
    form = NameForm()
    if not form.validate():
        raise Refusal("A group or a loan type has at most %(most)s characters.", most=names.LONGEST)
    table.rename("copy_type" if request.form.get("kind") == "copy_type" else "patron_group", **form.values())
    return _done(_("The name is changed.") if form.new.data else _("The name is removed."))


@bp.get("/rules.csv")
@admin
def sheet() -> ResponseReturnValue:
    return download(rule_sheet.write(table.rows()), "rules.csv", "text/csv")


def _done(text: str) -> ResponseReturnValue:
    flash(text)
    return redirect(url_for(".index"))
