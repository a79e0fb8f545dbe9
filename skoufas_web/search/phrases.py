"""Words that belong side by side: those in quotes, and the signs of a script that is written without spaces."""

import re
from functools import reduce
from operator import or_

from sqlalchemy import select

from skoufas_web.models import bulk
from skoufas_web.search import bits
from skoufas_web.search.folding import UNSPACED, words
from skoufas_web.search.index import documents
from skoufas_web.search.memory import Memory

_QUOTED = re.compile('["“„«]([^"“”„«»]+)["”“»]')
_RUN = re.compile(f"[{UNSPACED}]{{2,}}")


def applied(memory: Memory, tiers: list[int], text: str) -> list[int]:
    """Only the records that have the quoted phrases, if any does. Those that have the unspaced runs whole go first."""
    if whole := _having(memory, tiers, _QUOTED.findall(text)):
        tiers = [tier & whole for tier in tiers]
    if whole := _having(memory, tiers, _RUN.findall(text)):
        tiers = [tier & whole for tier in tiers] + [tier & ~whole for tier in tiers]
    return [tier for tier in tiers if tier]


def _having(memory: Memory, tiers: list[int], texts: list[str]) -> int:
    """Memory keeps no order of words, so the stored documents of the records that were found are asked."""
    phrases = [f" {' '.join(phrase)} " for phrase in map(words, texts) if len(phrase) > 1]
    if not phrases:
        return 0
    ids = [memory.ids[slot] for slot in bits.members(reduce(or_, tiers, 0))]
    query = select(documents.c.record_id, documents.c.words).where(documents.c.words.contains(phrases[0].strip()))
    spaced = ((id_, f" {zones} ".replace("\n", " \n ")) for id_, zones in bulk.among(query, documents.c.record_id, ids))
    return memory.of_records(id_ for id_, zones in spaced if all(phrase in zones for phrase in phrases))
