"""The base form, and fields that take only what the database can hold."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

import wtforms
from babel.numbers import get_decimal_symbol
from flask_babel import gettext as _
from flask_wtf import FlaskForm
from wtforms.fields.core import UnboundField
from wtforms.validators import DataRequired, InputRequired, Length, NumberRange, Optional

from skoufas_web import limits
from skoufas_web.formats.values.text import regular
from skoufas_web.messages import N_, Refusal
from skoufas_web.services.common import language


class _Messages:
    """WTForms' own messages, from our catalog: the Greek that it comes with has gaps. It fills in the placeholders."""

    IN_USE = (
        N_("This field is required."),
        N_("Field cannot be longer than %(max)d characters."),
        N_("Number must be between %(min)s and %(max)s."),
        N_("Not a valid integer value."),
        N_("Not a valid date value."),
        N_("Not a valid choice."),
        N_("Invalid Choice: could not coerce."),
        N_("Invalid choice(s): one or more data inputs could not be coerced."),
        N_("'%(value)s' is not a valid choice for this field."),
        N_("'%(value)s' are not valid choices for this field."),
    )

    def gettext(self, text: str) -> str:
        return language.say(text)

    def ngettext(self, one: str, many: str, count: int) -> str:
        return language.say(one if count == 1 else many)


class Form(FlaskForm):
    class Meta:
        def get_translations(self, form: wtforms.Form) -> _Messages:
            return _Messages()

    @classmethod
    def labels(cls) -> dict[str, Any]:
        """The label of each field that has one, by the field's name."""
        fields = {name: getattr(cls, name) for name in dir(cls)}
        return {name: field.args[0] for name, field in fields.items() if isinstance(field, UnboundField) and field.args}

    def values(self) -> dict[str, Any]:
        return {field.short_name: field.data for field in self if field.short_name != "csrf_token"}

    @contextmanager
    def showing_refusals(self) -> Iterator[None]:
        """Put a service's refusal beside its field, or above the form, and carry on after the block."""
        try:
            yield
        except Refusal as refusal:
            if refusal.field in self:
                self[refusal.field].errors = [*self[refusal.field].errors, language.say(refusal)]
            else:
                self.form_errors.append(language.say(refusal))


def choices(labels: Mapping[Any, Any]) -> list[wtforms.SelectChoice]:
    """A select's choices, from labels by value."""
    return [wtforms.SelectChoice(str(value), label) for value, label in labels.items()]


def _trimmed(value: str | None) -> str:
    return regular(value or "").strip().replace("\r\n", "\n")


def _presence(required: bool) -> Any:
    return InputRequired() if required else Optional()


def text_field(
    label: Any, *, required: bool = False, most: int = 200, kind: type = wtforms.StringField, **options: Any
) -> Any:
    """Trimmed text; `kind` may be TextAreaField, EmailField or TelField."""
    checks = [*([DataRequired()] if required else []), Length(max=most), *options.pop("validators", ())]
    return kind(label, checks, filters=[_trimmed], **options)


def integer_field(
    label: Any, *, required: bool = False, least: int = 0, most: int = limits.INTEGER, **options: Any
) -> Any:
    return _IntegerField(label, [_presence(required), NumberRange(least, most)], **options)


def date_field(label: Any, *, required: bool = False, **options: Any) -> Any:
    return _DateField(label, [_presence(required)], **options)


def money_field(label: Any, *, required: bool = False, **options: Any) -> Any:
    """Its data is cents. It takes a decimal point or a decimal comma."""
    checks = [_presence(required), *options.pop("validators", ())]
    return _MoneyField(label, checks, render_kw={"inputmode": "decimal"}, **options)


class _IntegerField(wtforms.IntegerField):
    def process_formdata(self, valuelist: list[str]) -> None:
        if valuelist and len(valuelist[0]) > 20:  # too large for NumberRange to compare
            raise ValueError(self.gettext("Not a valid integer value."))
        super().process_formdata(valuelist)


class _DateField(wtforms.DateField):
    def process_formdata(self, valuelist: list[str]) -> None:
        super().process_formdata(valuelist)
        if self.data and not limits.FIRST_DAY <= self.data <= limits.LAST_DAY:
            raise ValueError(self.gettext("Not a valid date value."))


class _MoneyField(wtforms.Field):
    widget = wtforms.widgets.TextInput()
    data: int | None

    def _value(self) -> str:
        if self.raw_data:
            return self.raw_data[0]
        point = get_decimal_symbol(language.current())
        return "" if self.data is None else f"{self.data // 100}{point}{self.data % 100:02}"

    def process_formdata(self, valuelist: list[str]) -> None:
        self.data = None
        if valuelist and (text := valuelist[0].strip().replace(",", ".")):
            if not re.fullmatch(r"[0-9]{1,6}(\.[0-9]{0,2})?|\.[0-9]{1,2}", text):
                raise ValueError(_("Type an amount such as 12.50."))
            self.data = int(Decimal(text) * 100)
