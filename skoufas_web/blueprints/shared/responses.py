"""Kinds of answer that several blueprints give."""

from collections.abc import Container, Iterable, Iterator, Sequence
from typing import Any
from urllib.parse import quote

from flask import Response, redirect, stream_with_context, url_for
from flask_sqlalchemy.pagination import Pagination
from htmx_flask import request
from sqlalchemy import Select
from werkzeug import Response as Redirect

from skoufas_web import limits
from skoufas_web.models.database import db


def is_fragment() -> bool:
    """Whether htmx is asking for a part of the page."""
    return bool(request.htmx) and not request.htmx.history_restore_request


def local_url(url: str | None) -> str | None:
    """The path and query of a URL on this site; None for one that leads anywhere else."""
    path = (url or "").removeprefix(request.host_url.rstrip("/"))
    on_site = path.startswith("/") and not path.startswith("//") and "\\" not in path and path.isprintable()
    return path if on_site else None


def back(fallback: str | None = None) -> Redirect:
    """Return to the page that the request came from."""
    return redirect(local_url(request.referrer) or fallback or url_for("site.home"))


def int_arg(name: str) -> int | None:
    """A whole number from the query or the form, if it is one that the database can hold."""
    text = request.values.get(name, "").strip()
    return int(text) if text.isascii() and text.isdigit() and len(text) < 11 and int(text) <= limits.INTEGER else None


def search_arg(name: str = "q") -> str:
    """What was typed into a search box, cut to the longest query."""
    return request.args.get(name, "").strip()[: limits.QUERY_CHARACTERS]


def choice_arg(name: str, choices: Container[str], default: str = "") -> str:
    """A value from the query, if it is one of the choices."""
    value = request.args.get(name, "")
    return value if value in choices else default


def paginate(query: Select[Any], per_page: int = 50) -> Pagination:
    """The page of objects that `?page=` asks for. The `pager` macro links to the others."""
    return db.paginate(query, page=min(int_arg("page") or 1, limits.ROWS), per_page=per_page, error_out=False)


def download(chunks: Iterator[bytes], name: str, media_type: str) -> Response:
    """Stream a file. A generator that reads the database must do all its reading itself, not in the view."""
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}"}
    return Response(stream_with_context(chunks), mimetype=media_type, headers=headers)


def download_csv(rows: Iterable[Sequence[Any]], name: str) -> Response:
    from skoufas_web.formats.tables.sheets import write_csv

    return download(write_csv(rows), name, "text/csv")
