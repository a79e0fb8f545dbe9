"""Filling in the patron forms as a browser would."""

from html.parser import HTMLParser

ADULT = {
    "first_name": "Ελένη",
    "last_name": "Σκουφά",
    "birthdate": "1985-04-12",
    "phone": "26810 12345",
    "address": "Οδός Λιμανιού 4",
    "city": "Άρτα",
    "province": "Άρτας",
}


def fields(page):
    """The values of a page's inputs and text areas, by name."""
    found, parser = {}, HTMLParser()

    def start(tag, attributes):
        attributes = dict(attributes)
        if tag in ("input", "textarea"):
            found[attributes["name"]] = attributes.get("value", "")
        parser.area = attributes["name"] if tag == "textarea" else None

    def data(text):
        if getattr(parser, "area", None):
            found[parser.area], parser.area = text.strip(), None

    parser.handle_starttag, parser.handle_data = start, data
    parser.feed(page.text)
    return found
