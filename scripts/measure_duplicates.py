"""How many of the proposed pairs of authors are one person, by a library's own curated conversion; then how many
pages of groups the catalog takes, and a sample of those groups to be read.

    python scripts/measure_duplicates.py FOLDER

FOLDER holds catalog.dbf and expected.jsonl. The catalog is imported into a library that is thrown away afterwards.
"""

import json
import random
import re
import sys
import tempfile
import time
import unicodedata
from collections import Counter, defaultdict
from pathlib import Path

from sqlalchemy import select

from skoufas_web import create_app
from skoufas_web.importing import pipeline, runs
from skoufas_web.importing.options import Options
from skoufas_web.models.catalog import Credit
from skoufas_web.models.database import db
from skoufas_web.models.imports import ImportRow
from skoufas_web.services.review import duplicates, groups, subjects
from skoufas_web.services.review.likeness.groups import Group

SAMPLE, SEED, PAGE = 100, 1, 50


def letters(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFD", text).upper())


def curated_names(folder: Path) -> tuple[dict[int, set[str]], set[int]]:
    """What the curators call each of our authors, and which authors they wrote otherwise than was typed."""
    lines = map(json.loads, (folder / "expected.jsonl").read_text("utf-8").splitlines())
    curated = {line["record"]: set(map(letters, line["authors"])) for line in lines}
    names: dict[int, set[str]] = defaultdict(set)
    revised = set()
    credits = select(Credit.person_id, Credit.as_typed, ImportRow.position).where(Credit.role == "author")
    for person_id, as_typed, position in db.session.execute(credits.where(ImportRow.record_id == Credit.record_id)):
        names[person_id] |= curated.get(position, set())
        if curated.get(position, set()) - {letters(as_typed), letters(subjects.get("person", person_id).name)}:
            revised.add(person_id)
    return names, revised


def measure(folder: Path) -> None:
    for subject in subjects.SUBJECTS:
        started = time.process_time()
        found = duplicates.likely(subject)
        print(f"{subject}: {len(found)} pairs in {time.process_time() - started:.2f} s of processor time")
    names, revised = curated_names(folder)
    pairs = sorted(pair for pair in duplicates.likely("person") if names[pair.first] and names[pair.second])
    sets = {"all": pairs, "revised": [pair for pair in pairs if revised & {pair.first, pair.second}]}
    for label, group in sets.items():
        true = [pair for pair in group if names[pair.first] & names[pair.second]]
        sample = random.Random(SEED).sample(group, min(SAMPLE, len(group)))
        print(f"{label}: {len(set(sample) & set(true))} of a sample of {len(sample)}; {len(true)} of {len(group)}")
        hits = Counter(pair.reason for pair in true)
        for reason, count in Counter(pair.reason for pair in group).most_common():
            print(f"  {reason}: {hits[reason]} of {count}")


def accept(listed: list[tuple[str, Group]]) -> int:
    """Leave every tick as it is. Gives the number of merges."""
    decisions = [
        groups.Decision(
            one.subject, [m.id for m in one.members], [m.id for m in one.members if m.is_likely], one.spelling
        )
        for one in groups.shown(listed)
    ]
    return groups.settle(decisions).merged


def work_through() -> None:
    print(f"the safest: {len(safest := groups.safest())} groups, {accept(safest)} merges")
    left = [(subject, group) for subject in subjects.SUBJECTS for group in groups.likely(subject)]
    for one in groups.shown(random.Random(SEED).sample(left, min(SAMPLE, len(left)))):
        about = one.subject == "record"
        print(f"  {one.subject}:", " | ".join(f"{m.name} ({m.about if about else m.uses})" for m in one.members))
    for subject in subjects.SUBJECTS:
        pages = decided = merged = 0
        while page := [(subject, group) for group in groups.likely(subject)[:PAGE]]:
            pages, decided, merged = pages + 1, decided + len(page), merged + accept(page)
        print(f"{subject}: {pages} pages, {decided} groups, {merged} merges")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as instance, create_app(Path(instance), "").app_context():
        runs.run_now(Path(sys.argv[1]) / "catalog.dbf", Options(), pipeline.no_progress)
        measure(Path(sys.argv[1]))
        work_through()
        db.session.close()
        db.engine.dispose()
