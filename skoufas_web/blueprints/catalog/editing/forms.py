"""The catalog's forms. A record's fields are named as in services.catalog.editing.form_values."""

from typing import Any

from flask_babel import lazy_gettext as _l
from flask_wtf.file import FileField
from wtforms import BooleanField, SelectField, TextAreaField
from wtforms.validators import DataRequired

from skoufas_web import limits
from skoufas_web.blueprints.catalog.editing.fields import Column, LanguageField, RowsField, names_field
from skoufas_web.blueprints.shared.editing import EditForm, line_field
from skoufas_web.blueprints.shared.forms import Form, choices, integer_field, money_field, text_field
from skoufas_web.blueprints.shared.name_field import NameField
from skoufas_web.services.holdings.copies import AT_ONCE

ROLES = {
    "author": _l("Author"),
    "translator": _l("Translator"),
    "curator": _l("Curator"),
    "illustrator": _l("Illustrator"),
    "donor": _l("Donor"),
    "other": _l("Other"),
}
RELATIONS = {
    "same": _l("The same book"),
    "omnibus": _l("Omnibus"),
    "support": _l("Supporting material"),
    "translated": _l("Another language, or similar"),
}
FILE_KINDS = {"document": _l("PDF"), "thumbnail": _l("Cover picture"), "audio": _l("Recording"), "video": _l("Video")}
ACCESS = {
    "": _l("Not stated: the cover is open to all, the rest needs a sign-in"),
    "full": _l("Full: open to all"),
    "limited": _l("Limited: needs a sign-in"),
    "unavailable": _l("Unavailable: shown to no one, not even the cover"),
}


def _long_field(label: Any) -> Any:
    return text_field(label, most=limits.CELL_CHARACTERS, kind=TextAreaField, render_kw={"rows": 2})


def _year_field() -> Any:
    return integer_field(_l("Year"), least=-9999, most=9999)


def _language_field() -> Any:
    return LanguageField(_l("Original language"), render_kw={"data-suggest": "language"})


def _entry_numbers_field() -> Any:
    return text_field(_l("Entry numbers"), most=2000, description=_l("Such as 501, 502 or 501-504."))


class RecordForm(EditForm):
    title = line_field(_l("Title"))
    subtitle = line_field(_l("Subtitle"))
    credits = RowsField(
        _l("Authors and other people"),
        [
            Column("name", _l("Surname, name"), "person"),
            Column("role", _l("Role"), choices=ROLES),
            Column("wording", _l("The role in words")),
        ],
    )
    isbn = line_field(_l("ISBN"))
    year = _year_field()
    pages = integer_field(_l("Number of pages"))
    call_number = line_field(_l("Call number"))
    publisher = names_field(_l("Publisher"), "publisher")
    place = names_field(_l("Place of publication"), "place")
    language = names_field(_l("Language"), "language")
    topic = names_field(_l("Topics"), "topic")
    cover = FileField(_l("Cover picture"), render_kw={"accept": "image/*"})
    as_printed = BooleanField(_l("The book prints the number this way: keep it"))
    different = BooleanField(_l("This is a different book: save it all the same"))
    unusual = BooleanField(_l("Yes, that is right: keep it"))

    translated_title = line_field(_l("Translated title"))
    edition = line_field(_l("Edition"))
    physical_type = line_field(_l("Physical type"), description=_l("Such as book, journal or poster."))
    pages_text = line_field(_l("Pages, as printed"))
    volumes = line_field(_l("Volumes"))
    price_cents = money_field(_l("Price"))
    series = names_field(_l("Series"), "series")
    series_number = line_field(_l("Number in the series"))
    collection = names_field(_l("Collection"), "collection")
    programme = line_field(_l("Programme or partner"))
    material = line_field(_l("Accompanying material"))
    has_cd = BooleanField(_l("With a CD"))
    has_dvd = BooleanField(_l("With a DVD"))
    offprint = BooleanField(_l("Offprint"))

    work_title = line_field(_l("Work"), "work")
    work_genre = line_field(_l("Genre of the work"), "genre")
    work_original_language = _language_field()
    writings = RowsField(
        _l("Writings in this edition"),
        [
            Column("title", _l("Title"), "writing"),
            Column("year", _l("Year")),
            Column("authors", _l("Authors"), "people"),
        ],
        description=_l("Stories, poems or essays. Put a semicolon between authors."),
    )

    description = _long_field(_l("Description"))
    toc = _long_field(_l("Table of contents"))
    notes = _long_field(_l("Notes"))
    notes_issue = _long_field(_l("Notes on the issue"))
    notes_content = _long_field(_l("Notes on the content"))
    contact = _long_field(_l("Contact"))

    genre = names_field(_l("Genre"), "genre")
    subgenre = names_field(_l("Sub-genre"), "subgenre")
    type = names_field(_l("Type"), "type")
    purpose = names_field(_l("Purpose"), "purpose")
    theme = names_field(_l("Themes and uses"), "theme")
    level = names_field(_l("Learner level"), "level")
    island = names_field(_l("Island"), "island")
    state = names_field(_l("State"), "state")
    vla_standard = line_field(_l("VLA standard"))
    vla_benchmark = line_field(_l("VLA benchmark"))

    access = SelectField(_l("Who may open the files"), choices=choices(ACCESS), default="")
    files = RowsField(
        _l("Files and links"),
        [
            Column("kind", _l("Kind"), choices=FILE_KINDS),
            Column("name", _l("File name")),
            Column("url", _l("Link")),
            Column("source", _l("Where it is from")),
            Column("version", _l("Version"), choices={"": _l("Main"), "yes": _l("Alternative")}),
        ],
        description=_l("Give a file's name here and upload it under Digital files, or give a link."),
    )

    internal_id = line_field(_l("ID"), description=_l("Left empty, it is chosen for you."))
    palm_code = line_field(_l("PALM code"))
    issn = line_field(_l("ISSN"))
    ean = line_field(_l("EAN"))
    relations = RowsField(
        _l("Related books"), [Column("kind", _l("Kind"), choices=RELATIONS), Column("code", _l("ID or shared code"))]
    )
    references = RowsField(
        _l("In other libraries"),
        [
            Column("library", _l("Library")),
            Column("reference", _l("Reference")),
            Column("url", _l("Link")),
            Column("call_number", _l("Call number")),
            Column("note", _l("Note")),
        ],
    )
    extras = RowsField(_l("Extra fields"), [Column("name", _l("Name of the field")), Column("value", _l("Value"))])


class NewRecordForm(RecordForm):
    count = integer_field(_l("Number of copies"), most=AT_ONCE, default=1, description=_l("0 for a digital book."))
    entry_numbers = _entry_numbers_field()
    cost_cents = money_field(_l("Cost of each"))


class CopiesForm(Form):
    count = integer_field(_l("Number of copies"), required=True, least=1, most=AT_ONCE, default=1)
    entry_numbers = _entry_numbers_field()
    cost_cents = money_field(_l("Cost of each"))
    call_number = text_field(_l("Call number"), description=_l("Only if it differs from the record's."))
    location = text_field(_l("Location"), description=_l("A room or a branch."))
    note = text_field(_l("Note"), most=2000)
    type = NameField(_l("Loan type"), "copy_type")
    volume = text_field(_l("Volume or issue"))
    not_for_loan = BooleanField(_l("For use in the library"))


class PersonForm(EditForm):
    surname = line_field(_l("Surname, or the organisation's name"), required=True)
    given = line_field(_l("First name"))
    middle = line_field(_l("Middle name"))
    nationality = line_field(_l("Nationality"))
    organisation = BooleanField(_l("This is an organisation"))


class HeadingForm(EditForm):
    name = line_field(_l("Name"), required=True)


class PublisherForm(HeadingForm):
    parent = line_field(_l("Town or city"), "place")
    country = line_field(_l("Country"))


class PlaceForm(HeadingForm):
    country = line_field(_l("Country"))


class IslandForm(HeadingForm):
    parent = line_field(_l("State"), "state")


class LanguageForm(EditForm):
    name = LanguageField(_l("Language"), [DataRequired()], render_kw={"data-suggest": "language"})


class WorkForm(EditForm):
    title = line_field(_l("Title"), required=True)
    genre = line_field(_l("Genre"), "genre")
    original_language = _language_field()


class WritingForm(EditForm):
    title = line_field(_l("Title"), required=True)
    year = _year_field()
    authors = names_field(_l("Authors"), "person")
