"""A book as MARCXML and as Dublin Core."""

from collections.abc import Sequence

from markupsafe import Markup

from skoufas_web.formats.marc import Stored, marcxml, own
from skoufas_web.formats.records import BookData
from skoufas_web.formats.sharing.elements import XSI, element

MARC = "http://www.loc.gov/MARC21/slim"
MARC_SCHEMA = "http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd"
DC = "http://purl.org/dc/elements/1.1/"
OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"
OAI_DC_SCHEMA = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"


def marc(stored: Stored) -> Markup:
    """The standard tags alone: the local field that makes an export whole means nothing to another library."""
    written = marcxml.record_bytes(own.record_of(stored)).decode().removeprefix("<record>").removesuffix("</record>\n")
    return element("record", Markup(written), xmlns=MARC, xmlns_xsi=XSI, xsi_schemaLocation=f"{MARC} {MARC_SCHEMA}")


def oai_dc(book: BookData, page: str) -> Markup:
    location = f"{OAI_DC} {OAI_DC_SCHEMA}"
    return element(
        "oai_dc:dc", *_dc(book, page), xmlns_oai_dc=OAI_DC, xmlns_dc=DC, xmlns_xsi=XSI, xsi_schemaLocation=location
    )


def sru_dc(book: BookData, page: str) -> Markup:
    return element("srw_dc:dc", *_dc(book, page), xmlns_srw_dc="info:srw/schema/1/dc-schema", xmlns_dc=DC)


def _dc(book: BookData, page: str) -> list[Markup]:
    """`page` is the address of the record in the public catalog."""
    values: dict[str, Sequence[object]] = {
        "title": [" : ".join(filter(None, (book.title, book.subtitle))), book.translated_title],
        "creator": book.names("author"),
        "subject": [*book.named("topic"), *book.named("theme")],
        "description": [book.description, book.notes],
        "publisher": book.named("publisher"),
        "contributor": [str(credit.name) for credit in book.credits if credit.role != "author"],
        "date": [book.year],
        "type": [book.physical_type or "Text", *book.named("genre")],
        "format": [book.pages_text or (book.pages and f"{book.pages} p.")],
        "identifier": [page, book.isbn and f"urn:isbn:{book.isbn}", book.issn and f"urn:issn:{book.issn}"],
        "language": book.named("language"),
        "relation": [*book.named("series"), *book.named("collection")],
        "coverage": [*book.named("island"), *book.named("state")],
    }
    return [element(f"dc:{name}", str(value)) for name, listed in values.items() for value in listed if value]
