"""A record as it will be once a row has updated it."""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

from skoufas_web.formats.palm.columns import EXTRA_PREFIX
from skoufas_web.formats.reading import Reading
from skoufas_web.formats.records import BookData, CopyData
from skoufas_web.services import catalog
from skoufas_web.services.catalog.store.copies import DESCRIPTIVE
from skoufas_web.services.catalog.store.names import writing_key
from skoufas_web.services.common import barcodes

# For each list, what makes two items the same. The first field of an item is its role or kind.
_LISTS: dict[str, Callable[[Any], Any]] = {
    "credits": lambda credit: (credit.role, catalog.person_key(credit.name), credit.role_text),
    "headings": lambda heading: (heading.kind, catalog.heading_key(heading.name)),
    "relations": tuple,
    "files": tuple,
    "references": tuple,
    "writings": writing_key,
}
_SCALARS = [field.name for field in fields(BookData) if field.name not in (*_LISTS, "internal_id", "extras", "copies")]


def merged(stored: BookData, book: BookData, reading: Reading, keep_links: bool, unread: set[str]) -> BookData:
    """What the file does not speak of stays. A row with no ID, in a format with every field, never clears one."""
    provided = reading.provided
    if provided is None and not book.internal_id:
        provided = _filled(book)

    def speaks_of(*parts: str) -> bool:
        return provided is None or not provided.isdisjoint(parts)

    changes = {name: getattr(book, name) for name in _SCALARS if speaks_of(name) and name not in unread}
    if speaks_of("extras"):
        changes["extras"] = book.extras if provided is None else merged_extras(stored.extras, book.extras, reading)
    for name, identity in _LISTS.items():
        old, new = getattr(stored, name), getattr(book, name)
        if old != new:
            spoken = {item[0] for item in old if not keep_links and speaks_of(name, f"{name}:{item[0]}")}
            changes[name] = _merged_list(old, new, identity, spoken)
    return replace(stored, **changes)


def merged_extras(stored: dict[str, str], given: dict[str, str], reading: Reading) -> dict[str, str]:
    """An extra field is cleared only by a blank cell in a column of its name."""
    prefix = len(EXTRA_PREFIX)
    named = {name[prefix:] if name.lower().startswith(EXTRA_PREFIX.lower()) else name for name in reading.columns}
    return {name: value for name, value in stored.items() if name not in named} | given


def _filled(book: BookData) -> frozenset[str]:
    parts = {f"{name}:{item[0]}" for name in _LISTS for item in getattr(book, name)}
    return frozenset(parts | {name for name in (*_SCALARS, "extras") if getattr(book, name)})


def _merged_list(old: list[Any], new: list[Any], identity: Callable[[Any], Any], replaced: set[Any]) -> list[Any]:
    """Files keep the order within a role or kind but not between them, so a list that differs only there stays."""
    known = {identity(item): item for item in old}
    result = {key: item for key, item in known.items() if item[0] not in replaced}
    for item in new:
        result.setdefault(key := identity(item), known.get(key, item))
    listed = list(result.values())
    is_same = sorted(listed, key=lambda item: item[0]) == sorted(old, key=lambda item: item[0])
    return old if is_same else listed


def merged_copies(stored: list[CopyData], given: list[CopyData], whole: bool) -> tuple[list[CopyData], list[CopyData]]:
    """The stored copies that change, and the new ones. None is ever removed.

    `whole` says that the row lists all the copies of its book, so one with no barcode stands for one that is there.
    """
    left, pairs, unknown = list(stored), [], []
    for copy in given:
        if same := next((one for one in left if _is_same_copy(copy, one)), None):
            left.remove(same)
            pairs.append((same, copy))
        else:
            unknown.append(copy)
    added = []
    for copy in unknown:
        may_renumber = len(given) == len(stored) or not copy.entry_number
        fitting = [one for one in left if may_renumber or not one.entry_number]
        if whole and fitting and not copy.barcode and not copy.old_barcode:
            left.remove(fitting[0])
            pairs.append((fitting[0], copy))
        else:
            added.append(copy)
    changed = []
    for old, copy in pairs:
        values = {name: getattr(copy, name) for name in DESCRIPTIVE}
        said = {name: value for name, value in values.items() if value not in ("", None) and value is not False}
        if (new := replace(old, **said)) != old:
            changed.append(new)
    return changed, added


def _is_same_copy(given: CopyData, stored: CopyData) -> bool:
    if given.barcode or given.old_barcode:
        if barcodes.normalise(given.barcode) == stored.barcode:
            return True
        if stored.old_barcode:
            return stored.old_barcode in (given.barcode, given.old_barcode)
    return bool(given.entry_number) and given.entry_number == stored.entry_number
