"""Changes to rows that are written down as they are made, so that they can be taken back exactly."""

from datetime import date, datetime
from typing import Any

import sqlalchemy as sa

from skoufas_web.models.base import Model, Moment
from skoufas_web.models.database import db

Values = dict[str, Any]
_PARSERS: dict[type, Any] = {Moment: datetime.fromisoformat, sa.Date: date.fromisoformat}


class Overtaken(Exception):
    """A row is no longer as the journal left it. `step` is the one that cannot be taken back."""

    def __init__(self, step: Values) -> None:
        self.step = step


def rows(model: Any, *conditions: Any, **equal: Any) -> list[Values]:
    """Plain rows, in the order of their ids."""
    table = model.__table__
    query = sa.select(table).where(*conditions).filter_by(**equal).order_by(table.c.id)
    return [dict(row) for row in db.session.execute(query).mappings()]


class Journal:
    """`steps` can be stored as JSON. A `loose` step is passed over by `take_back` if its row has moved on."""

    def __init__(self) -> None:
        self.steps: list[Values] = []

    def update(self, model: Any, row: Values, *, loose: bool = False, **values: Any) -> None:
        _write(model.__table__, row["id"], values)
        self._note(model, row, {name: row[name] for name in values}, values, loose)
        row |= values

    def delete(self, model: Any, row: Values) -> None:
        db.session.execute(sa.delete(model.__table__).filter_by(id=row["id"]))
        self._note(model, row, row, None, False)

    def insert(self, model: Any, **values: Any) -> None:
        id_ = db.session.scalar(sa.insert(model.__table__).values(values).returning(model.__table__.c.id))
        self._note(model, {"id": id_}, None, values, True)

    def _note(self, model: Any, row: Values, before: Values | None, after: Values | None, loose: bool) -> None:
        step = {"table": model.__tablename__, "id": row["id"], "record": row.get("record_id"), "loose": loose}
        self.steps.append(step | {"before": before and _stored(before), "after": after and _stored(after)})


def take_back(steps: list[Values]) -> list[Values]:
    """Gives the loose steps that were passed over. The caller's transaction must be rolled back on Overtaken."""
    passed_over = []
    for step in reversed(steps):
        table = Model.metadata.tables[step["table"]]
        try:
            if step["after"] is None:
                db.session.execute(sa.insert(table).values(_read(table, step["before"])))
            elif _stands(table, step):
                if step["before"] is None:
                    db.session.execute(sa.delete(table).filter_by(id=step["id"]))
                else:
                    _write(table, step["id"], _read(table, step["before"]))
            elif step["loose"]:
                passed_over.append(step)
            else:
                raise Overtaken(step)
        except sa.exc.IntegrityError:  # its name has been given to another, or what it linked to is gone
            raise Overtaken(step) from None
    return passed_over


def _stands(table: sa.Table, step: Values) -> bool:
    query = sa.select(*(table.c[name] for name in step["after"])).where(table.c.id == step["id"])
    row = db.session.execute(query).mappings().first()
    return row is not None and _stored(dict(row)) == step["after"]


def _write(table: sa.Table, id_: int, values: Values) -> None:
    db.session.execute(sa.update(table).filter_by(id=id_).values(values))


def _stored(values: Values) -> Values:
    return {name: value.isoformat() if isinstance(value, date) else value for name, value in values.items()}


def _read(table: sa.Table, values: Values) -> Values:
    """A column that a later version of the tables has dropped is left out."""
    return {
        name: parse(value) if value and (parse := _PARSERS.get(type(table.c[name].type))) else value
        for name, value in values.items()
        if name in table.c
    }
