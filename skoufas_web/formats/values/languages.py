"""Languages by ISO 639 code, or by their name in English, Greek and other widely spoken languages."""

import gettext
import re
from functools import cache, lru_cache
from typing import Any

from skoufas_web.formats.values.keys import header_key

# Everyday names that ISO 639 spells otherwise, and the codes for which it has no Greek name.
EVERYDAY_NAMES = {
    "el": "greek moderngreek gr ελληνικα νεαελληνικα νεοελληνικα ελλ",
    "grc": "ancientgreek αρχαιαελληνικα αρχαια",
    "en": "αγγλικα",
    "fr": "γαλλικα français",
    "de": "γερμανικα deutsch",
    "it": "ιταλικα italiano",
    "es": "ισπανικα español castellano",
    "id": "indonesia bahasaindonesia",
    "ru": "ρωσικα",
    "la": "λατινικα",
    "tr": "τουρκικα",
    "sq": "αλβανικα",
}
EVERYDAY_INDEX = {header_key(name): code for code, names in EVERYDAY_NAMES.items() for name in names.split()}


SPOKEN = ("es", "pt", "pt_BR", "fr", "it", "de", "pl", "ru", "uk", "id", "nl", "tr", "ro", "sv", "cs", "ar")
COMMON = frozenset({"en", "el", "la", "zh", "ja", "ca", "hi", *SPOKEN})


@lru_cache(maxsize=4096)
def language_code(text: str) -> str | None:
    """The ISO 639 code, in two letters where there are two. None for a language that is not known."""
    key = header_key(text)
    if key.endswith("ικη"):  # Ελληνική is Ελληνικά
        key = key[:-1] + "α"
    if not key:
        return None
    found = EVERYDAY_INDEX.get(key) or _by_code(key) or _by_name("en").get(key) or _by_name("el").get(key)
    return found or _by_foreign_name().get(key)


def is_common_language(text: str) -> bool:
    """Among seven thousand languages, almost any short word is the name or code of one."""
    return len(text) < 20 and text.isalpha() and language_code(text) in COMMON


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


def _by_code(key: str) -> str | None:
    import pycountry

    found = (pycountry.languages.get(**{kind: key}) for kind in ("alpha_2", "alpha_3", "bibliographic"))
    return next((_code(language) for language in found if language), None)


@cache
def _by_foreign_name() -> dict[str, str]:
    """The major languages, as those who speak the SPOKEN ones call them."""
    import pycountry

    major = [language for language in pycountry.languages if hasattr(language, "alpha_2")]
    index = {}
    for spoken in SPOKEN:
        translate = gettext.translation("iso639-3", pycountry.LOCALES_DIR, languages=[spoken], fallback=True).gettext
        for language in major:
            name = re.split(r"[(,;]", translate(language.name))[0].removeprefix("Bahasa ")
            index[header_key(name)] = language.alpha_2
    return index


@cache
def _by_name(spoken: str) -> dict[str, str]:
    """The major languages come last, and so win a name that several share: Swahili is `sw`."""
    import pycountry

    translate = gettext.translation("iso639-3", pycountry.LOCALES_DIR, languages=[spoken], fallback=True).gettext
    index = {}
    for language in sorted(pycountry.languages, key=lambda language: hasattr(language, "alpha_2")):
        name = translate(language.name)
        for known_as in (name, name.partition(" (")[0], getattr(language, "common_name", name)):
            index[header_key(known_as)] = _code(language)
    return index
