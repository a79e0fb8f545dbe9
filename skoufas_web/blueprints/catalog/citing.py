"""A record as other programs read it from its page: schema.org for search engines, COinS for Zotero and its like."""

from typing import Any
from urllib.parse import urlencode

from skoufas_web.services.catalog.record_page import Description
from skoufas_web.services.circulation.availability import Availability
from skoufas_web.services.common import settings

ROLES = {
    "author": "author", "translator": "translator", "curator": "editor", "illustrator": "illustrator",
    "other": "contributor",
}  # fmt: skip


def _filled(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value}


def schema_org(book: Description, copies: list[Availability], url: str, image: str | None) -> dict[str, Any]:
    record, library = book.record, settings.current()
    lender = _filled({"@type": "Library", "name": library.library_name, "address": library.address})
    people = {
        ROLES[role]: [{"@type": "Organization" if one.organisation else "Person", "name": one.name} for one in credits]
        for role, credits in book.credits.items()
        if role in ROLES
    }
    values = {
        "@context": "https://schema.org",
        "@type": ["Book", "Product"] if copies else "Book",  # a product must have an offer
        "@id": url,
        "url": url,
        "name": record.title,
        "alternativeHeadline": record.subtitle,
        **people,
        "publisher": [{"@type": "Organization", "name": name} for name in book.names("publisher")],
        "datePublished": record.year and f"{record.year:04}",
        "bookEdition": record.edition,
        "isbn": record.isbn13,
        "inLanguage": book.names("language"),
        "numberOfPages": record.pages,
        "keywords": book.names("topic"),
        "description": record.description,
        "image": image,
        "offers": [_offer(one, record.call_number, lender) for one in copies],
    }
    return _filled(values)


def _offer(one: Availability, call_number: str, lender: dict[str, Any]) -> dict[str, Any]:
    copy = one.copy
    state = "OutOfStock" if not one.available else "InStock" if one.for_loan else "InStoreOnly"
    values = {
        "@type": "Offer",
        "businessFunction": "http://purl.org/goodrelations/v1#LeaseOut",
        "availability": f"https://schema.org/{state}",
        "offeredBy": lender,
        "sku": copy.call_number or call_number,
        "serialNumber": copy.barcode,
        "availableAtOrFrom": copy.location and {"@type": "Place", "name": copy.location},
    }
    return _filled(values)


def coins(book: Description) -> str:
    record = book.record
    values = {
        "ctx_ver": "Z39.88-2004",
        "rft_val_fmt": "info:ofi/fmt:kev:mtx:book",
        "rft.genre": "book",
        "rft.btitle": ": ".join(filter(None, (record.title, record.subtitle))),
        "rft.au": [one.name for one in book.credits.get("author", ()) if not one.organisation],
        "rft.aucorp": [one.name for one in book.credits.get("author", ()) if one.organisation],
        "rft.pub": book.names("publisher")[:1],
        "rft.place": book.names("place")[:1],
        "rft.series": book.names("series")[:1],
        "rft.date": record.year,
        "rft.edition": record.edition,
        "rft.tpages": record.pages,
        "rft.isbn": record.isbn13,
    }
    return urlencode(_filled(values), doseq=True)
