"""Barcodes: 2-CODE-NUMBER for cards and 3-CODE-NUMBER for copies, ten digits, never issued twice."""

import re
from collections.abc import Iterable
from typing import Literal

from sqlalchemy import select

from skoufas_web.messages import N_, Refusal
from skoufas_web.models import bulk
from skoufas_web.models.database import db, transaction
from skoufas_web.models.library import BarcodeSeries, UsedBarcode
from skoufas_web.services.common import audit

Kind = Literal["card", "copy"]
FIRST_DIGIT = {"card": "2", "copy": "3"}
LAST_NUMBER = 99_999


def normalise(typed: str) -> str | None:
    """The ten digits of something that is shaped like one of our barcodes, with or without hyphens."""
    digits = re.sub(r"[\s\-‐-―]", "", typed)
    return digits if re.fullmatch(r"[23][0-9]{9}", digits) else None


def hyphenate(barcode: str) -> str:
    return f"{barcode[0]}-{barcode[1:5]}-{barcode[5:]}"


def series(kind: Kind) -> list[BarcodeSeries]:
    return list(db.session.scalars(select(BarcodeSeries).filter_by(kind=kind).order_by(BarcodeSeries.id)))


@transaction()
def issue(kind: Kind, count: int = 1) -> list[str]:
    """The next barcodes in order, passing over any that came in a file."""
    issued: list[str] = []
    for one in series(kind):
        prefix, number = FIRST_DIGIT[kind] + one.code, one.last_number
        ahead = UsedBarcode.barcode.between(f"{prefix}{number:05}", f"{prefix}{LAST_NUMBER}")
        used = set(db.session.scalars(select(UsedBarcode.barcode).where(ahead)))
        while len(issued) < count and number < LAST_NUMBER:
            number += 1
            if (barcode := f"{prefix}{number:05}") not in used:
                issued.append(barcode)
        one.last_number = number
    if len(issued) < count:
        code = "barcodes_used_up"
        if kind == "card":
            raise Refusal("The card barcodes are used up. An admin can add a library code in Settings.", code=code)
        raise Refusal("The copy barcodes are used up. An admin can add a library code in Settings.", code=code)
    _record(issued, imported=False)
    return issued


@transaction()
def keep(kind: Kind, written: Iterable[str]) -> dict[str, str]:
    """Take over those of a file's barcodes that fit our rule and have never been used: {as written: ten digits}."""
    prefixes = tuple(FIRST_DIGIT[kind] + one.code for one in series(kind))
    fitting: dict[str, str] = {}
    for text in written:
        if (barcode := normalise(text)) and barcode.startswith(prefixes):
            fitting.setdefault(barcode, text)
    for used in bulk.present(UsedBarcode.barcode, fitting):
        del fitting[used]
    _record(list(fitting), imported=True)
    return {text: barcode for barcode, text in fitting.items()}


@transaction()
def give_back(barcodes: Iterable[str]) -> None:
    """When an import is undone, let its file bring its own barcodes again. Those that we issued stay used."""
    bulk.remove(UsedBarcode.barcode, barcodes, UsedBarcode.imported)


@transaction()
def add_code(kind: Kind, code: str) -> None:
    """Add a library code, to be used when the earlier ones are full. It replaces those that were never used."""
    if not re.fullmatch(r"[0-9]{4}", code):
        raise Refusal("A library code is four digits.", field="code")
    for one in series(kind):
        if one.code == code:
            raise Refusal("The library already has the code %(digits)s.", field="code", digits=code)
        prefix = FIRST_DIGIT[kind] + one.code
        if not db.session.scalar(select(UsedBarcode.id).where(UsedBarcode.barcode.startswith(prefix)).limit(1)):
            db.session.delete(one)
    db.session.add(BarcodeSeries(kind=kind, code=code))
    audit.log(N_("Added a library code"), kind=kind, code=code)


def _record(barcodes: list[str], imported: bool) -> None:
    bulk.insert(UsedBarcode, ["barcode", "imported"], ((barcode, imported) for barcode in barcodes))
