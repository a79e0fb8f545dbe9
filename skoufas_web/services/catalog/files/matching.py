"""Which upload a record's file name means. It is worked out on demand, so either may come first."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import Select, literal, null, select, union_all

from skoufas_web.formats.media import file_names
from skoufas_web.formats.records import FileData
from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db
from skoufas_web.models.files import RecordFile, StoredFile


class Named(NamedTuple):
    """A file that a record names, or with no `record_id`, an upload."""

    id: int
    kind: str
    name: str
    record_id: int | None = None
    access: str = ""
    alternative: bool = False


class Matches:
    """Pairs names with uploads of the same kind.

    Folders and extensions only choose among uploads of one name: most folders in common, then the same extension,
    then the newest. `a/cover` never gets `b/cover` while some record names `b/cover`.
    """

    def __init__(self, names: list[Named], uploads: list[Named]) -> None:
        self.names, self.uploads = names, uploads
        self._by_ending: dict[tuple[str, ...], list[Named]] = defaultdict(list)
        for upload in uploads:
            for ending in _endings(upload):
                self._by_ending[ending].append(upload)
        self._claimed = {folder for named in names if (folder := _with_folder(named))}
        self.upload_of = {named.id: best.id for named in names if (best := self._best(named))}

    def _best(self, named: Named) -> Named | None:
        found = next(filter(None, map(self._by_ending.get, _endings(named))), [])
        if folder := _with_folder(named):
            found = [one for one in found if _with_folder(one) == folder or _with_folder(one) not in self._claimed]
        extension = file_names.parse(named.name).extension
        return max(found, key=lambda one: (file_names.parse(one.name).extension == extension, one.id), default=None)

    def missing(self) -> list[Named]:
        return [named for named in self.names if named.id not in self.upload_of]

    def unmatched(self) -> list[Named]:
        used = set(self.upload_of.values())
        return [upload for upload in self.uploads if upload.id not in used]


def _endings(file: Named) -> list[tuple[str, ...]]:
    """The file's kind with its whole path, then with one folder less each time."""
    parts = file_names.parse(file.name).parts[-10:]
    return [(file.kind, *parts[start:]) for start in range(len(parts))]


def _with_folder(file: Named) -> tuple[str, ...] | None:
    endings = _endings(file)
    return endings[-2] if len(endings) > 1 else None


def load(keys: Select[tuple[str]] | list[str] | None = None) -> Matches:
    """Every name and upload that has one of the keys, or all of them, in one query."""
    names = select(
        RecordFile.id, RecordFile.kind, RecordFile.name, RecordFile.record_id, Record.access, RecordFile.alternative
    ).join_from(RecordFile, Record)
    names = names.where(RecordFile.name != "", RecordFile.kind != "video")
    uploads = select(StoredFile.id, StoredFile.kind, StoredFile.name, null(), literal(""), literal(False))
    if keys is not None:
        names, uploads = names.where(RecordFile.key.in_(keys)), uploads.where(StoredFile.key.in_(keys))
    files = sorted(map(Named._make, db.session.execute(union_all(names, uploads))), key=lambda file: file.id)
    return Matches([file for file in files if file.record_id], [file for file in files if not file.record_id])


def missing(files: Iterable[FileData]) -> set[FileData]:
    """Those of the files that no upload answers to. A link is never missing."""
    wanted = [file for file in set(files) if file.name and not file.url and file.kind != "video"]
    if not wanted:
        return set()
    stored = db.session.execute(select(StoredFile.id, StoredFile.kind, StoredFile.name))
    names = [Named(number, file.kind, file.name) for number, file in enumerate(wanted)]
    return {wanted[named.id] for named in Matches(names, [Named(*row) for row in stored]).missing()}
