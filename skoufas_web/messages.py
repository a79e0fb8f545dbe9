"""Words for the user that are made far from any request, and translated where they are shown."""

from collections.abc import Callable
from typing import Any


def N_(text: str) -> str:
    """Mark a text for translation without translating it yet."""
    return text


class Money(int):
    """Cents, as a placeholder's value."""

    def __str__(self) -> str:
        return f"{self / 100:.2f}"


class Message:
    """An English text with `%(name)s` placeholders, and their values: text, numbers, dates, Money or Messages."""

    __slots__ = ("text", "values")

    def __init__(self, text: str, /, **values: Any) -> None:
        self.text, self.values = text, values

    def render(self, translate: Callable[[str], str] = str, show: Callable[[object], str] = str) -> str:
        values = {k: v.render(translate, show) if isinstance(v, Message) else show(v) for k, v in self.values.items()}
        return translate(self.text) % values

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return f"Message({str(self)!r})"

    def to_json(self) -> dict[str, Any]:
        values = {k: v.to_json() if isinstance(v, Message) else str(v) for k, v in self.values.items()}
        return {"text": self.text, "values": values}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Message":
        values = {k: cls.from_json(v) if isinstance(v, dict) else v for k, v in stored["values"].items()}
        return cls(stored["text"], **values)


class Refusal(Exception):
    """Something cannot be done, nothing has changed, and the message says why.

    `code` names the refusal for callers and tests. `field` is the form field that it should stand beside.
    """

    def __init__(self, text: str, /, *, code: str = "", field: str = "", **values: Any) -> None:
        self.message, self.code, self.field = Message(text, **values), code, field
        super().__init__(str(self.message))
