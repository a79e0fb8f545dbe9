"""Working out again all that is derived from text: the search index, and the keys that sort and find names."""

from sqlalchemy import select, update

from skoufas_web.formats.records import Name
from skoufas_web.models.catalog import Heading, Person, Record
from skoufas_web.models.database import batches, db, transaction
from skoufas_web.models.patrons import Patron
from skoufas_web.search import index
from skoufas_web.search.folding import sort_key
from skoufas_web.services import catalog
from skoufas_web.services.patrons import keys, store


@transaction()
def rebuild() -> None:
    """Every upgrade ends with this, so a release may fold or file text differently from the one before."""
    index.clear()
    catalog.refresh(db.session.scalars(select(Record.id).order_by(Record.id)).all())
    people = db.session.execute(select(Person.id, Person.surname, Person.given, Person.middle))
    _sort(Person, {id_: str(Name(*parts)) for id_, *parts in people})
    _sort(Heading, dict(db.session.execute(select(Heading.id, Heading.name)).tuples().all()))
    for ids in batches(db.session.scalars(select(Patron.id)).all()):
        patrons = store.load(ids)
        _sort(Patron, {id_: f"{one.last_name} {one.first_name} {one.middle_name}" for id_, one in patrons.items()})
        keys.remove(ids)
        keys.put(patrons)


def _sort(model: type[Person | Heading | Patron], names: dict[int, str]) -> None:
    if names:
        db.session.execute(update(model), [{"id": id_, "sort_name": sort_key(name)} for id_, name in names.items()])
