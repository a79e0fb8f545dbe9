"""Title and subtitle, and the seam in a title that runs on from A02 into A03."""

import re

from skoufas_web.formats.skoufas.columns import TITLE_WIDTH
from skoufas_web.formats.skoufas.typing_habits import GREEK_LETTER, tidy
from skoufas_web.formats.skoufas.vocabulary import LAST_WORD, WORD, Vocabulary

_ARTICLE = "Ο|Η|ΟΙ|Σ?Τ(?:Ο|Α|Η|ΟΝ|ΗΝ|ΟΥ|ΗΣ|ΩΝ|ΟΥΣ|ΙΣ)"
_SMALL_WORD = re.compile(f"{_ARTICLE}|ΚΑΙ|ΓΙΑ|ΑΠΟ|ΜΕ|ΣΕ|ΕΙΣ|ΕΝ|ΕΠΙ|ΥΠΟ|ΠΡΟΣ|ΚΑΤΑ|ΩΣ|ΝΑ")
_ENDING = re.compile("[ΑΕΗΙΟΥΩ]{0,3}[ΣΝ]?")
_CAN_END_A_WORD = re.compile("(?:[ΑΕΗΙΟΥΩ][ΣΝ]?|[^Α-Ω])$")
_ENDS_A_WORD = re.compile("(?:.[ΕΗΟΩ]Σ|..ΑΣ|.ΟΥΣ?|.ΩΝ|ΕΙΣ)$")
_ENDS_NO_WORD = re.compile("(?:[^ΑΕΟ]Ι|[^ΟΑ]Υ|[^ΜΤ]Ε)$")  # but for a few neuters and verbs
_STEM_AND_ENDING = re.compile("(?:ΜΑ|ΤΗ)\\|Τ(?:Α|ΩΝ|ΟΣ|ΕΣ|ΑΣ)$|Ι\\|Κ(?:ΑΙ|Ο|Η|Α)$")  # ΠΟΙΗΜΑ|ΤΑ, ΙΣΤΟΡΙ|ΚΑΙ
_STEM = 5  # letters in common that show two words to be forms of one


def read_title(first: str, second: str, vocabulary: Vocabulary) -> tuple[str, str]:
    """The title and the subtitle. A full A02 (its last place may be a space) runs on, so there is no subtitle."""
    if not first or not second or len(first) not in (TITLE_WIDTH - 1, TITLE_WIDTH):
        return (tidy(first), tidy(second)) if first else (tidy(second), "")
    joined = len(first) == TITLE_WIDTH and _is_one_word(first.upper(), second.upper(), vocabulary)
    return tidy(first + ("" if joined else " ") + second), ""


def _is_one_word(first: str, second: str, vocabulary: Vocabulary) -> bool:
    head, tail = LAST_WORD.search(first), WORD.match(second)
    if head and tail:
        return _halves_belong_together(head[0], tail[0], vocabulary)
    if first[-1].isdigit() and (second[0].isdigit() or (tail and _ENDING.fullmatch(tail[0]))):  # 19|40, 20|ΟΥ
        return True
    return first[-1] in "-/([" or second[0] in "-/)],.:"


def _halves_belong_together(head: str, tail: str, vocabulary: Vocabulary) -> bool:
    """The file's own words decide. Where it lacks the word, its stems and the endings of Greek do."""
    words = vocabulary.words
    if _SMALL_WORD.fullmatch(head) and _SMALL_WORD.fullmatch(tail):  # ΚΑΙΗ in the file would be a slip
        return words[head + tail] > 2 or bool(_SMALL_WORD.fullmatch(head + tail))
    if words[head + tail] or _STEM_AND_ENDING.search(f"{head}|{tail}"):
        return True
    if tail.startswith(head) and (len(head) > 2 or words[tail]):  # the cut word was typed again in full
        return False
    if bool(GREEK_LETTER.match(head[-1])) != bool(GREEK_LETTER.match(tail)):
        return False
    head_ends = _ENDS_A_WORD.search(head)
    if _ENDING.fullmatch(tail) and not (head_ends and _SMALL_WORD.fullmatch(tail)):
        return True
    reach = vocabulary.known_start(head + tail) - len(head)  # how far past the seam a known word agrees
    if reach >= min(3, len(tail)) and len(head) + reach >= _STEM and not head_ends:
        return True
    tail_is_word = _SMALL_WORD.fullmatch(tail) or (len(tail) > 2 and words[tail])
    head_is_word = _SMALL_WORD.fullmatch(head) or words[head] > (0 if len(head) > 2 else 10)
    if not head_is_word and (len(head) < 3 or not _CAN_END_A_WORD.search(head) or _ENDS_NO_WORD.search(head)):
        return not (len(head) > 3 and len(tail) > 2 and words[tail] > 2)  # an abbreviation, then a common word
    if tail_is_word or vocabulary.known_start(tail) >= _STEM:
        return False
    if vocabulary.known_start(tail) < 3:  # no word starts like that
        return not (head_ends and head_is_word and reach < 1)
    return not (head_ends or (head_is_word and reach < 2))
