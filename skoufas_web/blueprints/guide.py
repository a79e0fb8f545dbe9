"""The illustrated guide, whose chapters are Markdown files in static/guide/. Nothing here may need the database."""

import functools

import flask_babel
from flask import Blueprint, abort, current_app, request, url_for
from flask.typing import ResponseReturnValue
from flask_login import current_user
from markdown_it import MarkdownIt

from skoufas_web.blueprints.shared.access import public
from skoufas_web.blueprints.shared.templating import STATIC, static
from skoufas_web.services.common import language

bp = Blueprint("guide", __name__)

FOR_READERS = "readers"
# The staff's chapters in order, each with the blueprints that it explains. Any other page gets the day at the desk.
FOR_STAFF = {
    "first-day": ("setup", "imports", "settings", "users", "rules", "network", "old_labels"),
    "desk": (),
    "books": ("adding", "catalog_editing", "copies", "labels", "sources", "offers", "files"),
    "computer-dies": ("backups", "restore"),
}
BEFORE_SIGN_IN = ("setup", "restore")


@bp.app_template_global()
def help_url(name: str = "") -> str:
    """The chapter of that name, or else the one that fits this page and its reader."""
    if not name and (request.blueprint in BEFORE_SIGN_IN or current_user.is_staff):
        name = next((name for name, explains in FOR_STAFF.items() if request.blueprint in explains), "desk")
    return url_for("guide.chapter", name=name or FOR_READERS, language=language.current())


@bp.get("/help")
@public
def chapter() -> ResponseReturnValue:
    name, code = request.args.get("name", FOR_READERS), request.args.get("language", "en")
    if name not in (FOR_READERS, *FOR_STAFF) or code not in language.LANGUAGES:
        abort(404)
    others = {other: _title(code, other) for other in FOR_STAFF} if name in FOR_STAFF else {}
    with flask_babel.force_locale(language.LOCALES[code]):
        template = current_app.jinja_env.get_template("guide/chapter.html")  # render_template asks who is signed in
        return template.render(name=name, title=_title(code, name), body=_html(code, name), chapters=others)


@functools.cache
def _source(code: str, name: str) -> str:
    return (STATIC / "guide" / code / f"{name}.md").read_text("utf-8")


def _title(code: str, name: str) -> str:
    return _source(code, name).splitlines()[0].removeprefix("# ")


def _html(code: str, name: str) -> str:
    """The files name pictures and chapters as their neighbours, so that they can also be read where they lie."""
    markdown = MarkdownIt("js-default")
    blocks = markdown.parse(_source(code, name))
    for part in (part for block in blocks for part in block.children or ()):
        if part.type == "image":
            part.attrs["src"] = static(f"guide/{code}/{part.attrs['src']}")
        elif part.type == "link_open":
            part.attrs["href"] = help_url(str(part.attrs["href"]).removesuffix(".md"))
    return markdown.renderer.render(blocks, markdown.options, {})
