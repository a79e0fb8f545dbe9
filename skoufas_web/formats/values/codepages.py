"""Which code page some text is in.

General detectors need more text than a list of ten patrons has, and they always answer. Here each code page is tried,
the things that no language writes are counted, and the admin is asked unless one reading is clearly the best.
"""

import re
from itertools import islice

from skoufas_web.formats.reading import Question

COMMON = ("cp1252", "cp1253", "cp737", "cp1250", "cp1254")
RARE = ("iso8859-7", "cp1251", "cp850", "mac-roman", "iso8859-2", "cp869")  # these win only where others read worse
WORDS_TRIED = 3000

LATIN = "A-Za-zÀ-ÖØ-öø-ž"
ACCENTED = "À-ÖØ-öø-ž"
GREEK = "ΆΈ-ώ"
CYRILLIC = "Ѐ-ӿ"
LETTER = LATIN + GREEK + CYRILLIC
VOWEL = "aeiouyáéíóúýěąę"
MARKS = "\xa0«»‘’‚“”„–—―…·•´°€£©®™§№±×½¼¾²³ºª¿¡"

ODD_AS_WRITTEN = re.compile(
    "|".join([
        f"[^\\x00-\\x7f{LETTER}{MARKS}]",  # boxes, controls, bytes that the code page lacks
        f"(?<=[{LETTER}])[«»‘‚“”„•°€£©®™§№±×½¼¾³¿¡](?=[{LETTER}])|·(?=[a-km-z])",
        f"(?<=[{LETTER}])[„‚£¿¡±³¼½¾]|[”•°€£®™§±×½¼¾²³ºª](?=[{LETTER}])",
        "[‘‚„•°€£©®™§±×½¼¾–—…’”]{2}|(?<=[a-z]{2})[‘«]",
        f"(?<=[{LETTER}])[²ª…—–](?=[{GREEK}])",
        f"[a-z][{GREEK}{CYRILLIC}]|[{GREEK}{CYRILLIC}][a-z]",  # capitals are often typed with look-alikes
        f"[A-Z][ά-ώа-я]|[ά-ώа-я][A-Z]|[A-Z]{{2}}[{GREEK}{CYRILLIC}](?![{GREEK}{CYRILLIC}])",
        "[a-zà-öø-ÿ][À-ÖØ-ÞŠŽŒŸČŁŚŹŻĄĘĆŃŘĎŤŇĚŮŐŰĂŞŢĽİĞ]|[à-öø-ÿšžœ][A-Z]|[A-Z]{2}[à-öø-ÿšžœ]",
        "[ά-ώ][ΆΈ-Ϋ]|[Α-Ϋ]{2}[ά-ώ]|[Α-Ω][ΆΈ-Ώ][ά-ώ]|[а-я][А-Я]|[А-Я]{2}[а-я]",
        f"ς(?=[{GREEK}])|\\bς|(?<=[ά-ώ])σ$|[ΐΰ]|[άέήίόύώ]{{2}}|(?<![αεηουάέόύ])[ϊϋ]|(?<![ΑΕΗΟΥ])[ΪΫ]",
        "^[β-δζθκ-νξπρστφχψ]$",
    ]),
    re.MULTILINE,
)  # fmt: skip
ODD_IN_ANY_CASE = re.compile(
    "|".join([
        f"(?<=[{ACCENTED}]{{2}})[{ACCENTED}](?=[{ACCENTED}])|^[{ACCENTED}]{{2,}}$|^(?![àèéêåôóúíø])[{ACCENTED}]$",
        "[βγδζθκλμνξπρστφχψ]{4}|[бвгджзйклмнпрстфхцчшщъь]{4}|^[бвгджзйклмнпрстфхцчшщъь]{2,}$|[ђ-ѕј-ќўџґ]",
        # The letters that code pages 1252 and 1250 have in each other's place, where their languages do not put them.
        "[ŕĺÿ]|śu|ń(?=[aeiouáéíóú])|ñ(?![aeiouáéíóú])|ă[oe]|őes$|^[ęůě]|oů$|ę(?=tr|m|n|ve)|œ(?![uid])",
        f"(?<![{VOWEL}r])(?!^čr)(?<![śźłńš])[čřćđň](?![{VOWEL}nlt])|(?<=[^{VOWEL}r]i)č(?=[cgmrtv]e)|(?<=[ghlmpv])č(?=[lnt])",
        f"(?<=[{VOWEL}])ď[cdfglnqrsvz]|(?<=[aeio])ď[a-z]*é|eďt|čs(?!k)|(?<![bdfmnptv])ě|űl[aeé]e|^æu|ã[b-df-hj-np-rtvz]",
        f"(?!æu)[èæ](?=[{VOWEL}])|(?<=[aoáéíý])[èæì]|(?<=[iu])æ$|iè$|ø(?=[aiuáéíì])|[ìù](?=[a-zšž])",
    ]),
    re.MULTILINE,
)  # fmt: skip
# Letters that no one language has together. A catalog may mix languages, so each pair counts only once.
CLASHES = (
    ("[ığş]", "[áéíóúšž]"),
    ("[ýþ]", "[çü]|[ýþð]l[ae]r|larý|ý[a-z]+ý"),
    ("ę", "[áéíúâîôç]"),
    ("[űůď]", "[âîç]"),
    ("[èìùøæ]", "[šžý]"),
    ("õ(?!e)", "[áíóú]"),
)


def guess(data: bytes) -> str:
    words = _telling_words(data)
    readings = {name: words.decode(name, "replace") for name in COMMON + RARE}
    oddities = {name: _count_oddities(text) for name, text in readings.items()}
    ranked = sorted(readings, key=oddities.__getitem__)
    best = ranked[0]
    close = [name for name in ranked if oddities[name] <= oddities[best] * 1.2 and readings[name] != readings[best]]
    rivals = [name for name in close if name in COMMON or best in RARE]
    if re.search("[α-ω]{4}", readings[best]) and not re.search("[ά-ίό-ώΆΈ-Ώ]", readings[best]):
        rivals = close  # small Greek letters with no accent anywhere may well be Cyrillic
    reads_well = oddities[best] <= (words.count(b"\n") + 1) / 2
    if reads_well and not rivals:
        return best
    raise _question(words, [best, *close, *COMMON] if reads_well else [*_other_guesses(data), *ranked[:3], *COMMON])


def reads_worse(data: bytes, name: str, other: str) -> bool:
    """Whether some text has clearly more oddities in one code page than in another."""
    words = _telling_words(data)
    odd, other_odd = (_count_oddities(words.decode(each, "replace")) for each in (name, other))
    return odd > 2 * other_odd + 1


def _telling_words(data: bytes) -> bytes:
    """The different words that are not plain ASCII, one to a line."""
    words: dict[bytes, None] = {}
    for match in islice(re.finditer(rb"[\x80-\xff][0-9A-Za-z\x80-\xff]{0,60}", data), WORDS_TRIED * 10):
        before = re.search(rb"[0-9A-Za-z]*\Z", data[max(match.start() - 20, 0) : match.start()])
        words[(before.group() if before else b"") + match.group()] = None
        if len(words) == WORDS_TRIED:
            break
    return b"\n".join(words)


def _count_oddities(text: str) -> int:
    lower = text.lower()
    clashes = sum(all(re.search(letters, lower) for letters in pair) for pair in CLASHES)
    return len(ODD_AS_WRITTEN.findall(text)) + len(ODD_IN_ANY_CASE.findall(lower)) + clashes


def _other_guesses(data: bytes) -> list[str]:
    from charset_normalizer import from_bytes

    return [match.encoding for match in islice(from_bytes(data[:100_000]), 2)]


def _question(words: bytes, names: list[str]) -> Question:
    """Each choice is shown with the words that the choices read most differently."""
    names = list(dict.fromkeys(names))
    telling = sorted(words.split(b"\n"), key=lambda word: -len({word.decode(name, "replace") for name in names}))
    choices = {name: b" ".join(telling[:6]).decode(name, "replace") for name in names}
    return Question("The encoding of this file is in doubt. Which reads right?", option="encoding", choices=choices)
