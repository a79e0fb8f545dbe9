"""What the launcher has to say when there is no server to say it: a file that the browser opens."""

import sys
import tempfile
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from html import escape
from pathlib import Path

from skoufas_web import instance
from skoufas_web.cli import explain
from skoufas_web.messages import Message
from skoufas_web.models.database import cause
from skoufas_web.services.common import language

_PAGE = """<!doctype html>
<meta charset="utf-8">
<title>Skoufas</title>
<style>
body { max-width: 40rem; margin: 3rem auto; padding: 0 1rem; font: 1.1rem/1.5 system-ui; overflow-wrap: anywhere; }
h1 { color: #17566b; font-size: 1.5rem; } section + section { margin-top: 2rem; border-top: 1px solid #ccc; }
</style>
"""


def has_no_console() -> bool:
    return Path(sys.executable).stem.lower() == "pythonw"


def reason(error: Exception) -> Message:
    fault = f"{type(error).__name__}: {cause(error)}"
    return explain(error) or Message("Skoufas has a fault: %(fault)s", fault=fault)


@contextmanager
def showing_failure(*, always: bool) -> Iterator[None]:
    """The failure goes on to end the command as any other does."""
    try:
        yield
    except Exception as error:
        if always or has_no_console():
            show(
                Message("That did not work"),
                reason(error),
                Message("The library and its log are in %(folder)s.", folder=str(instance.default_folder())),
            )
        raise


def show(heading: Message, *paragraphs: Message) -> None:
    """In every language, since the library's own may be out of reach."""
    sections = []
    for code in language.LANGUAGES:
        title, *texts = (escape(language.say_in(code, one)) for one in (heading, *paragraphs))
        sections.append(
            f'<section lang="{code}"><h1>{title}</h1>{"".join(f"<p>{text}</p>" for text in texts)}</section>'
        )
    with suppress(OSError):
        with tempfile.NamedTemporaryFile(
            "w", encoding="utf-8", prefix="skoufas-", suffix=".html", delete=False
        ) as file:
            file.write(_PAGE + "\n".join(sections))
        # Windows opens a plain path, whose Greek letters then need no escaping.
        webbrowser.open(file.name if sys.platform == "win32" else Path(file.name).as_uri())
