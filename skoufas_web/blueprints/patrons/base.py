"""What the patron pages share."""

from flask import Blueprint, flash, redirect, url_for
from flask.typing import ResponseReturnValue

from skoufas_web.models.patrons import Patron

bp = Blueprint("patrons", __name__, url_prefix="/patrons")


def done(patron: Patron, text: str) -> ResponseReturnValue:
    """Say what was done, on the patron's page."""
    flash(text)
    return redirect(url_for("patrons.show", patron_id=patron.id))
