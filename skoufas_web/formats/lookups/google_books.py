"""Google Books' reply to a search for volumes."""

import re
from typing import Any

from skoufas_web.formats.lookups import found
from skoufas_web.formats.lookups.found import Found, text, texts
from skoufas_web.formats.records import BookData
from skoufas_web.messages import Refusal


def read(reply: bytes) -> list[Found]:
    answer = found.json_object(reply)
    if "error" in answer:
        words = [text(answer, "error", "message"), text(answer, "error", "errors", "reason")]
        raise Refusal("It says: %(words)s", code="diagnostic", words=": ".join(filter(None, words))[:200])
    if "totalItems" not in answer:
        raise found.unreadable()
    return [_volume(found.at(item, "volumeInfo"), text(item, "id")) for item in found.at(answer, "items")]


def _volume(info: Any, id_: str) -> Found:
    book = BookData(
        title=text(info, "title"),
        subtitle=text(info, "subtitle"),
        year=found.year(text(info, "publishedDate")),
        pages=found.count(text(info, "pageCount")),
        description=text(info, "description"),
        credits=found.authors(texts(info, "authors")),
        headings=[
            *found.headings("publisher", texts(info, "publisher")),
            *found.headings("topic", texts(info, "categories")),
            *found.headings("language", [text(info, "language").partition("-")[0]]),
        ],
    )
    has_cover = found.at(info, "imageLinks") and re.fullmatch(r"[A-Za-z0-9_-]{1,40}", id_)
    return Found(book, found.isbns(texts(info, "industryIdentifiers", "identifier")), id_ if has_cover else "")
