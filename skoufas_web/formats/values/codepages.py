"""Which code page some text is in.

General detectors need more text than a list of ten patrons has, and they always answer. Here each code page is tried,
the things that no language writes are counted, and the admin is asked unless one reading is clearly the best.
"""

import codecs
import re
from itertools import islice

from skoufas_web.formats.reading import Question
from skoufas_web.formats.values import alphabets

COMMON = ("cp1252", "cp1253", "cp737", "cp1250", "cp1254")
RARE = ("iso8859-7", "cp1251", "cp850", "mac-roman", "iso8859-2", "cp869")  # these win only where others read worse
WORDS_TRIED = 3000
EVERYDAY = 0.8  # the least share of everyday signs in East Asian text
ENOUGH_SIGNS = 12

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
    sure = best if reads_well and not rivals else None
    asian = alphabets.east_asian(_telling_lines(data))
    fitting = [name for name, (share, signs) in asian.items() if share >= EVERYDAY and (signs > 3 or oddities[best])]
    scripts = alphabets.likely(words)
    if fitting and asian[fitting[0]][1] >= ENOUGH_SIGNS and (found := _only_asian(fitting, asian)):
        return found
    leader, is_clear = _leading_script(words, scripts)
    if leader and is_clear and not fitting:
        return leader
    enough = ENOUGH_SIGNS * (2 if best in alphabets.GREEK_PAGES else 1)  # Greek capitals pass for Cyrillic ones
    is_contested = leader and leader != best and (oddities[best] or alphabets.letters(words) >= enough)
    if scripts and best not in alphabets.ALPHABETS and alphabets.letters(words) > 5:
        sure = None  # no language in Latin letters has runs of accented ones
    if sure and not fitting and not is_contested:
        return sure
    first = [*fitting, *([leader] if leader else [])]
    others = [best, *close] if reads_well else [*_other_guesses(data), *ranked[:3]]
    if sure and not oddities[best] and not leader:
        first.insert(0, best)
    some_asian = [name for name, (share, _) in asian.items() if share >= EVERYDAY / 2]
    raise _question(words, [*first, *others, *list(scripts)[:4], *some_asian, *COMMON])


def _only_asian(fitting: list[str], asian: dict[str, tuple[float, int]]) -> str | None:
    """All of Korean passes for Chinese, but a third of Chinese is no Hangul."""
    share, signs = asian[fitting[0]]
    if fitting[0] == "cp949" and share > 0.95 and signs >= 2 * ENOUGH_SIGNS:
        return "cp949"
    return fitting[0] if all(asian[name][0] < share - 0.1 for name in fitting[1:]) else None


def _leading_script(words: bytes, scripts: dict[str, float]) -> tuple[str | None, bool]:
    """The code page, other than a Greek one, whose letters are the likeliest, and whether that is beyond doubt."""
    leader = next(iter(scripts), None)
    if leader is None or scripts[leader] > alphabets.PLAUSIBLE:
        return None, False
    greek = min(scripts.get(name, alphabets.NO_LETTER) for name in alphabets.GREEK_PAGES)
    if greek < scripts[leader] + 0.5:
        return None, False
    reading = words.decode(leader, "replace")
    rivals = [rank for name, rank in scripts.items() if words.decode(name, "replace") != reading]
    lead = min(rivals, default=alphabets.NO_LETTER) - scripts[leader]
    return leader, lead >= alphabets.CLEARLY and alphabets.letters(words) >= alphabets.ENOUGH_LETTERS


def _telling_lines(data: bytes) -> bytes:
    """What is not plain ASCII, with the bytes after it that may be the second halves of its signs."""
    return b"\n".join(match[0] for match in islice(re.finditer(rb"(?:[\x80-\xff].?){1,200}", data, re.DOTALL), 5000))


def reads_worse(data: bytes, name: str, other: str) -> bool:
    """Whether some text reads clearly worse in one code page than in another, which `guess` gave."""
    words = _telling_words(data)
    if words.decode(name, "replace") == words.decode(other, "replace"):
        return False
    if other in alphabets.EAST_ASIAN:
        return True
    if name in alphabets.ALPHABETS and other in alphabets.ALPHABETS:
        lead = alphabets.mean_rank(words, name) - alphabets.mean_rank(words, other)
        return lead >= alphabets.CLEARLY and alphabets.letters(words) >= alphabets.ENOUGH_LETTERS / 2
    if other in alphabets.ALPHABETS and other not in alphabets.GREEK_PAGES:
        return True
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

    return [codecs.lookup(match.encoding).name for match in islice(from_bytes(data[:100_000]), 2)]


def _question(words: bytes, names: list[str]) -> Question:
    """Each choice is shown with the words that the choices read most differently."""
    names = list(dict.fromkeys(names))
    telling = sorted(words.split(b"\n"), key=lambda word: -len({word.decode(name, "replace") for name in names}))
    choices = {name: b" ".join(telling[:6]).decode(name, "replace") for name in names}
    return Question("The encoding of this file is in doubt. Which reads right?", option="encoding", choices=choices)
