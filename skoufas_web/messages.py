"""Words for the user that are made far from any request, and translated where they are shown."""

from collections.abc import Callable
from datetime import date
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
        return {"text": self.text, "values": {name: _stored(value) for name, value in self.values.items()}}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Message":
        return cls(stored["text"], **{name: _restored(value) for name, value in stored["values"].items()})


def _stored(value: Any) -> Any:
    """Money and days stay what they are, to be written in the language of whoever reads them."""
    if isinstance(value, Money):
        return {"cents": int(value)}
    if type(value) is date:
        return {"day": value.isoformat()}
    return value.to_json() if isinstance(value, Message) else str(value)


def _restored(value: Any) -> Any:
    match value:
        case {"cents": cents}:
            return Money(cents)
        case {"day": day}:
            return date.fromisoformat(day)
    return Message.from_json(value) if isinstance(value, dict) else value


class Refusal(Exception):
    """Something cannot be done, nothing has changed, and the message says why.

    `code` names the refusal for callers and tests. `field` is the form field that it should stand beside.
    """

    def __init__(self, text: str, /, *, code: str = "", field: str = "", **values: Any) -> None:
        self.message, self.code, self.field = Message(text, **values), code, field
        super().__init__(str(self.message))
