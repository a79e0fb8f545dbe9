"""How often the suggested Dewey class is the library's own, for a fifth of its books that the rest must judge.

    python scripts/measure_suggestions.py FILE [FIFTH]

The books are shuffled with a fixed seed. The weights were chosen on fifth 1; the figures in the docs are of fifth 0.
"""

import random
import sys
from pathlib import Path

from skoufas_web.formats import detect
from skoufas_web.formats.reading import ReadOptions
from skoufas_web.formats.values.identifiers import dewey_class
from skoufas_web.search.similar import Facts, Shelves


def measure(path: Path, fifth: int) -> None:
    books = [row.data for row in detect.read(path, ReadOptions()).rows if row.data]
    classed = [
        (
            id_,
            digits,
            Facts(book.title, list(map(str, book.names("author"))), " ".join(book.named("publisher")), topics),
        )
        for id_, book in enumerate(books)
        for digits, topics in [(dewey_class(book.call_number)[:3], book.named("topic"))]
        if digits
    ]
    random.Random(1).shuffle(classed)
    start, size = fifth * (len(classed) // 5), len(classed) // 5
    shelves = Shelves()
    shelves.take(classed[:start] + classed[start + size :])
    for label, hidden in (("without topics", {"topics": ()}), ("with topics", {})):
        judged = [
            (digits, shelves.judge(facts._replace(**hidden)).classes) for _, digits, facts in classed[start:][:size]
        ]
        first, three = (sum(digits in classes[:most] for digits, classes in judged) / size for most in (1, 3))
        print(f"{label}: first {first:.1%}, among three {three:.1%}, of {size} books")


if __name__ == "__main__":
    measure(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 0)
