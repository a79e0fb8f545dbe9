"""Finding patrons."""

from sqlalchemy import select

from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron, PatronKey
from skoufas_web.search import folding


def search(text: str, limit: int = 20) -> list[Patron]:
    query = select(Patron).order_by(Patron.sort_name).limit(limit)
    words = folding.words(text)[:8]
    for word in words:
        key = "s" + folding.sound_key(word)
        query = query.where(Patron.id.in_(select(PatronKey.patron_id).where(PatronKey.key.between(key, key + "\uffff"))))
    return list(db.session.scalars(query)) if words else []
