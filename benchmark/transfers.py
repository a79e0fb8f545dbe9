"""Imports and exports, each timed as a whole process."""

import os
import sys
from pathlib import Path
from statistics import median

from benchmark import files, processes
from benchmark.library import Library, new_library
from benchmark.processes import Cost
from benchmark.table import Figure

ROUNDS = 3
FORMATS = {"CSV export": "csv", "MARC export": "marc"}
_ONLY_READ = f"import sys, dbfread\nfor row in dbfread.DBF(sys.argv[1], encoding='{files.ENCODING}'): pass"


def usual(catalog: Path, postgresql: str) -> dict[str, Cost]:
    """The medians of several rounds, each of which reads the file, imports it into a new library, and exports that."""
    rounds = []
    for _ in range(ROUNDS):
        with new_library(postgresql) as library:
            before = _only_read(catalog)
            costs = {"Import": library.load(catalog)}
            rounds.append(costs | {"dbfread": _median([before, _only_read(catalog)])} | exports(library))
    return {name: _median([costs[name] for costs in rounds]) for name in rounds[0]}


def exports(library: Library) -> dict[str, Cost]:
    output = library.folder / "export"
    return {name: library.run("export", "catalog", "--format", one, output=output) for name, one in FORMATS.items()}


def _only_read(catalog: Path) -> Cost:
    return processes.run([sys.executable, "-c", _ONLY_READ, catalog], dict(os.environ))


def _median(costs: list[Cost]) -> Cost:
    return Cost(*map(median, zip(*costs, strict=True)))


def figures(costs: dict[str, Cost], tenfold: dict[str, Cost]) -> list[Figure]:
    reading = Figure("Reading the DBF with dbfread", costs["dbfread"].seconds, "s", short_name="dbfread")
    importing = Figure("Import", costs["Import"].seconds, "s", reading, 7, "import")
    listed = [reading]
    for name in ("Import", *FORMATS):
        is_import = name == "Import"
        time = importing if is_import else Figure(name, costs[name].seconds, "s", importing, 1)
        memory = Figure(f"{name}, memory", costs[name].megabytes, "MB", at_most=300 if is_import else None)
        listed += [time, memory]
        if tenfold:
            listed.append(time.tenfold(tenfold[name].seconds, 12))
            peak = tenfold[name].megabytes
            listed.append(memory.tenfold_within(peak, 800) if is_import else memory.tenfold(peak, 1.25))
    return listed
