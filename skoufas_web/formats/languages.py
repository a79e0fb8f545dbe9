"""Languages by ISO 639 code, English name or Greek name."""

import gettext
from functools import cache, lru_cache
from typing import Any

from skoufas_web.formats.table import header_key

# Everyday names that ISO 639 spells otherwise, and the codes for which it has no Greek name.
EVERYDAY_NAMES = {
    "el": "greek moderngreek gr ελληνικα νεαελληνικα νεοελληνικα ελλ",
    "grc": "ancientgreek αρχαιαελληνικα αρχαια",
    "en": "αγγλικα",
    "fr": "γαλλικα français",
    "de": "γερμανικα deutsch",
    "it": "ιταλικα italiano",
    "es": "ισπανικα español",
    "ru": "ρωσικα",
    "la": "λατινικα",
    "tr": "τουρκικα",
    "sq": "αλβανικα",
}


@lru_cache(maxsize=4096)
def language_code(text: str) -> str | None:
    """The ISO 639 code, in two letters where there are two. None for a language that is not known."""
    key = header_key(text)
    adjective = key[:-1] + "α" if key.endswith("ικη") else key  # Ελληνική (γλώσσα) is Ελληνικά
    if not key:
        return None
    return _index().get(key) or _index().get(adjective) or _greek_index().get(adjective)


@lru_cache(maxsize=4096)
def language_name(code: str) -> tuple[str, str] | None:
    """The English name and the three-letter code for a code that `language_code` gives."""
    import pycountry

    language = pycountry.languages.get(**{"alpha_2" if len(code) == 2 else "alpha_3": code})
    if language is None or _code(language) != code:
        return None
    return "Greek" if code == "el" else language.name, language.alpha_3


def _code(language: Any) -> str:
    return str(getattr(language, "alpha_2", language.alpha_3))


@cache
def _index() -> dict[str, str]:
    """Codes come last and so win over names: `en` is English, though there is a language named En."""
    import pycountry

    languages = sorted(pycountry.languages, key=lambda language: hasattr(language, "alpha_2"))
    index = {
        header_key(language.name.partition(" (")[0]): _code(language)
        for language in languages
        if hasattr(language, "alpha_2")
    }
    for attribute in ("inverted_name", "common_name", "name", "bibliographic", "alpha_3", "alpha_2"):
        for language in languages:
            if value := getattr(language, attribute, None):
                index[header_key(value)] = _code(language)
    return index | {header_key(name): code for code, names in EVERYDAY_NAMES.items() for name in names.split()}


@cache
def _greek_index() -> dict[str, str]:
    import pycountry

    greek = gettext.translation("iso639-3", pycountry.LOCALES_DIR, languages=["el"], fallback=True)
    return {header_key(greek.gettext(language.name)): _code(language) for language in pycountry.languages}
