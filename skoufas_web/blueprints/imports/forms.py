"""The upload, and the options of a preview."""

from flask_babel import lazy_gettext as _l
from wtforms import BooleanField, MultipleFileField, SelectField

from skoufas_web.blueprints.shared.forms import Form, choices

_ENCODINGS = {
    "": _l("Detect it"),
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp737": _l("Greek, DOS (737)"),
    "cp869": _l("Greek, DOS (869)"),
    "cp1253": _l("Greek, Windows (1253)"),
    "iso8859-7": _l("Greek, ISO 8859-7"),
    "cp437": _l("Western, DOS (437)"),
    "cp850": _l("Western, DOS (850)"),
    "cp1252": _l("Western, Windows (1252)"),
    "cp1250": _l("Central European, Windows (1250)"),
    "cp1251": _l("Cyrillic, Windows (1251)"),
    "cp866": _l("Cyrillic, DOS (866)"),
    "koi8-r": _l("Cyrillic, KOI8-R"),
    "cp1256": _l("Arabic, Windows (1256)"),
    "gb18030": _l("Chinese, simplified (GBK)"),
    "cp950": _l("Chinese, traditional (Big5)"),
    "cp932": _l("Japanese (932)"),
    "cp949": _l("Korean (949)"),
}
_DATE_ORDERS = {"": _l("Detect it"), "dmy": _l("Day first"), "mdy": _l("Month first")}
_MODES = {
    "upsert": _l("New and known rows"),
    "create_only": _l("Only new rows"),
    "update_only": _l("Only known rows"),
}
_LINKS = {"replace": _l("Replace them with the file's"), "merge": _l("Keep them and add the file's")}


class UploadForm(Form):
    files = MultipleFileField(
        _l("Drop a file here, or choose one"),
        description=_l("If a DBF has a memo file (.dbt or .fpt) beside it, choose both."),
    )


class OptionsForm(Form):
    """The fields are named as in importing.options.Options."""

    mode = SelectField(_l("What to import"), choices=choices(_MODES), default="upsert")
    links = SelectField(_l("People and topics of a known record"), choices=choices(_LINKS), default="replace")
    encoding = SelectField(_l("Code page"), default="")
    date_order = SelectField(_l("Order of dates"), choices=choices(_DATE_ORDERS), default="")
    create_names = BooleanField(_l("Create people, collections, publishers and places that the catalog lacks"))
    strict = BooleanField(_l("Skip rows that break the rules of a PALM sheet"))
    keep_sensitive = BooleanField(_l("Keep ethnicity and sex"))

    def offer_encoding(self, encoding: str | None) -> None:
        """List the usual code pages, and the one that has been chosen in answer to a question."""
        self.encoding.choices = choices(
            _ENCODINGS | ({encoding: encoding} if encoding not in (None, *_ENCODINGS) else {})
        )
