"""The staff's pages about patrons."""

from collections.abc import Iterator
from contextlib import contextmanager

from flask import Blueprint, flash, redirect, url_for
from flask.typing import ResponseReturnValue

from skoufas_web.models.copies import Copy
from skoufas_web.models.patrons import Patron
from skoufas_web.services.circulation import holds, remarks
from skoufas_web.services.common.language import say

bp = Blueprint("patrons", __name__, url_prefix="/patrons")


def done(patron: Patron, text: str) -> ResponseReturnValue:
    """Say what was done, on the patron's page."""
    flash(text)
    return redirect(url_for("patrons.show", patron_id=patron.id))


@contextmanager
def ending_holds(*patrons: Patron) -> Iterator[None]:
    """After a block that ends patrons' holds, say what to do with the copies that were set aside for them."""
    set_aside = {one.id: copies for one in patrons if (copies := _set_aside(one.id))}
    yield
    for patron_id, copies in set_aside.items():
        for copy in () if _set_aside(patron_id) else copies:
            flash(say(remarks.on_freed(copy)), "warning")


def _set_aside(patron_id: int) -> list[Copy]:
    return [hold.held_copy for hold, _place in holds.of_patron(patron_id) if hold.held_copy]
