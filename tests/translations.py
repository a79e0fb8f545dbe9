"""Finds the texts that users see. Run as a module, it brings the Greek catalog up to date with them."""

from babel.messages import Catalog, extract, pofile

from skoufas_web.services.common import language

GREEK = language.TRANSLATIONS / "el.po"
# The refusals that are given their text where they are raised.
REFUSALS = ("Refusal", "Question", "Unmapped", "Failure", "Rejected")
MARKERS = extract.DEFAULT_KEYWORDS | dict.fromkeys(("_l", "Message", *REFUSALS))
READERS = [("**.py", "python"), ("templates/**", "jinja2.ext:babel_extract")]


def in_source():
    catalog = Catalog()
    options = {"templates/**": {"trimmed": "true", "silent": "false"}}
    for path, _, text, _, context in extract.extract_from_dir(language.TRANSLATIONS.parent, READERS, options, MARKERS):
        catalog.add(text, locations=[(path, None)], context=context)
    return catalog


def greek():
    with GREEK.open("rb") as source:
        return pofile.read_po(source)


def pairs(catalog):
    """(English, Greek) for each text, and for each form of a plural."""
    forms = [zip(t.id, t.string, strict=True) if t.pluralizable else [(t.id, t.string)] for t in catalog if t.id]
    return [pair for text in forms for pair in text if pair[1]]


def untranslated(catalog):
    return [text.id for text in catalog if text.id and not all(text.string if text.pluralizable else [text.string])]


def save(catalog):
    with GREEK.open("wb") as target:
        pofile.write_po(target, catalog, width=0, no_location=True, sort_output=True, ignore_obsolete=True)


def updated():
    catalog = greek()
    catalog.update(in_source(), no_fuzzy_matching=True, update_creation_date=False)
    return catalog


if __name__ == "__main__":
    save(fresh := updated())
    for missing in untranslated(fresh):
        print(missing)
