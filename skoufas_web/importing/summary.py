"""What a preview and a report say of a file: what comes in, and what does not."""

from dataclasses import asdict
from typing import Any

from skoufas_web.importing.plan import Plan
from skoufas_web.messages import N_, Message

_REASONS = 10  # how many skipped rows a summary explains
_LISTS = ("notes", "guesses", "unread")
THINGS = {
    "books": N_("Books"),
    "copies": N_("Copies"),
    "patrons": N_("Patrons"),
    "loans": N_("Loans"),
    "holds": N_("Holds"),
    "debts": N_("Debts"),
    "rules": N_("Loan rules"),
    "corrections": N_("Corrections"),
}
_LOSSES = {
    "barcodes": N_("%(what)s seems to hold barcodes (%(count)s), and is not read as such. Those labels will not scan."),
    "copies": N_("%(what)s seems to hold copies (%(count)s), and is not read as such."),
    "loans": N_("%(what)s seems to hold loans (%(count)s), and is not read as such."),
    "people": N_("%(what)s seems to hold people (%(count)s), and is not read as such."),
}


def of(made: Plan) -> dict[str, Any]:
    """Plain values, to be stored."""
    reading = made.source.reading
    return {
        "counts": made.counts(),
        "encoding": reading.encoding,
        "columns": reading.columns,
        "fields": {target: column for column, target in reversed((reading.mapping or {}).items()) if target},
        "notes": [note.to_json() for note in reading.notes],
        "guesses": [guess.to_json() for guess in reading.guesses],
        "unread": [asdict(one) for one in sorted(reading.unread.values(), key=lambda one: not one.loses)],
        "skipped": [[s.line.position, s.reason.to_json()] for s in made.having("skipped")[:_REASONS] if s.reason],
        "tally": made.tally(),
        "offers": made.offers(),
        "in_file": dict(reading.in_file),
    }


def with_part(whole: dict[str, Any], kind: str, part: dict[str, Any]) -> dict[str, Any]:
    """A whole library's summary speaks for its parts too."""
    listed = {name: whole[name] + [one for one in part[name] if one not in whole[name]] for name in _LISTS}
    parts = whole.get("parts", {"catalog": whole["counts"]}) | {kind: part["counts"]}
    return whole | listed | {name: whole[name] | part[name] for name in ("tally", "in_file")} | {"parts": parts}


def warnings(report: dict[str, Any]) -> list[Message]:
    """What the library would be without. An earlier release's report has none of these keys."""
    tally = report.get("tally", {})
    found = [
        Message(_LOSSES[one["loses"]], what=one["what"], count=one["count"])
        for one in report.get("unread", ())
        if one["loses"]
    ]
    found += [
        Message("%(things)s left out, in rows that are skipped: %(count)s.", things=Message(THINGS[name]), count=count)
        for name, counted in tally.items()
        if (count := counted["left_out"])
    ]
    if "books" in tally and tally["books"]["new"] and not any(tally["copies"].values()):
        found.append(Message("None of these books has a copy, so there is nothing to lend."))
    return found
