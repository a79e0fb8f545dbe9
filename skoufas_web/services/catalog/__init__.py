"""Records and the names that they share. The calls of `store` are offered here, for every subject to use."""

from skoufas_web.services.catalog.store.copies import add_copies, add_copies_to, delete_copies, update_copies
from skoufas_web.services.catalog.store.loading import load, titles
from skoufas_web.services.catalog.store.names import heading_key, person_key
from skoufas_web.services.catalog.store.records import Drafts, check, create, delete, mark_edited, refresh, update

__all__ = [
    "Drafts", "add_copies", "add_copies_to", "check", "create", "delete", "delete_copies",
    "heading_key", "load", "mark_edited", "person_key", "refresh", "titles", "update", "update_copies",
]  # fmt: skip
