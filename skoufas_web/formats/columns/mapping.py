"""What each column of a table holds, by its header and its values. A mapping is `{column: target}`."""

from itertools import islice

from skoufas_web.formats.columns import by_values, targets, vocabulary
from skoufas_web.formats.columns.evidence import Evidence
from skoufas_web.formats.columns.targets import COPY_IDENTITIES, EXTRA, IGNORE, PATRON_NAMES, is_secret
from skoufas_web.formats.columns.vocabulary import ABBREVIATED, Claim
from skoufas_web.formats.reading import Kind
from skoufas_web.formats.table import REASON_COLUMN, Table
from skoufas_web.formats.values.keys import header_key
from skoufas_web.messages import N_, Message, Refusal

KINDS: tuple[Kind, ...] = ("catalog", "patrons", "loans")
TARGETS: dict[str, dict[str, str]] = {
    kind: {name: target.label for name, target in targets.BY_KIND[kind].items()}
    | ({} if kind == "loans" else {EXTRA: N_("Keep as an extra field")})
    | {IGNORE: N_("Leave out")}
    for kind in KINDS
}
SAMPLES = 5


class Unmapped(Refusal):
    """A person must say what the columns hold. `samples` are some values of each; `guess` is for `kind`."""

    def __init__(self, table: Table, kind: Kind, guess: dict[str, str], reason: Message) -> None:
        super().__init__(
            "%(reason)s The columns are: %(columns)s.", code="unmapped", reason=reason, columns=", ".join(table.columns)
        )
        self.columns, self.samples, self.kind, self.guess = table.columns, samples(table), kind, guess


def samples(table: Table) -> dict[str, list[str]]:
    """The first few values of each column."""
    rows = [row.cells for row in islice(table.rows, 200) if not row.deleted]
    return {
        column: [cells[index][:200] for cells in rows if cells[index] and not is_hidden(column)][:SAMPLES]
        for index, column in enumerate(table.columns)
    }


def guess(columns: list[str], kind: str) -> dict[str, str]:
    """A target for every column, from the headers alone."""
    return completed(by_headers(columns, kind, {}), columns, kind)


def by_headers(columns: list[str], kind: str, seen: dict[str, Evidence]) -> dict[str, str]:
    """The columns whose headers say what they hold. Of two that claim a target that takes one, the plainer has it."""
    claims = vocabulary.claims([c for c in columns if not is_secret(c) or is_password(c)], kind)
    firm = [(column, each[0]) for column, each in claims.items() if each and not each[0].weak]
    weak = [(column, claim) for column, each in claims.items() if each and each[0].weak for claim in each]
    found: dict[str, str] = {}
    weak.sort(key=lambda pair: pair[1].distance == ABBREVIATED)
    for column, claim in sorted(firm, key=lambda pair: pair[1].distance) + weak:
        target, is_vague = targets.BY_KIND[kind].get(claim.target), claim.weak and claim.distance != ABBREVIATED
        is_free = claim.target not in found.values() or (target and target.several and not is_vague)
        if column not in found and is_free and _is_borne_out(claim, found, seen.get(column)):
            found[column] = claim.target
    return _with_whole_names(found) if kind == "patrons" else _with_author_names(found)


def _is_borne_out(claim: Claim, found: dict[str, str], seen: Evidence | None) -> bool:
    if not claim.weak:
        return claim.target != "copy_count" or not seen or not (seen.identifies and len(seen.cells) > 1)
    if claim.distance == ABBREVIATED:
        return bool(seen and seen.cells and by_values.fits(claim.target, seen, unless_checked=False))
    if claim.target.startswith("author") and ("author" in found.values() or "title" not in found.values()):
        return False
    if claim.target in targets.COPY_CODES and not targets.COPY_CODES.isdisjoint(found.values()):
        return False
    return bool(seen and seen.cells and by_values.fits(claim.target, seen))


def _with_author_names(found: dict[str, str]) -> dict[str, str]:
    """Beside the other half of the name, `Author's name` is only a half."""
    halves = {"author_surname", "author_given"} - set(found.values())
    named = [c for c in found if found[c] == "author" and vocabulary.words("naming") & set(vocabulary.words_in(c))]
    return found | {named[0]: halves.pop()} if len(halves) == 1 and named else found


def _with_whole_names(found: dict[str, str]) -> dict[str, str]:
    """`Name` is whichever part of the name the other columns lack."""
    others = set(found.values())
    lacking = "first_name" if "last_name" in others else "last_name" if "first_name" in others else "full_name"
    is_spare = lacking in others or (lacking == "full_name" and others & PATRON_NAMES)
    return {c: lacking if t == "name" else t for c, t in found.items() if t != "name" or not is_spare}


def completed(found: dict[str, str], columns: list[str], kind: str, *, makes_copies: bool = False) -> dict[str, str]:
    """The mapping of all the columns. Unless `makes_copies`, a shelf or a status alone does not make a book a copy."""
    mapping = {}
    has_copies = makes_copies or not COPY_IDENTITIES.isdisjoint(found.values())
    for column in columns:
        target = "returned_on" if found.get(column) == "return" else found.get(column, EXTRA)
        if is_hidden(column) and target != "password":
            target = IGNORE
        elif target not in TARGETS[kind] or (target.startswith("copy_") and not has_copies):
            target = IGNORE if kind == "loans" else EXTRA
        mapping[column] = target
    return mapping


def is_hidden(column: str) -> bool:
    """Whether a column's cells must be neither shown nor stored as they are."""
    return is_reason(column) or is_secret(column) or is_password(column)


def is_password(column: str) -> bool:
    return "password" in vocabulary.stands_for(column, "patrons")


def is_reason(column: str) -> bool:
    return header_key(column).rstrip("0123456789") == header_key(REASON_COLUMN)


def kind_of(mapping: dict[str, str]) -> Kind:
    """The kind that a mapping was made for."""
    return max(KINDS, key=lambda kind: sum(t in targets.BY_KIND[kind] for t in mapping.values()))


def what_is_missing(mapping: dict[str, str], kind: str) -> Message | None:
    found = set(mapping.values()) - {EXTRA, IGNORE}
    if unknown := sorted(found - TARGETS[kind].keys()):
        return Message("A column of this kind of table cannot hold %(target)s.", target=unknown[0])
    if kind == "catalog" and "title" not in found and not (found & {"internal_id", "isbn"} and found & COPY_IDENTITIES):
        return Message("No column was found for the title. A list of copies needs the ID or ISBN of each book.")
    if kind == "patrons" and not found & PATRON_NAMES:
        return Message("No column was found for the patrons' last names.")
    if kind == "loans" and not (found & {"barcode", "book_id"} and found & {"card", "patron_id"}):
        return Message(
            "A list of loans needs a column for the copy's barcode or the book's ID, "
            "and one for the card number or the patron's ID."
        )
    return None
