"""An SRU server's reply to searchRetrieve, with MARC 21 or UNIMARC in it."""

from xml.etree.ElementTree import Element, ParseError, tostring

from defusedxml.ElementTree import fromstring

from skoufas_web.formats import marc
from skoufas_web.formats.lookups import found
from skoufas_web.formats.marc import variants
from skoufas_web.formats.reading import Ledger
from skoufas_web.formats.records import BookData
from skoufas_web.messages import Refusal

_MOST = 20  # some servers take no notice of maximumRecords


def read(reply: bytes) -> list[found.Found]:
    """A failure arrives as a diagnostic, in the place of the count or of one record."""
    try:
        root = fromstring(reply.lstrip())
        wrapped = [tostring(data, encoding="unicode") for data in root.findall(".//{*}recordData/*")[:_MOST]]
    except (ParseError, ValueError, LookupError, RecursionError):
        raise found.unreadable() from None
    read_in = (marc.read_record(record, Ledger()).data for xml in wrapped for record in marc.records_in(xml))
    if books := [book for book in read_in if isinstance(book, BookData)]:
        return [
            found.Found(book, found.isbns([book.isbn, book.ean, *variants.listed(book, variants.ISBNS)]))
            for book in books
        ]
    if (diagnostic := root.find(".//{*}diagnostic")) is not None:
        raise Refusal("It says: %(words)s", code="diagnostic", words=_words(diagnostic))
    if wrapped:
        raise Refusal("Its records are not MARC. Check the record schema.", code="unreadable")
    if root.findtext(".//{*}numberOfRecords", "").strip() != "0":
        raise found.unreadable()
    return []


def _words(diagnostic: Element) -> str:
    message, details, uri = (diagnostic.findtext(f"{{*}}{name}", "").strip() for name in ("message", "details", "uri"))
    return ": ".join(filter(None, (message or uri, details)))[:200]
