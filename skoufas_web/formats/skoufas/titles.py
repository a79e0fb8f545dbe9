"""Title and subtitle, and the seam in a title that runs on from A02 into A03."""

import re

from skoufas_web.formats.skoufas.columns import TITLE_WIDTH
from skoufas_web.formats.skoufas.typing_habits import GREEK_LETTER, LATIN_LETTER, tidy
from skoufas_web.formats.skoufas.vocabulary import WORD, Vocabulary

_LAST_WORD = re.compile(r"[^\W\d_]+$")
_SMALL_WORD = re.compile("Ο|Η|ΟΙ|Σ?Τ(?:Ο|Α|Η|ΟΝ|ΗΝ|ΟΥ|ΗΣ|ΩΝ|ΟΥΣ|ΙΣ)|ΚΑΙ|ΓΙΑ|ΑΠΟ|ΜΕ|ΣΕ|ΕΙΣ|ΕΝ|ΕΠΙ|ΥΠΟ|ΠΡΟΣ|ΚΑΤΑ|ΩΣ|ΝΑ")
_CAN_END_A_WORD = re.compile("(?:[ΑΕΗΙΟΥΩ][ΣΝ]?|[^Α-Ω])$")
_ENDING = re.compile("[ΑΕΗΙΟΥΩ]{0,3}[ΣΝ]?")
_SURE_END = re.compile("(?:[ΑΕΗΟΩ]Σ|ΟΥΣ?|ΩΝ|ΕΙΣ)$")
_STEM = 5  # letters in common that show two words to be forms of one


def read_title(first: str, second: str, vocabulary: Vocabulary) -> tuple[str, str]:
    """The title and the subtitle. A full A02 (its last place may be a space) runs on, so there is no subtitle."""
    if not first or not second or len(first) < TITLE_WIDTH - 1:
        return (tidy(first), tidy(second)) if first else (tidy(second), "")
    joined = len(first) == TITLE_WIDTH and _is_one_word(first, second, vocabulary)
    return tidy(first + ("" if joined else " ") + second), ""


def _is_one_word(first: str, second: str, vocabulary: Vocabulary) -> bool:
    head, tail = _LAST_WORD.search(first), WORD.match(second)
    if head and tail:
        return _halves_belong_together(head[0], tail[0], vocabulary)
    if first[-1].isdigit() and (second[0].isdigit() or (tail and _ENDING.fullmatch(tail[0]))):  # 19|40, 20|ΟΥ
        return True
    return first[-1] in "-/([" or second[0] in "-/)],.:"


def _halves_belong_together(head: str, tail: str, vocabulary: Vocabulary) -> bool:
    words = vocabulary.words
    if words[head + tail]:
        return True
    if tail.startswith(head) and (len(head) > 2 or words[tail]):  # the cut word was typed again in full
        return False
    if bool(GREEK_LETTER.match(head[-1])) != bool(GREEK_LETTER.match(tail)):
        return False
    if _ENDING.fullmatch(tail) and not (tail in ("Ο", "Η", "ΟΙ", "ΩΣ", "ΕΝ", "ΕΙΣ") and _SURE_END.search(head)):
        return True
    reach = vocabulary.known_start(head + tail) - len(head)  # how far past the seam a known word agrees
    if reach >= min(3, len(tail)) and len(head) + reach >= _STEM and not _SURE_END.search(head):
        return True
    head_is_whole = _SMALL_WORD.fullmatch(head) or (len(head) > 2 and _CAN_END_A_WORD.search(head))
    tail_is_whole = _SMALL_WORD.fullmatch(tail) or (len(tail) > 2 and words[tail])
    if not head_is_whole:
        return not (tail_is_whole and len(head) > 3 and words[tail] > 2)  # an abbreviation, then a common word
    if tail_is_whole or vocabulary.known_start(tail) >= _STEM:
        return False
    if LATIN_LETTER.match(tail):
        return not (words[head] and len(tail) > 3)
    return not (len(tail) > 3 and (_SURE_END.search(head) or (words[head] and len(head) > 2 and reach < 2)))
