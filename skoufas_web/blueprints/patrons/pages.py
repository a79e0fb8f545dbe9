"""The list of patrons, and one patron's page."""

from flask import redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from skoufas_web.blueprints.patrons import bp
from skoufas_web.blueprints.patrons.forms import DETAILS, BlockForm
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.responses import choice_arg, is_fragment, paginate, search_arg
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron
from skoufas_web.services.accounts import unmerging
from skoufas_web.services.circulation import debts, loans
from skoufas_web.services.common import ages
from skoufas_web.services.common.language import current as current_language
from skoufas_web.services.kiosk import pins
from skoufas_web.services.logins import users
from skoufas_web.services.patrons import fees, finding, proxies, registration
from skoufas_web.services.rules import names

MOST_FOUND = 50
MOST_PROXIES = 10


@bp.get("")
@staff
def index() -> ResponseReturnValue:
    """A scanned card opens its patron."""
    text = search_arg()
    group = choice_arg("show", finding.GROUPS) or None
    template = "patrons/_list.html" if is_fragment() else "patrons/index.html"
    if not text:
        groups = names.listed("patron_group")
        page = paginate(finding.listing(group, current_language(), within := choice_arg("group", groups)))
        return render_template(template, patrons=page.items, page=page, group=group, groups=groups, within=within)
    found = finding.find(text, MOST_FOUND + 1)
    if len(found.patrons) == 1 and not is_fragment() and finding.by_card(text):
        return redirect(url_for(".show", patron_id=found.patrons[0].id))
    return render_template(
        template,
        patrons=found.patrons[:MOST_FOUND],
        more=len(found.patrons) > MOST_FOUND,
        guessed=found.guessed,
        text=text,
        links=proxies.links_of(finding.proxies(text, MOST_PROXIES)),
    )


@bp.get("/<int:patron_id>")
@staff
def show(patron_id: int) -> ResponseReturnValue:
    patron = db.get_or_404(Patron, patron_id)
    return render_template(
        "patrons/show.html",
        patron=patron,
        age=patron.birthdate and ages.age(patron.birthdate),
        minor=proxies.is_minor(patron),
        missing=[DETAILS[name] for name in registration.missing(patron)],
        links=proxies.of_patron(patron.id),
        served=proxies.served_by(patron.id),
        changes=proxies.changes(patron.id),
        login=users.of_patron(patron.id),
        merges=unmerging.of_patron(patron.id),
        labels=DETAILS,
        pin=pins.state(patron.id),
        fee=fees.due(patron),
        balance=debts.balance(patron.id),
        block_form=BlockForm(),
    )


@bp.get("/<int:patron_id>/history")
@staff
def history(patron_id: int) -> ResponseReturnValue:
    patron = db.get_or_404(Patron, patron_id)
    return render_template("patrons/history.html", patron=patron, page=paginate(loans.history(patron.id)))
