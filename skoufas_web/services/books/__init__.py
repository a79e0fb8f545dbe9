"""The one way between BookData and the tables. Every call takes many records, and keeps the search index true."""

from skoufas_web.services.books.copies import add_copies, add_copies_to, delete_copies, update_copies
from skoufas_web.services.books.loading import load, titles
from skoufas_web.services.books.names import heading_key, person_key
from skoufas_web.services.books.records import Drafts, check, create, delete, mark_edited, refresh, update

__all__ = [
    "Drafts", "add_copies", "add_copies_to", "check", "create", "delete", "delete_copies",
    "heading_key", "load", "mark_edited", "person_key", "refresh", "titles", "update", "update_copies",
]  # fmt: skip
