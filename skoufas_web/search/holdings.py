"""What search needs from the copies, which change at the desk without any reindexing."""

import re
import time

from sqlalchemy import bindparam, exists, func, literal_column, select, union

from skoufas_web.formats.values import scans
from skoufas_web.models.catalog import Record
from skoufas_web.models.circulation import Hold
from skoufas_web.models.copies import Copy, CopyEvent
from skoufas_web.models.database import batches, db
from skoufas_web.models.files import RecordFile
from skoufas_web.models.library import Setting
from skoufas_web.search.memory import Memory

TRUSTED_SECONDS = 60
SHORTEST_SCAN = 5  # a year is not an old label

_SET_ASIDE = exists().where(Hold.held_copy_id == Copy.id, Hold.state == literal_column("'ready'"))
IS_AVAILABLE = (Copy.status == "IN") & ~_SET_ASIDE
IS_HELD = Copy.status != "DISCARD"

# The records whose copies are all discarded, and that have no digital file either. The public is not shown them.
_OTHER = Copy.__table__.alias()
WITHDRAWN = select(Copy.record_id).where(
    Copy.status == "DISCARD",
    ~exists().where(_OTHER.c.record_id == Copy.record_id, _OTHER.c.status != "DISCARD"),
    ~exists().where(RecordFile.record_id == Copy.record_id, RecordFile.kind != "thumbnail"),
)

# These rise whenever a copy is added or something happens to one.
LATEST = select(func.max(Copy.id)).scalar_subquery(), select(func.max(CopyEvent.id)).scalar_subquery()

_SETS = select(Copy.record_id).where(IS_AVAILABLE), WITHDRAWN
_SETS_AMONG = [query.where(Copy.record_id.in_(bindparam("ids", expanding=True))) for query in _SETS]
_TOUCHED = union(
    select(Copy.record_id).where(Copy.id > bindparam("copy")),
    select(Copy.record_id).where(Copy.id.in_(select(CopyEvent.copy_id).where(CopyEvent.id > bindparam("event")))),
)
_WITH_CODE = union(
    select(Record.id).where(Record.internal_id == bindparam("upper")),
    select(Copy.record_id).where(Copy.barcode == bindparam("digits")),
    select(Copy.record_id).where(Copy.old_barcode.in_([bindparam("code"), bindparam("upper")])),
    select(Copy.record_id).where(Copy.entry_number.in_([bindparam("code"), bindparam("number")])),
)
_OLD_LABELS = select(Setting.value).filter_by(name="old_labels")


def with_code(code: str) -> list[int]:
    """The records with this ID, or with a copy whose barcode, old barcode or entry number it is.

    What fits as typed hides the other readings of a scan.
    """
    digits = re.sub(r"[\s\-‐-―]", "", code)
    values = {"code": code, "upper": code.upper(), "digits": digits, "number": code.lstrip("0") or code}
    connection = db.session.connection()
    if exact := list(connection.scalars(_WITH_CODE, values)):
        return exact
    if " " in code or len(code) < SHORTEST_SCAN or not any(re.search("[0-9]{2}", one) for one in scans.readings(code)):
        return []
    texts = list(scans.readings(code, connection.scalar(_OLD_LABELS) or ()))
    numbers = list(map(scans.entry_number, texts))
    fitting = Copy.barcode.in_(texts) | Copy.old_barcode.in_(texts) | Copy.entry_number.in_(numbers)
    with_isbn = select(Record.id).where(Record.isbn13.in_(scans.book_numbers(code)))
    return list(connection.scalars(union(select(Copy.record_id).where(fitting), with_isbn)))


class Holdings:
    """The records that have a copy on the shelf, and those that are withdrawn, as sets of one Memory's slots.

    It follows the copies' timelines. A record is read again when it is indexed again, and all of them once a minute,
    for what has left no line there.
    """

    def __init__(self, memory: Memory) -> None:
        self.memory = memory
        self._sets, self._slots = [0] * len(_SETS), 0
        self._latest = (0, 0)
        self._read_at = 0.0

    def current(self, latest: tuple[int, int]) -> list[int]:
        old = abs(time.time() - self._read_at) > TRUSTED_SECONDS
        if old or latest[0] < self._latest[0] or latest[1] < self._latest[1]:
            self._sets = [self.memory.of_records(db.session.connection().scalars(query).all()) for query in _SETS]
            self._read_at = time.time()
        elif latest != self._latest or self._slots != len(self.memory):
            since = {"copy": self._latest[0], "event": self._latest[1]}
            touched = {*db.session.connection().scalars(_TOUCHED, since), *self.memory.ids[self._slots :]}
            self._read_again(touched)
        self._latest, self._slots = latest, len(self.memory)
        return self._sets

    def _read_again(self, ids: set[int]) -> None:
        connection, others = db.session.connection(), ~self.memory.of_records(ids)
        for at, query in enumerate(_SETS_AMONG):
            found = [one for batch in batches(ids) for one in connection.scalars(query, {"ids": batch})]
            self._sets[at] = self._sets[at] & others | self.memory.of_records(found)
