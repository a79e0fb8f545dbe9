"""The plain records that every reader gives and every writer takes.

Absent text is "", an absent number or date is None. Text is trimmed and holds no NUL.
"""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

Role = Literal["author", "translator", "curator", "illustrator", "donor", "other"]
HeadingKind = Literal[
    "publisher", "place", "series", "collection", "topic", "language", "island", "state",
    "purpose", "genre", "subgenre", "type", "theme", "level",
]  # fmt: skip


class Name(NamedTuple):
    """A person's name. An organisation or a single name has only `surname`."""

    surname: str
    given: str = ""
    middle: str = ""
    organisation: bool = False

    def __str__(self) -> str:
        rest = f"{self.given} {self.middle}".strip()
        return f"{self.surname}, {rest}" if rest else self.surname


class CreditData(NamedTuple):
    role: Role
    name: Name
    as_typed: str = ""  # the text that the name was read from; several names may share it
    role_text: str = ""  # the file's own words, such as "retold by"


class HeadingData(NamedTuple):
    """A language's name is its ISO 639 code, in two letters where there are two; an unknown one stays as typed."""

    kind: HeadingKind
    name: str
    as_typed: str = ""  # only where it differs from the name
    parent: str = ""  # an island's state


class RelationData(NamedTuple):
    kind: Literal["same", "omnibus", "support", "translated"]
    code: str  # another record's ID, or a code that several records share


class FileData(NamedTuple):
    kind: Literal["document", "thumbnail", "audio", "video"]
    name: str = ""  # a file name or path, as written
    url: str = ""  # http or https
    source: str = ""
    alternative: bool = False


class ReferenceData(NamedTuple):
    """Where another library holds the book."""

    library: str
    reference: str = ""
    link: str = ""  # http or https
    call_number: str = ""
    note: str = ""


class WorkData(NamedTuple):
    title: str
    genre: str = ""
    original_language: str = ""


class WritingData(NamedTuple):
    title: str
    year: int | None = None
    authors: tuple[Name, ...] = ()


@dataclass(slots=True)
class CopyData:
    """A reader puts the file's barcode in `barcode` as written; the pipeline decides whether it fits our rule."""

    barcode: str = ""
    old_barcode: str = ""
    entry_number: str = ""
    status: str = "IN"
    cost_cents: int | None = None
    call_number: str = ""  # only where it differs from the record's
    location: str = ""
    rack: int | None = None
    shelf: int | None = None
    place: int | None = None
    note: str = ""
    type: str = ""  # the name of its loan type
    volume: str = ""  # or issue
    not_for_loan: bool = False


@dataclass(slots=True)
class BookData:
    internal_id: str = ""  # a sheet's ID, a MARC control number
    palm_code: str = ""
    title: str = ""
    subtitle: str = ""
    translated_title: str = ""
    physical_type: str = ""
    edition: str = ""
    year: int | None = None
    pages: int | None = None
    pages_text: str = ""
    call_number: str = ""  # Dewey number and author mark: "938.493 ΑΓΓ"
    isbn: str = ""  # these three without hyphens
    issn: str = ""
    ean: str = ""
    price_cents: int | None = None
    programme: str = ""
    series_number: str = ""
    volumes: str = ""
    material: str = ""
    has_cd: bool = False
    has_dvd: bool = False
    offprint: bool = False
    notes: str = ""
    notes_issue: str = ""
    notes_content: str = ""
    description: str = ""
    toc: str = ""
    contact: str = ""
    vla_standard: str = ""
    vla_benchmark: str = ""
    access: str = ""  # to the digital files: "full", "limited", "unavailable", or not stated
    extras: dict[str, str] = field(default_factory=dict)  # columns that have no field of ours
    work: WorkData | None = None
    credits: list[CreditData] = field(default_factory=list)
    headings: list[HeadingData] = field(default_factory=list)
    relations: list[RelationData] = field(default_factory=list)
    files: list[FileData] = field(default_factory=list)
    references: list[ReferenceData] = field(default_factory=list)
    writings: list[WritingData] = field(default_factory=list)
    copies: list[CopyData] = field(default_factory=list)

    def names(self, role: Role) -> list[Name]:
        return [credit.name for credit in self.credits if credit.role == role]

    def named(self, kind: HeadingKind) -> list[str]:
        return [heading.name for heading in self.headings if heading.kind == kind]


@dataclass(slots=True)
class CardData:
    barcode: str = ""  # as in CopyData
    old_barcode: str = ""
    expires_on: date | None = None
    lost: bool = False


@dataclass(slots=True)
class PatronData:
    external_id: str = ""  # the other system's number for them
    first_name: str = ""
    middle_name: str = ""
    last_name: str = ""
    address: str = ""
    city: str = ""
    province: str = ""
    postal_code: str = ""
    phone: str = ""
    email: str = ""
    birthdate: date | None = None
    id_type: str = ""
    id_number: str = ""
    notes: str = ""
    warning: str = ""  # shown at the desk
    enrolled_on: date | None = None
    closed_on: date | None = None
    blocked: bool = False
    block_reason: str = ""
    extras: dict[str, str] = field(default_factory=dict)
    group: str = ""
    cards: list[CardData] = field(default_factory=list)
    guarantor_id: str = ""  # another patron's external_id
    username: str = ""
    password: str = ""  # plain text
    password_md5: str = ""  # Koha's 22 characters of Base64
    password_bcrypt: str = ""
    proxies: list[str] = field(default_factory=list, compare=False)  # their names, where a file lists them


PASSWORD_FIELDS = ("password", "password_md5", "password_bcrypt")  # never shown, kept with a row or exported


@dataclass(slots=True)
class LoanData:
    barcode: str = ""  # a copy's barcode, old barcode or entry number
    card: str = ""
    lent_on: date | None = None
    due_on: date | None = None
    returned_on: date | None = None
    lent_by: str = ""  # user names
    received_by: str = ""
    note: str = ""
    status: str = ""  # of the copy, where an open loan is LOST or CR (claims returned)
    book_id: str = ""  # a record's internal_id, where no barcode is given
    patron_id: str = ""  # a patron's external_id, where no card is given


@dataclass(slots=True)
class HoldData:
    """An open hold. Those of one day stand in line in the order of the file."""

    card: str = ""
    patron_id: str = ""  # these two as in LoanData
    book_id: str = ""
    barcode: str = ""  # only where no other copy will do
    volume: str = ""
    placed_on: date | None = None
    held_barcode: str = ""  # the copy that is set aside for it
    pickup_by: date | None = None


@dataclass(slots=True)
class DebtData:
    """A loan's debt names its loan by copy, patron and day. Any other kind has only its patron."""

    card: str = ""
    patron_id: str = ""
    kind: str = ""  # "loan", "fee", "damage", "card" or "other"; where it is not said, the barcode tells
    barcode: str = ""
    lent_on: date | None = None
    amount_cents: int | None = None
    fine_cents: int | None = None  # the part of the amount that is not the cost of a lost copy
    paid_cents: int | None = None  # less what was refunded
    waived_cents: int | None = None
    fine_waived_cents: int | None = None
    refund_cents: int | None = None
    method: str = ""  # "cash" or "card"
    reason: str = ""  # for a waiver
    note: str = ""
    charged_on: date | None = None
    paid_on: date | None = None  # of the latest payment
    settled_on: date | None = None
    covers_until: date | None = None  # of a fee


class CorrectionData(NamedTuple):
    field: str
    as_typed: str
    corrected: str


class RuleData(NamedTuple):
    """A row of the table of rules. An empty group or type means any, and None means the library's setting."""

    patron_group: str = ""
    copy_type: str = ""
    loan_days: int | None = None  # 0: not for loan
    renewals: int | None = None
    loans_per_patron: int | None = None
    fine_per_day_cents: int | None = None
    fine_cap_cents: int | None = None
    no_holds: bool = False
    last_day: date | None = None
    fee_cents: int | None = None  # for a year of membership
