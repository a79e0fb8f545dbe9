"""Adding, editing and removing a patron's proxies."""

from typing import TypeVar

from flask import render_template, request
from flask.typing import ResponseReturnValue
from flask_babel import gettext as _
from sqlalchemy import select

from skoufas_web.blueprints.patrons import bp, done
from skoufas_web.blueprints.patrons.forms import ProxyForm, RequestForm
from skoufas_web.blueprints.shared.access import staff
from skoufas_web.blueprints.shared.forms import choices
from skoufas_web.blueprints.shared.responses import int_arg
from skoufas_web.models.database import db, transaction
from skoufas_web.models.patrons import Patron, Proxy, ProxyLink
from skoufas_web.services.patrons import finding, proxies

AnyForm = TypeVar("AnyForm", bound=RequestForm)
MOST_FOUND = 10


def _form(kind: type[AnyForm], patron: Patron, proxy: Proxy | None = None) -> AnyForm:
    """For a minor, it asks which guardian wants the change."""
    minor = proxies.is_minor(patron)
    guardians = proxies.guardians(patron.id) if minor else []
    only_one = guardians[0].id if len(guardians) == 1 else None
    form = kind(obj=proxy, requested_by=only_one, guardian=minor and not guardians)
    form.requested_by.choices = choices({guardian.id: guardian.name for guardian in guardians})
    return form


def _link_or_404(patron_id: int, proxy_id: int) -> ProxyLink:
    return db.first_or_404(select(ProxyLink).filter_by(patron_id=patron_id, proxy_id=proxy_id))


def _chosen() -> Patron | Proxy | None:
    """Someone whom the library knows already, picked from the search on the page."""
    if patron_id := int_arg("patron"):
        return db.get_or_404(Patron, patron_id)
    return db.get_or_404(Proxy, proxy_id) if (proxy_id := int_arg("proxy")) else None


@bp.route("/<int:patron_id>/proxies/new", methods=["GET", "POST"])
@staff
def add_proxy(patron_id: int) -> ResponseReturnValue:
    patron, chosen = db.get_or_404(Patron, patron_id), _chosen()
    form = _form(RequestForm if chosen else ProxyForm, patron)
    if form.validate_on_submit():
        with form.showing_refusals(), transaction():
            proxy = chosen if isinstance(chosen, Proxy) else proxies.as_proxy(chosen or form.person())
            proxies.add(patron, proxy, guardian=form.guardian.data, requested_by=form.requested_by.data)
            return done(patron, _("%(name)s may now borrow and return for this patron.", name=proxy.name))
    text = request.args.get("q", "").strip()
    return render_template(
        "patrons/add_proxy.html",
        patron=patron,
        form=form,
        chosen=chosen,
        minor=proxies.is_minor(patron),
        text=text,
        found_patrons=[other for other in finding.search(text, MOST_FOUND) if other is not patron],
        found_proxies=finding.proxies(text, MOST_FOUND),
    )


@bp.route("/<int:patron_id>/proxies/<int:proxy_id>", methods=["GET", "POST"])
@staff
def edit_proxy(patron_id: int, proxy_id: int) -> ResponseReturnValue:
    link = _link_or_404(patron_id, proxy_id)
    form = _form(ProxyForm, link.patron, link.proxy)
    if form.validate_on_submit():
        with form.showing_refusals():
            proxies.edit(link.patron, link.proxy, form.person(), requested_by=form.requested_by.data)
            return done(link.patron, _("The details are saved."))
    return render_template("patrons/edit_proxy.html", patron=link.patron, proxy=link.proxy, form=form)


@bp.route("/<int:patron_id>/proxies/<int:proxy_id>/remove", methods=["GET", "POST"])
@staff
def remove_proxy(patron_id: int, proxy_id: int) -> ResponseReturnValue:
    link = _link_or_404(patron_id, proxy_id)
    patron, proxy = link.patron, link.proxy
    form = _form(RequestForm, patron)
    if form.validate_on_submit():
        with form.showing_refusals():
            proxies.remove(patron, proxy, requested_by=form.requested_by.data)
            return done(patron, _("%(name)s may no longer borrow for this patron.", name=proxy.name))
    return render_template("patrons/remove_proxy.html", patron=patron, proxy=proxy, form=form)
