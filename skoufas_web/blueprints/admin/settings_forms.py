"""A form for each page of settings. Fields are named as in services.common.settings.Settings."""

import re
import zoneinfo
from datetime import date
from typing import Any

import wtforms
from babel import Locale, numbers
from flask_babel import gettext as _
from flask_babel import lazy_gettext as _l
from wtforms.validators import NumberRange

from skoufas_web import limits
from skoufas_web.blueprints.shared.forms import Form, choices, integer_field, money_field, text_field
from skoufas_web.services.common import language

CARD_EXPIRIES = {"today": _l("The day it is issued"), "birthday": _l("The patron's last birthday")}
ENCRYPTIONS = {"starttls": "STARTTLS", "tls": "TLS", "none": _l("No encryption")}


def _time_zones() -> list[wtforms.SelectChoice]:
    return choices({zone: zone.replace("_", " ") for zone in sorted(zoneinfo.available_timezones() - {"localtime"})})


def _currencies() -> list[wtforms.SelectChoice]:
    """Those in use today in some country."""
    locale = language.current()
    territories = [code for code in map(str, Locale(locale).territories) if code.isalpha()]
    codes = {code for territory in territories for code in numbers.get_territory_currencies(territory)}
    return choices({code: f"{code} · {numbers.get_currency_name(code, locale=locale)}" for code in sorted(codes)})


def _weekdays() -> list[wtforms.SelectChoice]:
    return choices(language.weekdays())


def _count(label: Any, least: int, most: int, description: Any = "") -> Any:
    return integer_field(label, required=True, least=least, most=most, description=description)


def _amount(label: Any, description: Any = "") -> Any:
    at_most = NumberRange(0, limits.CENTS, _l("The largest amount is 999.99."))
    return money_field(label, required=True, validators=[at_most], description=description)


class HolidaysField(wtforms.Field):
    """A day to a line, day first. Its data is as the setting stores it: `2027-04-30`, or `03-25` for every year."""

    widget = wtforms.widgets.TextArea()
    data: list[str]

    def _value(self) -> str:
        if self.raw_data:
            return self.raw_data[0]
        return "\n".join("/".join(reversed(day.split("-"))) for day in self.data or ())

    def process_formdata(self, valuelist: list[str]) -> None:
        self.data = sorted({self._day(text) for text in re.findall(r"[^\s,;]+", "".join(valuelist))})

    @staticmethod
    def _day(text: str) -> str:
        found = re.fullmatch(r"([0-9]{1,2})[./]([0-9]{1,2})(?:[./]([0-9]{4}))?", text)
        try:
            if not found:
                return date.fromisoformat(text).isoformat()
            day = date(int(found[3] or 2000), int(found[2]), int(found[1]))
        except ValueError:
            raise ValueError(_("“%(text)s” is not a day. Type 25/03, or 30/04/2027.", text=text[:40])) from None
        return day.isoformat() if found[3] else f"{day:%m-%d}"


class IdentityForm(Form):
    library_name = text_field(_l("Name of the library"), required=True, most=100)
    time_zone = wtforms.SelectField(_l("Time zone"), choices=_time_zones)
    currency = wtforms.SelectField(_l("Currency"), choices=_currencies)


class LibraryForm(IdentityForm):
    language = wtforms.SelectField(_l("Language of notices"), choices=choices(language.LANGUAGES))
    default_cost_cents = _amount(_l("Cost of a copy"), _l("For new copies that have none of their own."))
    racks = _count(_l("Racks"), 1, 9999)
    shelves = _count(_l("Shelves to a rack"), 1, 999)
    places = _count(_l("Places to a shelf"), 1, 999)


class LoansForm(Form):
    loan_days = _count(_l("Days of a loan"), 1, 3650)
    longest_loan_days = _count(_l("Days of the longest loan"), 1, 3650)
    renewals = _count(_l("Renewals of a loan"), 0, 99)
    loans_per_patron = _count(_l("Loans per patron"), 1, 9999)
    pickup_days = _count(_l("Days to pick up a hold"), 1, 365)
    desk_idle_seconds = _count(_l("Seconds until the desk closes a patron"), 5, 3600)
    fine_per_day_cents = _amount(_l("Fine per day"))
    fine_cap_cents = _amount(_l("Largest fine for one loan"))
    blocking_debt_cents = _amount(_l("Debt that blocks borrowing"), _l("0: no debt blocks."))
    count_running_fines = wtforms.BooleanField(_l("Count the fines of books that are still out towards that debt"))
    closed_weekdays = wtforms.SelectMultipleField(
        _l("Closed every week on"),
        choices=_weekdays,
        coerce=int,
        widget=wtforms.widgets.ListWidget(),
        option_widget=wtforms.widgets.CheckboxInput(),
    )
    holidays = HolidaysField(
        _l("Holidays"), description=_l("One to a line: 25/03 for every year, 30/04/2027 for one year.")
    )


class PatronsForm(Form):
    card_expiry_from = wtforms.SelectField(
        _l("A card is valid for a year from"),
        choices=choices(CARD_EXPIRIES),
    )
    adult_age = _count(_l("Age at which no guardian is needed"), 0, 30)
    self_service = wtforms.BooleanField(_l("Patrons may renew, and place and cancel holds, by themselves"))


class NoticesForm(Form):
    due_soon_days = _count(_l("Days before the due date to remind"), 0, 30)
    smtp_host = text_field(_l("Mail server (SMTP)"), description=_l("Leave it empty to print all notices."))
    smtp_port = _count(_l("Port"), 1, 65535)
    smtp_security = wtforms.SelectField(_l("Encryption"), choices=choices(ENCRYPTIONS))
    smtp_sender = text_field(_l("Sender's e-mail address"), kind=wtforms.EmailField)
    smtp_username = text_field(_l("User name"), render_kw={"autocomplete": "off"})
    smtp_password = wtforms.PasswordField(
        _l("Password"),
        description=_l("Leave it empty to keep the saved one."),
        render_kw={"autocomplete": "new-password"},
    )

    def validate_smtp_sender(self, field: wtforms.Field) -> None:
        if self.smtp_host.data and not re.fullmatch(r"[^\s@<>]+@[^\s@<>]+", field.data):
            raise wtforms.ValidationError(_("Type the address that notices come from."))

    def values(self) -> dict[str, Any]:
        values = super().values()
        if not values["smtp_password"]:
            del values["smtp_password"]
        return values


class DataForm(Form):
    idle_minutes = _count(_l("Idle minutes until sign-out"), 1, 10080)
    anonymise_after_days = _count(_l("Days until a returned loan becomes anonymous"), 0, 36500, _l("0: never."))
    backups_kept = _count(_l("Daily backups to keep"), 1, 3650)


class CodeForm(Form):
    kind = wtforms.SelectField(_l("Barcodes of"), choices=choices({"copy": _l("Copies"), "card": _l("Cards")}))
    code = text_field(_l("Library code"), required=True, most=4, description=_l("Four digits."))


class StatusForm(Form):
    code = text_field(_l("Code"), required=True, most=10)
    description = text_field(_l("Description"), required=True, most=40)
    away = wtforms.BooleanField(
        _l("Such a copy is away for a while, and can be held meanwhile"),
        description=_l("Otherwise it shows as for use in the library, and takes no hold."),
    )
