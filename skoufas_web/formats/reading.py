"""What a reader is given and what it gives back.

A reader is a function `(path, options) -> Reading`. It raises Refusal for a file that it cannot read, at once or
while its rows are being taken.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from skoufas_web.formats.records import BookData, CorrectionData, DebtData, HoldData, LoanData, PatronData, RuleData
from skoufas_web.messages import Message, Refusal

Kind = Literal["catalog", "patrons", "loans", "holds", "debts", "rules", "corrections"]
MARC = ("marc21", "unimarc")  # as Reading.format


@dataclass
class ReadOptions:
    kind: Kind | None = None
    encoding: str | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    strict: bool = False
    keep_sensitive: bool = False  # ethnicity and sex
    mapping: dict[str, str] | None = None  # column name -> target, for a table that is in no known format
    guess: bool = False  # where a reader is in doubt, it takes the answer that it would offer first
    table: str | None = None  # which sheet, table or member of a file that has several
    header: bool | None = None  # whether a sheet has a row of column names


class Question(Refusal):
    """The file can be read in several ways. Setting the ReadOptions attribute `option` to a choice settles it.

    `choices` maps each value to a sample of how the file then reads, the likeliest first.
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
    data: BookData | PatronData | LoanData | HoldData | DebtData | RuleData | CorrectionData | None = None
    findings: list[FindingData] = field(default_factory=list)
    skipped: Message | None = None  # why there is no data
    blank: Literal["", "empty", "deleted"] = ""  # such a row is only counted


Loss = Literal["", "barcodes", "copies", "loans", "people"]


@dataclass(slots=True)
class Unread:
    """A column, tag or table whose values reach no field of their own."""

    what: str
    count: int
    sample: str  # never a password
    loses: Loss = ""  # what the library would be without, where the values look like one of these
    kept: bool = False  # as an extra field


class Ledger(dict[str, Unread]):
    """All that is not read, by name. It is complete once the rows have been taken."""

    def note(self, what: str, sample: str, count: int = 1, *, loses: Loss = "", kept: bool = False) -> None:
        entry = self.get(what) or self.setdefault(what, Unread(what, 0, sample[:200], loses, kept))
        entry.count += count
        entry.loses = entry.loses or loses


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
    unread: Ledger = field(default_factory=Ledger)
    guesses: list[Message] = field(default_factory=list)  # the doubts that `guess` settled
    ours: bool = False  # Skoufas exported the file. This and `subfields` may be set while the rows are taken.
    subfields: dict[str, list[str]] = field(default_factory=dict)  # MARC's that may hold copies ("949$i"), with samples
    # A whole library is one Reading of books, followed by these: its patrons, loans and holds, in that order.
    parts: list["Reading"] = field(default_factory=list)
    in_file: dict[str, int] = field(default_factory=dict)  # a dump's own count of "books", "copies", "patrons"...
