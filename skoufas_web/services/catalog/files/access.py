"""Who may have a file. One that several records name is as closed as the most closed of them."""

import enum
from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import select

from skoufas_web.models.catalog import Record
from skoufas_web.models.database import db
from skoufas_web.models.files import RecordFile, StoredFile
from skoufas_web.services.catalog.files import matching


class Access(enum.IntEnum):
    FULL = 0
    LIMITED = 1
    UNAVAILABLE = 2

    def admits(self, signed_in: bool) -> bool:
        return self <= (Access.LIMITED if signed_in else Access.FULL)


class Offer(NamedTuple):
    file: RecordFile
    upload_id: int | None
    access: Access


def _stated(access: str, kind: str) -> Access:
    """Where the record does not say, its cover is open to all and the rest needs a sign-in."""
    if access:
        return Access[access.upper()]
    return Access.FULL if kind == "thumbnail" else Access.LIMITED


def _by_upload(matches: matching.Matches) -> dict[int, Access]:
    strictest: dict[int, Access] = {}
    for named in matches.names:
        if upload_id := matches.upload_of.get(named.id):
            strictest[upload_id] = max(strictest.get(upload_id, Access.FULL), _stated(named.access, named.kind))
    return strictest


def of_upload(upload: StoredFile) -> Access:
    """An upload that no record names is not served."""
    return _by_upload(matching.load([upload.key])).get(upload.id, Access.UNAVAILABLE)


def offers(record: Record) -> list[Offer]:
    """The record's files and links, the alternatives last. Its main cover is left to `thumbnails`."""
    query = select(RecordFile).filter_by(record_id=record.id).order_by(RecordFile.alternative, RecordFile.id)
    files = [file for file in db.session.scalars(query) if file.kind != "thumbnail" or file.alternative or file.url]
    if not files:
        return []
    matches = matching.load([file.key for file in files])
    strictest = _by_upload(matches)
    uploads = [matches.upload_of.get(file.id) for file in files]
    return [
        Offer(file, upload_id, strictest[upload_id] if upload_id else _stated(record.access, file.kind))
        for file, upload_id in zip(files, uploads, strict=True)
    ]


def thumbnails(record_ids: Iterable[int], signed_in: bool = False) -> dict[int, int]:
    """For each record that has a cover which this reader may see, the id of its upload."""
    ids = set(record_ids)
    matches = matching.load(
        select(RecordFile.key).where(RecordFile.record_id.in_(ids), RecordFile.kind == "thumbnail").correlate(None)
    )
    strictest = _by_upload(matches)
    covers: dict[int, int] = {}
    for named in sorted(matches.names, key=lambda named: named.alternative):
        upload_id = matches.upload_of.get(named.id)
        if (
            named.kind == "thumbnail"
            and named.record_id in ids
            and upload_id
            and strictest[upload_id].admits(signed_in)
        ):
            covers.setdefault(named.record_id, upload_id)
    return covers
