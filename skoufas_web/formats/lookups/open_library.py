"""Open Library's replies: from its books API, an edition's own page, and its search."""

import re
from typing import Any

from skoufas_web.formats.lookups import found
from skoufas_web.formats.lookups.found import Found, text, texts
from skoufas_web.formats.records import BookData


def read_books(reply: bytes) -> list[Found]:
    answer = found.json_object(reply)
    if "error" in answer:
        raise found.unreadable()
    return [_edition(one, texts(one, "authors", "name")) for one in answer.values() if isinstance(one, dict)]


def author_ids(edition: bytes) -> list[str]:
    """An edition's page has no names, only these."""
    keys = (
        re.fullmatch(r"/authors/(OL[0-9]{1,12}A)", key) for key in texts(found.json_object(edition), "authors", "key")
    )
    return [key[1] for key in keys if key]


def read_edition(reply: bytes, authors: list[bytes]) -> list[Found]:
    return [_edition(found.json_object(reply), [text(found.json_object(author), "name") for author in authors])]


def read_search(reply: bytes) -> list[Found]:
    """It finds works, so the year and the publisher, which are an edition's, are not taken."""
    answer = found.json_object(reply)
    if "docs" not in answer:
        raise found.unreadable()
    return [
        Found(
            BookData(
                title=text(work, "title"),
                subtitle=text(work, "subtitle"),
                credits=found.authors(texts(work, "author_name")),
            ),
            [],
        )
        for work in found.at(answer, "docs")
    ]


def _edition(edition: dict[str, Any], authors: list[str]) -> Found:
    def either(key: str, inner: str) -> list[str]:
        return texts(edition, key) or texts(edition, key, inner)

    dewey = text(edition, "classifications", "dewey_decimal_class") or text(edition, "dewey_decimal_class")
    book = BookData(
        title=text(edition, "title"),
        subtitle=text(edition, "subtitle"),
        edition=text(edition, "edition_name"),
        year=found.year(text(edition, "publish_date")),
        pages=found.count(text(edition, "number_of_pages")),
        call_number=re.sub("[/']", "", dewey),
        notes="\n".join(either("notes", "value")),
        description="\n".join(either("description", "value")),
        credits=found.authors(authors),
        headings=[
            *found.headings("publisher", either("publishers", "name")),
            *found.headings("place", either("publish_places", "name")),
            *found.headings("topic", (name.rstrip(".") for name in either("subjects", "name"))),
            *found.headings("language", (key.rpartition("/")[2] for key in texts(edition, "languages", "key"))),
        ],
    )
    holders = [edition, *found.at(edition, "identifiers")]
    return Found(book, found.isbns([*texts(holders, "isbn_13"), *texts(holders, "isbn_10")]))
