"""The files of an invented library. The same size always gives the same files."""

import csv
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from pathlib import Path
from random import Random
from typing import NamedTuple

from stdnum import ean

from benchmark import words
from benchmark.words import rank
from tests.dbf_files import SKOUFAS_COLUMNS, write_skoufas_dbf

ENCODING = "cp737"
COPY_CODES = ("0749", "0750")  # a new library's own, and the one that the benchmark adds
PER_CODE = 99_999
OPEN_LOANS = 3  # of each of the first BORROWERS patrons, who have the first copies
BORROWERS = 300
READER = "reader"  # the first patron's login
_WIDTHS = {name: width for name, _, width in SKOUFAS_COLUMNS}


class Size(NamedTuple):
    records: int
    patrons: int
    past_loans: int


USUAL = Size(14_165, 4_000, 50_000)
TENFOLD = Size(180_000, 40_000, 500_000)


def card(number: int) -> str:
    return f"20748{number:05}"


def copy(number: int) -> str:
    """The barcode that a new library gives to its first copy, its second, and so on."""
    code, place = divmod(number - 1, PER_CODE)
    return f"3{COPY_CODES[code]}{place + 1:05}"


def write_catalog(path: Path, records: int) -> Path:
    """Each column is filled about as often, and repeats itself about as much, as in the Skoufas catalog."""
    rng = Random(records)
    rows = (_record(rng, number) for number in range(1, records + 1))
    write_skoufas_dbf(path, [{name: cell[: _WIDTHS[name]] for name, cell in row.items()} for row in rows])
    return path


def _record(rng: Random, number: int) -> dict[str, str]:
    surname, given = words.person(rank(rng, 500))
    isbn = f"978960{rng.randrange(10**6):06}"
    isbn += ean.calc_check_digit(isbn)
    columns = [
        (1.0, {"A01": f"{surname},{given}", "A02": words.title(rng), "A05": str(number)}),
        (0.08, {"A05": f"{number}-{number + 500_000}"}),
        (0.17, {"A03": words.title(rng)}),
        (0.93, {"A04": f"{(889 + 37 * rank(rng, 1)) % 1000:03}.{rank(rng, 0.5) % 100}{surname[:3]}"}),
        (0.14, {"A06": " ".join(reversed(words.person(rank(rng, 300))))}),
        (0.79, {"A08": words.surname(rank(rng, 3))}),
        (0.94, {"A09": "ΑΘΗΝΑ" if rng.random() < 0.7 else words.word(rank(rng, 0.05))}),
        (0.88, {"A10": str(2020 - min(int(rng.expovariate(1 / 30)), 170))}),
        (0.92, {"A11": f"{rng.randint(16, 900)}Σ"}),
        *((0.96, {name: words.subject(rank(rng, 2))}) for name in ("A12", "A13", "A14")),
        (0.5, {"A17": "ΔΩΡΕΑ " + " ".join(reversed(words.person(rank(rng, 0.3))))}),
        (0.2, {"A18": isbn[:10], "A19": isbn[10:]}),
    ]
    return {name: cell for share, cells in columns if rng.random() < share for name, cell in cells.items()}


def write_patrons(path: Path, size: Size) -> Path:
    header = ["last_name", "first_name", "address", "city", "phone", "email", "birthdate", "card", "username"]
    return _write_csv(path, header, _patrons(Random(size.patrons), size))


def _patrons(rng: Random, size: Size) -> Iterator[list[object]]:
    for number in range(1, size.patrons + 1):
        yield [
            words.surname(rank(rng, 300)),
            words.given_name(rng),
            f"{words.word(rank(rng, 10))} {rng.randint(1, 99)}",
            "ΑΡΤΑ",
            f"69{rng.randrange(10**8):08}",
            f"patron{number}@example.org",
            date(1940, 1, 1) + timedelta(rng.randrange(22_000)),
            card(number),
            READER if number == 1 else "",
        ]


def write_loans(path: Path, size: Size) -> Path:
    header = ["barcode", "card", "lent_on", "due_on", "returned_on"]
    return _write_csv(path, header, _loans(Random(size.past_loans), size))


def _loans(rng: Random, size: Size) -> Iterator[list[object]]:
    """Ten years of past loans, each copy's far enough apart, and then the open ones."""
    today = date.today()  # noqa: DTZ011
    copies = rng.sample(range(1, size.records), size.records // 2)
    for number in range(size.past_loans):
        lent = today - timedelta(30 + 3650 * (size.past_loans - number) // size.past_loans)
        borrower, back = card(rng.randint(1, size.patrons)), lent + timedelta(rng.randint(1, 21))
        yield [copy(copies[number % len(copies)]), borrower, lent, lent + timedelta(21), back]
    for number in range(BORROWERS * OPEN_LOANS):
        yield [copy(number + 1), card(number % BORROWERS + 1), today - timedelta(5), today + timedelta(16), ""]


def _write_csv(path: Path, header: list[str], rows: Iterable[list[object]]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(rows)
    return path
