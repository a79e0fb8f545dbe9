"""The forms for a patron's and a proxy's details."""

from typing import Any

from flask_babel import lazy_gettext as _l
from wtforms import BooleanField, RadioField, TelField, TextAreaField
from wtforms.validators import InputRequired, Regexp

from skoufas_web import limits
from skoufas_web.blueprints.shared.forms import Form, date_field, text_field
from skoufas_web.blueprints.shared.name_field import NameField
from skoufas_web.services.patrons.proxies import Person


def _phone_field(label: Any, required: bool = False) -> Any:
    check = Regexp(r"$|(\D*\d){3}", message=_l("A phone number needs digits."))
    return text_field(label, required=required, kind=TelField, validators=[check])


def _email_field(label: Any) -> Any:
    check = Regexp(r"$|[^\s@,;<>]+@[^\s@,;<>]+\.\w+$", message=_l("Type an address such as name@example.org."))
    return text_field(label, validators=[check], render_kw={"inputmode": "email"})


class DetailsForm(Form):
    first_name = text_field(_l("First name"), required=True)
    middle_name = text_field(_l("Middle name"))
    last_name = text_field(_l("Last name"), required=True)
    birthdate = date_field(_l("Birth date"), required=True)
    phone = _phone_field(_l("Phone"), required=True)
    email = _email_field(_l("E-mail"))
    address = text_field(_l("Address"), required=True)
    city = text_field(_l("City"), required=True)
    province = text_field(_l("Province"), required=True)
    postal_code = text_field(_l("Postal code"))
    id_type = text_field(_l("Identity document"), description=_l("Its type, such as identity card or passport."))
    id_number = text_field(_l("Document number"))
    enrolled_on = date_field(_l("Date enrolled"))
    group = NameField(_l("Group"), "patron_group")
    warning = text_field(_l("Warning at the desk"), most=500)
    notes = text_field(_l("Notes for staff"), kind=TextAreaField, most=limits.CELL_CHARACTERS)


DETAILS = DetailsForm.labels()


class RegistrationForm(DetailsForm):
    guardian_card = text_field(
        _l("Guardian’s card or name"), description=_l("If the guardian is a patron, this is enough.")
    )
    guardian_name = text_field(_l("Guardian’s name"))
    guardian_phone = _phone_field(_l("Guardian’s phone"))
    guardian_email = _email_field(_l("Guardian’s e-mail"))
    guardian_birthdate = date_field(_l("Guardian’s birth date"))


class RequestForm(Form):
    """A change to a patron's proxies. The service checks who asks."""

    requested_by = RadioField(_l("The guardian who asks for this change"), coerce=int, validate_choice=False)
    guardian = BooleanField(_l("This person is the patron’s guardian"))


class ProxyForm(RequestForm):
    name = text_field(_l("Name"), required=True)
    phone = _phone_field(_l("Phone"), required=True)
    email = _email_field(_l("E-mail"))
    birthdate = date_field(_l("Birth date"), required=True)

    def person(self) -> Person:
        return Person(self.name.data, self.phone.data, self.email.data, self.birthdate.data)


class BlockForm(Form):
    reason = text_field(_l("Reason for the block"), required=True, most=500)


class EraseForm(Form):
    sure = BooleanField(_l("I understand that this cannot be undone"), [InputRequired()])
