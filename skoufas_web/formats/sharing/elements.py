"""Writing XML in which text stays text."""

import re

from markupsafe import Markup, escape

XSI = "http://www.w3.org/2001/XMLSchema-instance"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def element(name: str, /, *content: object, **attributes: object) -> Markup:
    """Content that is not Markup is escaped, and None is left out. An attribute's first `_` stands for a colon."""
    written = "".join(f' {key.replace("_", ":", 1)}="{escape(value)}"' for key, value in attributes.items())
    inner = "".join(escape(part) for part in content if part is not None)
    return Markup(f"<{name}{written}>{inner}</{name}>")


def texts(**values: object) -> Markup:
    """An element for each value that is not None."""
    return Markup().join(element(name, value) for name, value in values.items() if value is not None)


def document(root: Markup) -> str:
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + _NOT_XML.sub(" ", str(root)) + "\n"
