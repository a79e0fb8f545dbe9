"""Records, and the people and headings that they link to. A record describes one edition."""

from datetime import datetime

from sqlalchemy import Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from skoufas_web.formats.records import Name
from skoufas_web.models.base import Details, Flag, Model, OptionalText, index_where, one_of, refers


class Person(Model):
    """Someone named in a record. An organisation has only `surname`."""

    __tablename__ = "people"

    key: Mapped[str] = mapped_column(unique=True)  # the name without case or spacing
    sort_name: Mapped[str] = mapped_column(index=True)
    surname: Mapped[str]
    given: Mapped[OptionalText]
    middle: Mapped[OptionalText]
    organisation: Mapped[Flag]
    nationality: Mapped[OptionalText]

    @property
    def whole_name(self) -> Name:
        return Name(self.surname, self.given, self.middle, self.organisation)

    @property
    def name(self) -> str:
        return str(self.whole_name)


class Heading(Model):
    """A publisher, place, series, topic or any other of formats.records.HeadingKind."""

    __tablename__ = "headings"
    __table_args__ = (UniqueConstraint("kind", "key"), Index(None, "kind", "sort_name"))

    kind: Mapped[str]
    key: Mapped[str]  # the name without case or spacing
    sort_name: Mapped[str]
    name: Mapped[str]
    parent_id: Mapped[int | None] = refers("headings", "SET NULL")  # an island's state, a publisher's place
    country: Mapped[OptionalText]

    parent: Mapped["Heading | None"] = relationship(remote_side="Heading.id")


class Credit(Model):
    __tablename__ = "credits"
    __table_args__ = (one_of("role", "author", "translator", "curator", "illustrator", "donor", "other"),)

    record_id: Mapped[int] = refers("records", "CASCADE")
    person_id: Mapped[int] = refers("people")
    position: Mapped[int]
    role: Mapped[str]
    role_text: Mapped[OptionalText]
    as_typed: Mapped[OptionalText]

    person: Mapped[Person] = relationship(lazy="joined", innerjoin=True)


class RecordHeading(Model):
    __tablename__ = "record_headings"

    record_id: Mapped[int] = refers("records", "CASCADE")
    heading_id: Mapped[int] = refers("headings")
    position: Mapped[int]
    as_typed: Mapped[OptionalText]

    heading: Mapped[Heading] = relationship(lazy="joined", innerjoin=True)


class Relation(Model):
    """Names another record's ID, or a code that several share. The other record need not exist yet."""

    __tablename__ = "relations"
    __table_args__ = (one_of("kind", "same", "omnibus", "support", "translated"),)

    record_id: Mapped[int] = refers("records", "CASCADE")
    kind: Mapped[str]
    code: Mapped[str] = mapped_column(index=True)


class Reference(Model):
    """Where another library holds the book."""

    __tablename__ = "library_references"

    record_id: Mapped[int] = refers("records", "CASCADE")
    library: Mapped[str]
    reference: Mapped[OptionalText]
    link: Mapped[OptionalText]
    call_number: Mapped[OptionalText]
    note: Mapped[OptionalText]


class Record(Model):
    """The columns are named as in formats.records.BookData. services.catalog is the one writer."""

    __tablename__ = "records"
    __table_args__ = (
        one_of("access", "", "full", "limited", "unavailable"),
        index_where("ix_records_translated_title", "translated_title <> ''", "translated_title"),
    )

    internal_id: Mapped[str] = mapped_column(unique=True)
    palm_code: Mapped[OptionalText]
    title: Mapped[OptionalText]
    subtitle: Mapped[OptionalText]
    translated_title: Mapped[OptionalText]
    physical_type: Mapped[OptionalText]
    edition: Mapped[OptionalText]
    year: Mapped[int | None]
    pages: Mapped[int | None]
    pages_text: Mapped[OptionalText]
    call_number: Mapped[OptionalText]
    isbn: Mapped[OptionalText]
    issn: Mapped[OptionalText]
    ean: Mapped[OptionalText]
    price_cents: Mapped[int | None]
    programme: Mapped[OptionalText]
    series_number: Mapped[OptionalText]
    volumes: Mapped[OptionalText]
    material: Mapped[OptionalText]
    has_cd: Mapped[Flag]
    has_dvd: Mapped[Flag]
    offprint: Mapped[Flag]
    notes: Mapped[OptionalText]
    notes_issue: Mapped[OptionalText]
    notes_content: Mapped[OptionalText]
    description: Mapped[OptionalText]
    toc: Mapped[OptionalText]
    contact: Mapped[OptionalText]
    vla_standard: Mapped[OptionalText]
    vla_benchmark: Mapped[OptionalText]
    access: Mapped[OptionalText]
    extras: Mapped[Details]
    work_id: Mapped[int | None] = refers("works", "SET NULL")

    # Worked out from the fields above on every write.
    byline: Mapped[OptionalText]  # the authors, for lists
    dewey: Mapped[OptionalText] = mapped_column(index=True)
    isbn13: Mapped[OptionalText] = mapped_column(index=True)
    sort_title: Mapped[OptionalText] = mapped_column(index=True)
    sort_author: Mapped[OptionalText]
    shelf_key: Mapped[OptionalText] = mapped_column(index=True)

    version: Mapped[int] = mapped_column(default=1, server_default="1")  # rises with every change
    updated_at: Mapped[datetime | None]

    credits: Mapped[list[Credit]] = relationship(order_by=Credit.position, viewonly=True)
    headings: Mapped[list[RecordHeading]] = relationship(order_by=RecordHeading.position, viewonly=True)
