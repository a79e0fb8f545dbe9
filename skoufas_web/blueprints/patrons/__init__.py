"""The staff's pages about patrons."""

from collections.abc import Iterator
from contextlib import contextmanager

from flask import Blueprint, flash, redirect, url_for
from flask.typing import ResponseReturnValue

from skoufas_web.models.patrons import Patron
from skoufas_web.services.circulation import holds, remarks
from skoufas_web.services.common.language import say

bp = Blueprint("patrons", __name__, url_prefix="/patrons")


def done(patron: Patron, text: str) -> ResponseReturnValue:
    """Say what was done, on the patron's page."""
    flash(text)
    return redirect(url_for("patrons.show", patron_id=patron.id))


@contextmanager
def ending_holds(patron: Patron) -> Iterator[None]:
    """After a block that ends the patron's holds, say what to do with the copies that were set aside for them."""
    set_aside = [hold.held_copy for hold, _place in holds.of_patron(patron.id) if hold.held_copy]
    yield
    for copy in set_aside:
        flash(say(remarks.on_freed(copy)), "warning")
