"""Fields that only the catalog's forms need: a list of rows, and a language."""

from collections.abc import Mapping
from itertools import zip_longest
from typing import Any, NamedTuple

from flask_babel import gettext as _
from wtforms import Field, StringField, ValidationError

from skoufas_web import limits
from skoufas_web.formats.values.languages import language_code
from skoufas_web.services.catalog.editing.suggestions import language_text
from skoufas_web.services.common import language
from skoufas_web.services.common.edits import as_posted


class Column(NamedTuple):
    name: str
    label: Any
    suggest: str = ""
    choices: Mapping[str, Any] | None = None

    def read(self, typed: str) -> str:
        if self.choices:
            return typed if typed in self.choices else next(iter(self.choices))
        return (language_code(typed) or typed) if self.suggest == "language" else typed

    def show(self, value: str) -> str:
        return language_text(value, language.current()) if self.suggest == "language" else value


class RowsField(Field):
    """Its data is a list of tuples of text. Each column posts one value per row, under `field-column`."""

    data: list[tuple[str, ...]]

    def __init__(self, label: Any, columns: list[Column], **options: Any) -> None:
        super().__init__(label, **options)
        self.columns = columns

    def process(self, formdata: Any, data: Any = None, extra_filters: Any = None) -> None:
        self.process_errors: list[str] = []
        if formdata is None:
            self.data = data if isinstance(data, list) else []
            return
        posted = zip_longest(*(formdata.getlist(f"{self.name}-{column.name}") for column in self.columns), fillvalue="")
        rows = [[*zip(self.columns, as_posted(row), strict=True)] for row in posted]
        filled = [row for row in rows if any(cell for column, cell in row if not column.choices)]
        self.data = [tuple(column.read(cell) for column, cell in row) for row in filled]

    def pre_validate(self, form: Any) -> None:
        if any(len(cell) > limits.CELL_CHARACTERS for row in self.data for cell in row):
            raise ValidationError(_("A value may have up to %(most)s characters.", most=limits.CELL_CHARACTERS))

    def in_words(self, rows: list[tuple[str, ...]]) -> str:
        def words(row: tuple[str, ...]) -> str:
            cells = zip(self.columns, row, strict=True)
            return ", ".join(str(one.choices[cell]) if one.choices else one.show(cell) for one, cell in cells if cell)

        return " · ".join(map(words, rows))


def names_field(label: Any, kind: str, **options: Any) -> Any:
    return RowsField(label, [Column("name", label, kind)], **options)


class LanguageField(StringField):
    """Shows a language's name and holds its code. One that is not known stays as typed."""

    def _value(self) -> str:
        return self.in_words(self.data or "")

    def in_words(self, code: str) -> str:
        return language_text(code, language.current())

    def process_formdata(self, valuelist: list[str]) -> None:
        typed = valuelist[0].strip() if valuelist else ""
        self.data = language_code(typed) or typed
