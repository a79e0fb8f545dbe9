"""Weigh a table's headers and values: what kind of table it is, what its columns hold, and what is in doubt."""

from dataclasses import dataclass, field

from skoufas_web.formats.columns import by_values, known, vocabulary
from skoufas_web.formats.columns import mapping as mappings
from skoufas_web.formats.columns.evidence import Evidence
from skoufas_web.formats.columns.targets import BY_KIND, COPY_IDENTITIES, EXTRA, PATRON_NAMES
from skoufas_web.formats.reading import Kind
from skoufas_web.formats.table import Table
from skoufas_web.messages import Message

OF_BOOKS = {
    "author", "author_surname", "subtitle", "publisher", "imprint", "isbn", "issn", "year", "edition", "pages",
    "call_number", "translator", "illustrator", "series", "genre", "copy_count", "copy_entry_number", "copy_shelf",
}  # fmt: skip
OF_PEOPLE = {"email", "phone", "address", "postal_code", "birthdate", "card", "enrolled_on", "expires_on", "id_number"}
UNMISTAKABLE = {"isbn", "email"}  # a check digit or an @ leaves no doubt
WORTH_ASKING = {"author", "call_number"}


@dataclass
class Guess:
    kind: Kind
    mapping: dict[str, str]
    doubts: list[Message] = field(default_factory=list)
    export: known.Export | None = None


def propose(table: Table, seen: dict[str, Evidence], kind: Kind | None = None, *, bold: bool = False) -> Guess:
    """`bold` adds the guesses that are not worth a question, for someone who has asked for a guess."""
    export = known.by_header(table.columns)
    if export and kind in (None, export.kind):
        return _as_described(table, export, seen, bold)
    found = {each: mappings.by_headers(table.columns, each, seen) for each in mappings.KINDS}
    kind, sure = (kind, True) if kind else _kind(found, seen)
    named = found[kind]
    if kind == "loans":
        named = _with_due_date(named, seen)
    if kind == "catalog":  # a status such as "Read" is not that of a copy
        is_copy = "copy_status" in named.values() and any(t in named.values() for t in COPY_IDENTITIES)
        named = {c: t for c, t in named.items() if t != "copy_status" or is_copy or seen[c].mostly("status")}
    guessed = _from_values(table, seen, kind, named, bold)
    mapping = mappings.completed(named | guessed, table.columns, kind, makes_copies=bold)
    doubts = [] if sure else [_kind_doubt(kind)]
    weak_title = {c: t for c, t in named.items() if t == "title" and t not in vocabulary.stands_for(c, kind)}
    for column, target in (guessed if "author" in named.values() else weak_title | guessed).items():
        if target not in UNMISTAKABLE:
            label = Message(BY_KIND[kind][target].label)
            doubts.append(Message("By its values, %(column)s is taken for: %(field)s.", column=column, field=label))
    doubts.sort(key=lambda doubt: table.columns.index(doubt.values["column"]) if doubt.values else -1)
    return Guess(kind, mapping, doubts)


def spares(mapping: dict[str, str], seen: dict[str, Evidence], export: known.Export | None) -> dict[str, str]:
    """The extra columns of a list of books that fill a field where its own column is empty, as a second ISBN does."""
    isbns = {column: "isbn" for column in mapping if "isbn" in vocabulary.stands_for(column, "catalog")}
    found = export.targets(list(mapping)) if export else {c: t for c, t in isbns.items() if seen[c].mostly("isbn")}
    return {
        column: target for column, target in found.items() if mapping[column] == EXTRA and target in mapping.values()
    }


def _as_described(table: Table, export: known.Export, seen: dict[str, Evidence], bold: bool) -> Guess:
    found: dict[str, str] = {}
    for column, target in sorted(export.targets(table.columns).items(), key=lambda pair: not seen[pair[0]].cells):
        if target not in found.values() or BY_KIND[export.kind][target].several:
            found[column] = target
    mapping = mappings.completed(found, table.columns, export.kind, makes_copies=bold)
    doubts = [] if export.sure else [Message("The columns are taken for those of %(name)s.", name=export.name)]
    return Guess(export.kind, mapping, doubts, export)


def _from_values(
    table: Table, seen: dict[str, Evidence], kind: Kind, named: dict[str, str], bold: bool
) -> dict[str, str]:
    """Where most headers are understood, the rest are likely to be things that we have no field for."""
    lacks = mappings.what_is_missing(mappings.completed(named, table.columns, kind), kind)
    unknown = {
        column: evidence
        for column, evidence in seen.items()
        if column not in named and not mappings.is_hidden(column)
        if not (table.has_header and any(vocabulary.stands_for(column, each) for each in BY_KIND))
    }
    guessed = by_values.guess(unknown, kind, set(named.values()))
    is_foreign = len(named) < len(table.columns) / 2
    if (lacks and is_foreign) or not named:
        return guessed
    wanted = UNMISTAKABLE | ({"title", "first_name", *PATRON_NAMES} if lacks else set())
    if bold or lacks or len(named) < 2:
        wanted |= WORTH_ASKING
    if bold and is_foreign and len(named) < 3:
        wanted |= {"year", "publisher", "place", "imprint", "phone"}
    return {column: target for column, target in guessed.items() if target in wanted}


def _kind(found: dict[Kind, dict[str, str]], seen: dict[str, Evidence]) -> tuple[Kind, bool]:
    """What the rows most likely are, and whether that is sure enough to go on without asking."""
    books, patrons, loans = (set(found[kind].values()) for kind in mappings.KINDS)
    titles = [c for c, t in found["catalog"].items() if t == "title" and not seen[c].mostly("courtesy")]
    has_title = any("title" in vocabulary.stands_for(column, "catalog") for column in titles)
    of_books = len(books & OF_BOOKS - {"author_surname"}) or any(each.mostly("isbn") for each in seen.values())
    cards = {column for column, target in found["loans"].items() if target == "barcode"}
    of_people = len({t for c, t in found["patrons"].items() if c not in cards and c not in titles} & OF_PEOPLE)
    of_people = of_people or any(each.mostly("email") for each in seen.values())
    dates = [c for c, t in found["loans"].items() if t in ("lent_on", "due_on", "return") and c not in found["patrons"]]
    names_both = bool(loans & {"barcode", "book_id"} and loans & {"card", "patron_id"})
    every_row = [c for c, t in found["loans"].items() if t in ("card", "patron_id") or c in dates]
    if has_title and of_books and not any(seen[column].filled > 0.8 for column in every_row):
        return "catalog", True  # with a column or two for the few books that are out
    if names_both and (dates or {"barcode", "card"} <= loans or "due_on" in loans):
        return "loans", True
    if dates and of_books < 2 and (has_title or of_people < 2):
        return "loans", True
    names = [column for column, target in found["patrons"].items() if target in PATRON_NAMES]
    if has_title:
        if names and not of_books and titles != names:
            return "patrons" if of_people or len(patrons) > len(books) else "catalog", of_people > 1
        return ("patrons", False) if of_people > of_books + 1 else ("catalog", True)
    if of_books or of_people:
        is_books = of_books > of_people or (of_books == of_people and not names)
        if is_books and names and not titles and not books & {"isbn", "author"}:
            return "patrons", True
        if is_books and of_books == 1 and "year" in books and names and _are_people(seen[names[0]]):
            return "patrons", True  # pupils and their year
        return "catalog" if is_books else "patrons", not (of_books and of_people) or abs(of_books - of_people) > 1
    if names and names != titles:
        return "patrons", True
    if names:  # only a column called Name
        return ("patrons", True) if _are_people(seen[names[0]]) else ("catalog", False)
    return _kind_by_values(seen), bool(books) or len(seen) > 3  # its columns are in doubt, which says enough


def _are_people(seen: Evidence) -> bool:
    return seen.share("person") >= 0.25 and seen.share("name") >= 0.8


def _kind_by_values(seen: dict[str, Evidence]) -> Kind:
    """Books have a column of text beside their authors, and people have none."""
    books = set(by_values.guess(seen, "catalog", set()).values())
    people = set(by_values.guess(seen, "patrons", set()).values())
    if {"first_name", "last_name"} <= people and not books & {"year", "publisher", "call_number"}:
        return "patrons"
    texts = [each for each in seen.values() if each.mostly("text") and each.distinct > 0.5]
    only_people = bool(texts) and all(_are_people(each) or each.mostly("address") for each in texts)
    is_reachable = len(people & {"phone", "address", "birthdate"}) > len(books & OF_BOOKS - {"author"}) + 1
    return "patrons" if only_people or is_reachable else "catalog"


def _kind_doubt(kind: Kind) -> Message:
    if kind == "patrons":
        return Message("The rows could be books or patrons (--kind), and look more like patrons.")
    return Message("The rows could be books or patrons (--kind), and look more like books.")


def _with_due_date(named: dict[str, str], seen: dict[str, Evidence]) -> dict[str, str]:
    """A "Return date" that every row has is the day that the loan is due. In a history, the open loans lack it."""
    if "due_on" in named.values():
        return named
    is_due = {c for c, t in named.items() if t == "return" and (seen[c].filled == 1 or "returned_on" in named.values())}
    return named | dict.fromkeys(is_due, "due_on")
