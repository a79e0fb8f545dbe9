"""A form for editing something that another person may be editing too. See services.common.edits."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from flask import request
from flask_babel import gettext as _
from markupsafe import Markup
from wtforms import HiddenField, SelectField, StringField
from wtforms.widgets import TextArea, TextInput

from skoufas_web import limits
from skoufas_web.blueprints.shared.forms import Form, text_field
from skoufas_web.services.common import edits, language


def _line_widget(field: StringField, **attributes: Any) -> Markup:
    """A one-line box would drop the line breaks that an imported value may have."""
    widget = TextArea() if any(end in (field.data or "") for end in "\r\n") else TextInput()
    return widget(field, **attributes)


def line_field(label: Any, suggest: str = "", **options: Any) -> Any:
    """One line of any length that an import can bring, with suggestions of the kind `suggest`."""
    attributes = {"data-suggest": suggest} if suggest else None
    return text_field(label, most=limits.CELL_CHARACTERS, widget=_line_widget, render_kw=attributes, **options)


class EditForm(Form):
    seen = HiddenField()

    @classmethod
    def of(cls, values: edits.Values) -> Self:
        """The form as it was posted, or else filled with the values."""
        if request.method == "POST":
            return cls()
        form = cls(data=values)
        form._remember(edits.marks(values))
        return form

    def marks(self) -> edits.Marks:
        return dict(pair.partition(":")[::2] for pair in (self.seen.data or "").split())

    def _remember(self, marks: edits.Marks) -> None:
        self.seen.data = " ".join(f"{name}:{mark}" for name, mark in marks.items())

    @contextmanager
    def showing_refusals(self) -> Iterator[None]:
        """After a clash the form has seen the other person's values, so that saving again replaces them."""
        with super().showing_refusals():
            try:
                yield
            except edits.Clash as clash:
                self._remember(self.marks() | edits.marks(clash.theirs))
                for name, value in clash.theirs.items():
                    text = self._in_words(name, value)
                    said = _("They saved: %(value)s", value=text) if text else _("They left this empty.")
                    self[name].errors = [said]
                raise

    def _in_words(self, name: str, value: Any) -> str:
        field = self[name]
        if hasattr(field, "in_words"):
            return str(field.in_words(value))
        if isinstance(field, SelectField):
            return next(str(choice.label) for choice in field.iter_choices() if choice.value == value)
        if name.endswith("_cents"):
            return language.money(value)
        return "" if value is None or value is False else _("Yes") if value is True else language.show(value)
