"""What readers call the parts of the catalog. Templates have this module as `catalog_wording`."""

from skoufas_web.messages import N_
from skoufas_web.search import dewey
from skoufas_web.search.documents import FACET_OF_HEADING, language_label
from skoufas_web.services.common import language

# For one, and for the list of all.
ROLES = {
    "author": (N_("Author"), N_("Authors")),
    "translator": (N_("Translator"), N_("Translators")),
    "curator": (N_("Curator"), N_("Curators")),
    "illustrator": (N_("Illustrator"), N_("Illustrators")),
    "other": (N_("Contributor"), N_("Contributors")),
    "donor": (N_("Donor"), N_("Donors")),
}
HEADINGS = {
    "topic": (N_("Topic"), N_("Topics")),
    "publisher": (N_("Publisher"), N_("Publishers")),
    "place": (N_("Place of publication"), N_("Places of publication")),
    "series": (N_("Series"), N_("Book series")),
    "collection": (N_("Collection"), N_("Collections")),
    "language": (N_("Language"), N_("Languages")),
    "genre": (N_("Genre"), N_("Genres")),
    "subgenre": (N_("Sub-genre"), N_("Sub-genres")),
    "purpose": (N_("Purpose"), N_("Purposes")),
    "type": (N_("Type"), N_("Types")),
    "theme": (N_("Theme"), N_("Themes")),
    "level": (N_("Learner level"), N_("Learner levels")),
    "island": (N_("Island"), N_("Islands")),
    "state": (N_("State"), N_("States")),
}
FACETS = {
    "topic": N_("Topic"),
    "language": N_("Language"),
    "collection": N_("Collection"),
    "genre": N_("Genre"),
    "level": N_("Learner level"),
    "place": N_("Place"),
}
SORTS = {
    "relevance": N_("Best match"),
    "added": N_("Newly added"),
    "title": N_("Title"),
    "author": N_("Author"),
    "year": N_("Year"),
    "call_number": N_("Call number"),
    "series": N_("Number in the series"),
}
RELATED = {
    "edition": N_("Other editions"),
    "same": N_("Other versions"),
    "translated": N_("In other languages"),
    "omnibus": N_("Collected together"),
    "support": N_("Supporting material"),
    "writings": N_("With some of the same writings"),
}
PHYSICAL_TYPES = {
    "book": N_("Book"),
    "journal": N_("Journal"),
    "magazine": N_("Magazine"),
    "workbook": N_("Workbook"),
    "poster": N_("Poster"),
    "booklet": N_("Booklet"),
    "other": N_("Other"),
}
ACCESS = {"full": N_("Open to all"), "limited": N_("For readers who sign in"), "unavailable": N_("Not available")}


def value(kind: str, name: str) -> str:
    """A heading's name. A language is stored as its code."""
    return language_label(name, language.current()) if kind == "language" else name


def facet_of(kind: str) -> str | None:
    return FACET_OF_HEADING.get(kind)


def dewey_class(digits: str) -> str:
    return f"{dewey.written(digits)} {language.say(dewey.name(digits))}".strip()
