"""Write records as rows that the reader takes back unchanged."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from skoufas_web.formats import values
from skoufas_web.formats.columns.targets import EXTRA
from skoufas_web.formats.columns.vocabulary import is_known_header
from skoufas_web.formats.palm import cells, columns, fields
from skoufas_web.formats.records import BookData, CopyData, CreditData, FileData, Name
from skoufas_web.formats.values.keys import header_key
from skoufas_web.formats.values.languages import language_name
from skoufas_web.formats.values.names import parse_name, people_in
from skoufas_web.formats.values.statuses import status_of

Cells = dict[str, str]  # by target; "author#1" is the second column of that target


def _places() -> dict[str, int]:
    places: dict[str, int] = {}
    for index, column in enumerate(columns.COLUMNS):
        earlier = sum(other.target == column.target for other in columns.COLUMNS[:index])
        places[f"{column.target}#{earlier}" if earlier else column.target] = index
    return places


PLACES = _places()
COLUMNS_OF_ROLE = {role: sum(column.target == role for column in columns.COLUMNS) for role in fields.ROLES}


def template() -> Iterator[list[str]]:
    """The two header rows of an empty sheet."""
    return rows([], [])


def rows(books: Iterable[BookData], extra_columns: list[str]) -> Iterator[list[str]]:
    """Both header rows, then a row for each book. `extra_columns` names all the extra fields of those books."""
    yield [column.name for column in columns.COLUMNS] + [_extra_header(name) for name in extra_columns]
    yield [column.database_name for column in columns.COLUMNS] + [columns.EXTRA_DATABASE_NAME] * len(extra_columns)
    for book in books:
        row = [""] * len(columns.COLUMNS)
        for part in (_scalars, _credits, _headings, _links, _work, _copies):
            for target, cell in part(book).items():
                row[PLACES[target]] = cell
        row += [cells.write(book.extras.get(name, "")) for name in extra_columns]
        yield row


def _extra_header(name: str) -> str:
    is_tidy = name == " ".join(name.split()) and cells.is_plain(name)
    is_free = columns.map_columns([name], []) == {name: EXTRA} and not is_known_header(name)
    if is_tidy and is_free and header_key(name) and not name.startswith(columns.EXTRA_PREFIX):
        return name
    if is_tidy:
        return columns.EXTRA_PREFIX + name
    written = re.sub(r"\s", lambda space: "".join(f"%{byte:02X}" for byte in space[0].encode()), cells.exact(name)[:-8])
    return f"{columns.EXTRA_PREFIX}{written} {{exact}}"


def _scalars(book: BookData) -> Cells:
    row = {"title": "{untitled}"}
    for target in fields.SHORT_TEXTS + fields.LONG_TEXTS:
        if text := getattr(book, target):
            row[target] = cells.write(text) if fields.tidy(target, text) == text else cells.exact(text)
    for target in fields.STANDARD_NUMBERS:
        if text := getattr(book, target):
            row[target] = text if (fields.number_in(target, text) or ())[:2] == (target, text) else cells.exact(text)
    row.update((flag, "Y") for flag in fields.FLAGS if getattr(book, flag))
    row["year"] = _year(book.year)
    if book.pages is not None:
        row["pages"] = str(book.pages) if book.pages > 0 else cells.exact(str(book.pages))
    if book.price_cents is not None:
        row["price_cents"] = values.money(book.price_cents)
    row["access"] = fields.ACCESS_LETTERS.get(book.access, "")
    return row


def _year(year: int | None) -> str:
    if year is None:
        return ""
    return str(year) if 0 <= year <= 9999 else cells.exact(str(year))


@lru_cache(maxsize=5000)
def name_cell(name: Name, role_text: str = "") -> str:
    role = {"role": role_text} if role_text else {}
    text = str(name)
    if text and parse_name(text) == name and people_in(text) == [text]:
        if role:
            return cells.exact(text, **role)
        if cells.write_one_of_several(text, cells.BAR_OR_SEMICOLON) == text:
            return text
    details = {"organisation": ""} if name.organisation else {}
    details |= {key: part for key, part in (("given", name.given), ("middle", name.middle)) if part}
    return cells.exact(name.surname, **(details or {"exact": ""}), **role)


def _credits(book: BookData) -> Cells:
    by_role: dict[str, list[CreditData]] = {}
    for credit in book.credits:
        by_role.setdefault(credit.role, []).append(credit)
    row: Cells = {}
    others: list[CreditData] = []
    for role in ("translator", "curator", "other", "author", "illustrator", "donor"):
        credits = by_role.get(role)
        if not credits:
            continue
        if role == "other" or all(
            c.role_text and _role(c) == c.role_text and fields.role_of(c.role_text) == role for c in credits
        ):
            others += credits
            continue
        names = [name_cell(credit.name, credit.role_text) for credit in credits]
        last = COLUMNS_OF_ROLE[role] - 1  # the last column takes all that are left
        for index, cell in enumerate([*names[:last], "|".join(names[last:])]):
            row[f"{role}#{index}" if index else role] = cell
    for number, group in ((1, others[:1]), (2, others[1:])) if others else ():
        row[f"creator:{number}"] = "|".join(name_cell(credit.name) for credit in group)
        row[f"role:{number}"] = "|".join(map(_role, group))
    return row


def _role(credit: CreditData) -> str:
    """Marked as exact, a role is never taken for that of a translator or curator."""
    text = credit.role_text
    return cells.write_one_of_several(text) if fields.role_of(text) == credit.role else cells.exact(text)


@lru_cache(maxsize=5000)
def _heading(kind: str, name: str) -> str:
    return cells.write_one_of_several(name, fields.HEADING_SEPARATORS[kind])


def _headings(book: BookData) -> Cells:
    row: Cells = {}
    islands = book.named("island")
    parents = iter(fields.parents_of(len(islands), book.named("state")) if islands else ())
    for kind, name, _, parent in book.headings:
        if kind != "language":
            implied = next(parents) if kind == "island" else ""
            cell = _heading(kind, name) if parent == implied else cells.exact(name, parent=parent)
            row[kind] = f"{row[kind]}|{cell}" if kind in row else cell
    if languages := [_language(code) for code in book.named("language")]:
        split = max(len(languages) - 1, 1)
        for target, group in (("language", languages[:split]), ("language2", languages[split:])):
            row[target] = "|".join(name for name, _ in group)
            row[f"{target}:iso"] = _aligned([iso for _, iso in group])
    return row


@lru_cache(maxsize=1000)
def _language(code: str) -> tuple[str, str]:
    """The name and the ISO code. What is no language's code stays as it is."""
    return language_name(code) or (cells.exact(code), "")


def _links(book: BookData) -> Cells:
    lists: dict[str, list[str]] = {}
    for kind, code in book.relations:
        written = cells.exact(code).replace("*", "%2A", 1) if code.startswith("*") else cells.write_one_of_several(code)
        lists.setdefault(f"related:{kind}", []).append(written)
    sources: dict[str, str] = {}
    for file in book.files:
        suffix = ":alternative" if file.alternative and file.kind in ("document", "thumbnail") else ""
        source = sources.setdefault("source" + suffix, file.source) if file.kind == "document" else ""
        lists.setdefault(file.kind + suffix, []).append(_file(file, source, bool(suffix)))
    row = {target: cells.write(source) for target, source in sources.items()}
    seen = set()
    for reference in book.references:
        parts = {part: text for part in fields.REFERENCE_PARTS if (text := getattr(reference, part))}
        own_cells = {f"{reference.library}:{part}": cells.write(text) for part, text in parts.items()}
        if (
            parts
            and reference.library not in seen
            and reference.library in ("UH", "COM")
            and own_cells.keys() <= PLACES.keys()
        ):
            row |= own_cells
        else:
            lists.setdefault("libraries", []).append(cells.exact(reference.library, **parts))
        seen.add(reference.library)
    return row | {target: "|".join(written) for target, written in lists.items()}


def _file(file: FileData, implied_source: str, implied_alternative: bool) -> str:
    details = {"source": file.source} if file.source != implied_source else {}
    if file.alternative != implied_alternative:
        details["alternative"] = ""
    text = file.name or file.url
    is_clear = bool(fields.ADDRESS.match(text)) == bool(file.url) and not (file.name and file.url)
    if is_clear and not details and cells.write_one_of_several(text) == text:
        return text
    return cells.exact(file.name, **({"url": file.url} if file.url else {}), **details)


def _work(book: BookData) -> Cells:
    row: Cells = {}
    if work := book.work:
        row["work_title"] = cells.write(work.title) or cells.exact("")
        row["work_genre"] = cells.write(work.genre)
        if work.original_language:
            name, iso = _language(work.original_language)
            row["work_language"] = iso or name
    if book.writings:
        row["writing_title"] = "|".join(cells.write_one_of_several(writing.title) for writing in book.writings)
        row["writing_year"] = _aligned([_year(writing.year) for writing in book.writings])
        row["writing_authors"] = _aligned(["; ".join(map(name_cell, writing.authors)) for writing in book.writings])
    return row


def _aligned(parts: list[str]) -> str:
    return "|".join(parts) if any(parts) else ""


def _copies(book: BookData) -> Cells:
    if not book.copies:
        return {}
    written = [_copy(copy) for copy in book.copies]
    if len(written) == 1:
        return {"copy_count": "1", **written[0]}
    targets = {target for copy in written for target in copy}
    return {"copy_count": str(len(written))} | {t: "|".join(copy.get(t, "") for copy in written) for t in targets}


def _copy(copy: CopyData) -> Cells:
    row = {"copy_status": _status(copy.status)}
    for field in fields.COPY_CODES:
        if text := getattr(copy, field):
            row[f"copy_{field}"] = text if text.isdigit() else _code(text)
    for field in fields.COPY_TEXTS:
        if text := getattr(copy, field):
            row[f"copy_{field}"] = cells.write_one_of_several(text)
    for field in fields.COPY_PLACES:
        if (number := getattr(copy, field)) is not None:
            row[f"copy_{field}"] = str(number)
    if copy.not_for_loan:
        row["copy_not_for_loan"] = "Y"
    if copy.cost_cents is not None:
        row["copy_cost_cents"] = values.money(copy.cost_cents)
    return row


@lru_cache(maxsize=100)
def _status(status: str) -> str:
    return cells.write_one_of_several(status) if status_of(status) == status else cells.exact(status)


def _code(text: str) -> str:
    changes = values.code(text) != text or values.has_lost_digits(text) or fields.CODE_SEPARATOR.search(text)
    return cells.exact(text) if changes else cells.write_one_of_several(text)
