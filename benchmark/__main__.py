"""The command: which parts are run, in what order, and on which databases."""

import argparse
import os
import platform
import sqlite3
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from benchmark import files, pages, processes, rush, table, transfers, waits
from benchmark.library import describe_postgresql, new_library
from benchmark.pages import Stocked
from benchmark.processes import Cost
from benchmark.table import Figure

PARTS = ("transfers", "pages", "waits", "rush")
REAL_CATALOG = Path(__file__).resolve().parents[2] / "shared" / "data" / "skoufas" / "catalog.dbf"


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/benchmark", description="Measure Skoufas, and print a Markdown table.")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="what to measure (default: all)")
    parser.add_argument("--no-tenfold", dest="tenfold", action="store_false", help="leave out the large library")
    parser.add_argument(
        "--generated", action="store_true", help="use a generated catalog even if the real one is there"
    )
    parser.add_argument("--postgresql", metavar="URL", help="measure on this server too, in throwaway databases")
    parser.add_argument("--rush-seconds", type=float, default=60, metavar="N", help="default: 60")
    return parser.parse_args()


def _tell(step: str) -> None:
    print(time.strftime("%X"), step, file=sys.stderr)


def _measure(options: argparse.Namespace, catalogs: dict[files.Size, Path], postgresql: str) -> list[Figure]:
    parts, figures = set(options.parts), []
    with ExitStack() as stack:
        stocked = [Stocked(stack.enter_context(new_library(postgresql)), catalogs[size], size) for size in catalogs]
        tenfold = _stock(stocked, parts)
        if "transfers" in parts:
            _tell("Importing and exporting")
            figures += transfers.figures(transfers.usual(catalogs[files.USUAL], postgresql), tenfold)
        if "pages" in parts:
            _tell("Timing pages and scans")
            figures += pages.measure(stocked)
        if "waits" in parts:
            _tell("Timing waits")
            figures += waits.index_loading([one.library for one in stocked])
            more = processes.apart(files.write_catalog, stocked[0].library.folder / "more.dbf", files.USUAL.records + 1)
            figures += waits.during_import(stocked[0].library, more)
        if "rush" in parts:
            _tell("Running the rush")
            figures += rush.measure(stocked[-1], options.rush_seconds)
    return figures


def _stock(stocked: list[Stocked], parts: set[str]) -> dict[str, Cost]:
    """Fill the libraries. The large one's import is too long to repeat, so it is timed here, with its exports."""
    costs: dict[str, Cost] = {}
    for library, catalog, size in stocked:
        _tell(f"Filling the library of {size.records:,} records")
        library.open_for_business()
        if size == files.TENFOLD:
            library.add_copy_code()
            costs = {"Import": library.load(catalog)} | (transfers.exports(library) if "transfers" in parts else {})
        else:
            library.load(catalog)
        if parts != {"transfers"}:
            library.add_patrons_and_loans(size)
    return costs


def _machine() -> str:
    cpu_info = Path("/proc/cpuinfo")
    lines = cpu_info.read_text().splitlines() if cpu_info.exists() else []
    cpu = next((line.partition(":")[2].strip() for line in lines if line.startswith("model name")), platform.machine())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1024**3
    return (
        f"{cpu}, {os.cpu_count()} cores, {memory:.0f} GB, {platform.system()}, load {os.getloadavg()[0]:.1f} at the "
        f"start. Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}"
    )


def main() -> int:
    """Exits 1 if a target is missed on SQLite."""
    options, started = _options(), time.monotonic()
    setting, databases = _machine(), {"SQLite": ""}
    if options.postgresql:
        setting += ", " + processes.apart(describe_postgresql, options.postgresql)
        databases["PostgreSQL"] = options.postgresql
    is_real = REAL_CATALOG.exists() and not options.generated
    with tempfile.TemporaryDirectory(prefix="skoufas-benchmark-") as folder:
        _tell("Writing the catalogs")
        catalogs = {files.USUAL: REAL_CATALOG} if is_real else {}
        for size in (files.USUAL, files.TENFOLD) if options.tenfold else (files.USUAL,):
            if size not in catalogs:
                catalogs[size] = processes.apart(files.write_catalog, Path(folder, f"{size.records}.dbf"), size.records)
        columns = {name: _measure(options, catalogs, url) for name, url in databases.items()}
    minutes = (time.monotonic() - started) / 60
    print(f"{setting}.\nThe usual size is {'the real' if is_real else 'a generated'} catalog. ", end="")
    print(f"The run took {minutes:.0f} min.\n\n{table.markdown(columns)}")
    return any(figure.is_missed for figure in columns["SQLite"])


if __name__ == "__main__":
    sys.exit(main())
