"""What a person did for a book, as relator codes and as the words that catalogers use instead."""

import re

from skoufas_web.formats.records import Role

CODES: dict[Role, str] = {
    "author": "aut",
    "translator": "trl",
    "curator": "edt",
    "illustrator": "ill",
    "donor": "dnr",
    "other": "ctb",
}

# MARC 21 codes are letters and UNIMARC codes digits, so one table serves both. The words are matched by their start.
_PATTERNS: dict[Role, str] = {
    "translator": r"730|trl?\b|trans|trad|tł|przeł|przekł|übers|μετ[αά]?φ|μτφ|пер",
    "illustrator": r"440|ill?\b|ill?ustr|εικον|ил",
    "curator": r"340|220|edt|com\b|cur|[eé]ds?\b|[eé]dit|comp\b|compil|hrsg|herausg|red\b|oprac|επιμ|ред",
    "donor": r"320|dnr|don[oa]|δωρ",
    "author": r"070|aut\b|cre\b|(?:joint |co-?)?aut(?:h?or|eur)(?! (?:of|de))|verf|συγγρ|авт",
}
_COMPILED = {role: re.compile(pattern, re.IGNORECASE) for role, pattern in _PATTERNS.items()}


def role_named(text: str) -> Role:
    """The role that a code, a link that ends in a code, or a word stands for."""
    word = text.rpartition("/")[2].strip(" [(")
    return next((role for role, pattern in _COMPILED.items() if pattern.match(word)), "other")
