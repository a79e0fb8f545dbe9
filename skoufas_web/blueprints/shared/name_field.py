"""A choice among the library's patron groups or loan types."""

from typing import Any

from wtforms import SelectField

from skoufas_web.blueprints.shared.forms import choices
from skoufas_web.services.rules import names


class NameField(SelectField):
    """A page leaves it out unless it is `in_use`, so a library that has no such names never sees it."""

    def __init__(self, label: Any, kind: names.Kind, **options: Any) -> None:
        listed = names.listed(kind)
        super().__init__(label, choices=choices({name: name for name in ("", *listed)}), default="", **options)
        self.in_use = bool(listed)
