"""What a reader is given and what it gives back.

A reader is a function `(path, options) -> Reading`. It raises Refusal for a file that it cannot read, at once or
while its rows are being taken.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from skoufas_web.formats.records import BookData, CorrectionData, LoanData, PatronData
from skoufas_web.messages import Message, Refusal

Kind = Literal["catalog", "patrons", "loans", "corrections"]


@dataclass
class ReadOptions:
    kind: Kind | None = None
    encoding: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    strict: bool = False
    keep_sensitive: bool = False  # ethnicity and sex
    mapping: dict[str, str] | None = None  # column name -> target, for a table that is in no known format


class Question(Refusal):
    """The file can be read in several ways. Setting the ReadOptions attribute `option` to a choice settles it.

    `choices` maps each value to a sample of how the file then reads.
    """

    def __init__(self, text: str, /, *, option: str, choices: dict[str, str], **values: Any) -> None:
        super().__init__(text, code="question", **values)
        self.option, self.choices = option, choices


class FindingData(NamedTuple):
    """Something in a row that a person should look at. `kind` is a key of formats.findings.KINDS."""

    kind: str
    field: str = ""
    value: str = ""
    proposal: str = ""


@dataclass(slots=True)
class Row:
    position: int  # from 1, counting the rows that are left out too
    raw: dict[str, str]  # the cells that are not empty, by column name; never a password
    data: BookData | PatronData | LoanData | CorrectionData | None = None
    findings: list[FindingData] = field(default_factory=list)
    skipped: Message | None = None  # why there is no data
    blank: Literal["", "empty", "deleted"] = ""  # such a row is only counted


@dataclass
class Reading:
    format: str  # "skoufas-dbf", "palm", "table", "koha", "marc21", "unimarc", "jsonl", "corrections"
    kind: Kind
    rows: Iterable[Row]  # may be lazy, and is taken once
    total: int | None = None  # how many rows, where that is known beforehand
    encoding: str = ""
    columns: list[str] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)  # for the preview
    mapping: dict[str, str] | None = None  # the mapping that was used, for a table in no known format
    # What the file speaks of, so that an update leaves the rest alone: attribute names, and for a part of a list
    # "credits:author", "headings:topic", "files:audio", "relations:same", "references:UH". None means everything.
    provided: frozenset[str] | None = None
