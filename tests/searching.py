"""Asking the catalog as a reader does."""

import html
import re

from skoufas_web.search.query import Query, search
from skoufas_web.services.catalog import browsing


def titles(text="", **narrowing):
    """The titles on the first page of a search, in order."""
    return [entry.title for entry in browsing.entries(search(Query(text, **narrowing)).ids)]


def listed(response):
    """The ids of the records that a page links to, in order."""
    assert response.status_code == 200
    return list(dict.fromkeys(map(int, re.findall(r'href="/catalog/(\d+)"', response.text))))


def link(response, label):
    """Where the first link that starts with this label leads."""
    found = re.search(rf'<a [^>]*?href="([^"]*)"[^>]*>\s*(?:<\w+>)?{re.escape(label)}', response.text)
    assert found, f"no link named {label}"
    return html.unescape(found[1])
