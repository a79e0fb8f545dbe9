"""A library's own names for Dewey classes, which stand before the built-in ones."""

import re

from flask import g
from sqlalchemy import delete

from skoufas_web.messages import N_, Refusal
from skoufas_web.models.class_names import ClassName
from skoufas_web.models.database import db, transaction
from skoufas_web.search import dewey
from skoufas_web.services.common import audit

LONGEST = 100


@transaction()
def rename(digits: str, name: str) -> None:
    """With no name, the class gets its built-in one again, if it has one."""
    name = " ".join(name.split())
    if not re.fullmatch("[0-9]{1,12}", digits):
        raise Refusal("Type a Dewey number such as 020 or 889.3.")
    if len(name) > LONGEST:
        raise Refusal("The name of a class has up to %(most)s characters.", most=LONGEST)
    db.session.execute(delete(ClassName).filter_by(digits=digits))
    if name:
        db.session.add(ClassName(digits=digits, name=name))
    g.pop("class_names", None)
    audit.log(N_("Named a class"), names=[dewey.written(digits), name])
