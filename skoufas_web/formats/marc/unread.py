"""What a record holds that reached no field, and which of it may be copies."""

import re

from skoufas_web.formats.marc import copies, layouts
from skoufas_web.formats.marc.record import Field, Record
from skoufas_web.formats.reading import Ledger, Loss
from skoufas_web.formats.records import BookData

SAMPLES = 3

_MOST_NAMES = 2000  # a damaged file may have any number of tags
_OTHER = "…"
_LOCAL = re.compile(r"85[0-2]|87[6-8]|09[0-9]|9..")  # where systems keep their holdings
_HOLDINGS = ("852", "876")
_RECORD_NUMBERS = {"999$c", "999$d", "952$9", "995$9", "090$9", "901$a", "901$c"}  # Koha's and Evergreen's
_DUE_DATES = {"952$q", "995$n"}
_OUT = re.compile(r"checked ?out|on loan", re.IGNORECASE)
_DATE = r"(?:19|20)[0-9]{2}(?:0[1-9]|1[0-2])[0-3][0-9](?:[0-9]{6})?"
_BARCODE = re.compile(rf"(?!(?:{_DATE}|[0-9]{{4}}|97[89][0-9]{{10}})$){layouts.BARCODE}")
_GUESSES = {
    "copy_barcode": _BARCODE,
    "copy_cost_cents": re.compile(r"[$€£]? ?[0-9]{1,4}[.,][0-9]{2} ?(?:[A-Z]{3}|€)?"),
    "call_number": re.compile(
        r"(?:[A-Z]{1,4} )?[0-9]{3}(?:\.[0-9]+)? \w+|[A-Z]{1,4} [A-Z]{3}|[A-Z]{1,3} ?[0-9.]+ \.?[A-Z][0-9].*"
    ),
}


def note(record: Record, book: BookData, ledger: Ledger) -> None:
    """A field of which nothing was read is listed by its tag; otherwise each subfield that was left is."""
    barcodes = {copy.barcode for copy in book.copies} - {""}
    # What other systems left in a record from Koha are no copies of that library's.
    harmless: tuple[Loss, ...] = ("barcodes", "copies") if copies.is_from_koha(record) else ()
    for field in record.fields:
        given = [(code, value) for code, value in field.subfields if value.strip()]
        left = [(code, value) for code, value in given if (field.tag, code, value) not in record.used]
        if left and len(left) == len(given):
            losses = [_loss(field, code, value, barcodes, True) for code, value in left]
            is_holding = field.tag in _HOLDINGS and not book.copies
            loses: Loss = next(filter(None, losses), "copies" if is_holding else "")
            ledger.note(_name(field.tag, ledger), field.line(), loses="" if loses in harmless else loses)
            continue
        for code, value in left:
            name = f"{field.tag}${code}" if code else field.tag
            loses = _loss(field, code, value, barcodes, False)
            ledger.note(_name(name, ledger), value.strip(), loses="" if loses in harmless else loses)


def sample(record: Record, mapped: layouts.Mapped, samples: dict[str, list[str]]) -> None:
    """Add the subfields that an admin could map as copies, and those that are mapped."""
    for tag, _, subfields in record.fields:
        if tag in mapped or _LOCAL.fullmatch(tag):
            for code, value in subfields:
                offered = tag in mapped or (tag, code, value) not in record.used
                if offered and code and (text := value.strip()[:200]) and len(samples) < _MOST_NAMES:
                    seen = samples.setdefault(f"{tag}${code}", [])
                    seen += [text] if len(seen) < SAMPLES and text not in seen else []


def guess_mapping(samples: dict[str, list[str]]) -> dict[str, str]:
    """Targets for the subfields of the first tag that seems to have barcodes."""

    def guess(name: str) -> str:
        return next((target for target, shape in _GUESSES.items() if all(map(shape.fullmatch, samples[name]))), "")

    guesses = {name: guess(name) for name in samples if name not in _RECORD_NUMBERS}
    barcodes = [name for name, target in guesses.items() if target == "copy_barcode"]
    if not barcodes:
        return {}
    best = max(barcodes, key=lambda name: (len(samples[name]), len(samples[name][0])))
    first = {target: name for name, target in reversed(guesses.items()) if target and name[:3] == best[:3]}
    return {name: target for target, name in (first | {"copy_barcode": best}).items()}


def _name(name: str, ledger: Ledger) -> str:
    return name if name in ledger or len(ledger) < _MOST_NAMES else _OTHER


def _loss(field: Field, code: str, value: str, barcodes: set[str], whole: bool) -> Loss:
    """Beside barcodes that were read, a number is taken for another only in a field that is laid out as a copy."""
    if not _LOCAL.fullmatch(field.tag):
        return ""
    name, text = f"{field.tag}${code}", value.strip()
    if not whole and (name in _DUE_DATES or _OUT.fullmatch(text)):
        return "loans"
    if name in _RECORD_NUMBERS or text in barcodes or not _BARCODE.fullmatch(text):
        return ""
    return "barcodes" if not barcodes or (whole and field.tag in (*layouts.MARC21_TAGS, "945", "995")) else ""
