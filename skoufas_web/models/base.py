"""What every table shares: an id that is never reused, a creation time, and column types that suit both databases."""

from datetime import UTC, datetime
from typing import Annotated, Any, ClassVar

from sqlalchemy import (
    JSON,
    CheckConstraint,
    DateTime,
    Dialect,
    ForeignKey,
    Index,
    MetaData,
    Text,
    TypeDecorator,
    false,
    func,
    text,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

OptionalText = Annotated[str, mapped_column(default="", server_default="")]
Flag = Annotated[bool, mapped_column(default=False, server_default=false())]
Details = Annotated[dict[str, Any], mapped_column(JSON, default=dict, server_default="{}")]


class PlainText(Text):
    """Text that sorts by code point in both databases. The order that readers see comes from keys made in Python."""


@compiles(PlainText, "postgresql")
def _collated(*_arguments: Any, **_options: Any) -> str:
    """Given as Text(collation=…), it would also be written after every parameter, which BETWEEN does not take."""
    return 'TEXT COLLATE "C"'


class Moment(TypeDecorator[datetime]):
    """A point in time, stored in UTC and always read back with its zone."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


class Model(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
        }
    )
    type_annotation_map: ClassVar = {str: PlainText, datetime: Moment, dict[str, Any]: JSON(none_as_null=True)}

    id: Mapped[int] = mapped_column(primary_key=True, sort_order=-1)
    created_at: Mapped[datetime] = mapped_column(server_default=func.now())

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.metadata.tables[cls.__tablename__].dialect_kwargs["sqlite_autoincrement"] = True


def refers(table: str, ondelete: str | None = None, *, index: bool = True, **options: Any) -> Mapped[Any]:
    """A column that holds the id of a row in `table`."""
    return mapped_column(ForeignKey(f"{table}.id", ondelete=ondelete), index=index, **options)


def keys_to(table: str) -> list[ForeignKey]:
    """The columns that refer to `table`. They are read from the schema, so that one added later is not overlooked."""
    return [key for one in Model.metadata.tables.values() for key in one.foreign_keys if key.column.table.name == table]


def one_of(column: str, *values: str) -> CheckConstraint:
    listed = ", ".join(f"'{value}'" for value in values)
    return CheckConstraint(f"{column} IN ({listed})", name=f"known_{column}")


def index_where(name: str, condition: str, *columns: str, unique: bool = False) -> Index:
    return Index(name, *columns, unique=unique, sqlite_where=text(condition), postgresql_where=text(condition))
