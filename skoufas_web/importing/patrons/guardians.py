"""Guarantors, and the proxies that a file lists by name, become proxies."""

import re
from collections import defaultdict
from typing import NamedTuple

from sqlalchemy import func, select

from skoufas_web.importing.plan import Step
from skoufas_web.models import bulk
from skoufas_web.models.database import db
from skoufas_web.models.patrons import Patron, Proxy, ProxyLink
from skoufas_web.services.common import ages
from skoufas_web.services.patrons import proxies

_ROW_NUMBER = re.compile(r"[1-9][0-9]{0,6}")


class Link(NamedTuple):
    ward: Step
    proxy: Step | int | str  # a row of the file, a patron on file, or the name of someone who is no patron
    guardian: bool


def wanted(steps: list[Step]) -> list[Link]:
    """The links that are not there yet. A guarantor is looked for in the whole file first, then in the library."""
    in_file: dict[str, Step] = {}
    named = defaultdict(list)
    for step in steps:
        in_file.setdefault(step.data.external_id, step)
        if not step.data.external_id:  # today's CSV for Koha has only card numbers, which are longer than row numbers
            in_file |= {card.barcode: step for card in step.data.cards if not _ROW_NUMBER.fullmatch(card.barcode)}
        named[", ".join(filter(None, (step.data.last_name, step.data.first_name)))].append(step)
    on_file = bulk.owners(Patron.external_id, Patron.id, {step.data.guarantor_id for step in steps} - in_file.keys())
    query = select(ProxyLink.patron_id, Proxy.own_patron_id, Proxy.name).join(ProxyLink.proxy)
    existing = bulk.among(query, ProxyLink.patron_id, {step.target for step in steps if step.target})
    linked = {(ward, who) for ward, own_id, name in existing for who in (own_id, name) if who}

    links = []
    for step in steps:
        found: dict[Step | int | str, bool] = {}
        for place, name in enumerate(step.data.proxies):
            if (step.target, name) not in linked:
                is_guardian = place == 0 and not step.data.guarantor_id and ages.is_under_age(step.data.birthdate)
                found[named[name][0] if len(named[name]) == 1 else name] = is_guardian
        if number := step.data.guarantor_id:
            if number in in_file or len(on_file[number]) == 1:
                found[in_file.get(number) or on_file[number][0]] = True
            elif not step.repeat:
                step.find("unknown_guarantor", "guarantor_id", number)
        for proxy, is_guardian in found.items():
            is_new = isinstance(proxy, Step) and not proxy.target
            is_there = (step.target, proxy.target if isinstance(proxy, Step) else proxy) in linked
            is_self = proxy is step or proxy == step.target
            if not is_there and not is_self and (is_new or not step.repeat):
                links.append(Link(step, proxy, is_guardian))
    return links


def add(links: list[Link]) -> list[int]:
    """Gives the lowest and the highest id that the new links may have."""
    last_id = select(func.coalesce(func.max(ProxyLink.id), 0))
    first = db.session.execute(last_id).scalar_one() + 1
    found: dict[int, Proxy] = {}
    for ward, who, is_guardian in links:
        if isinstance(who, str):
            proxy = proxies.as_proxy(proxies.Person(who))
        else:
            patron_id = who if isinstance(who, int) else who.target or 0
            proxy = found[patron_id] = found.get(patron_id) or proxies.as_proxy(db.session.get_one(Patron, patron_id))
        if not db.session.scalar(select(ProxyLink.id).filter_by(patron_id=ward.target, proxy_id=proxy.id)):
            db.session.add(ProxyLink(patron_id=ward.target, proxy=proxy, guardian=is_guardian))
    return [first, db.session.execute(last_id).scalar_one()]
