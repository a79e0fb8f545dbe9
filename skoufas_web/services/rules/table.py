"""The table of rules: reading it, changing a row, and renaming the groups and types that it speaks of."""

from collections.abc import Sequence

from sqlalchemy import func, select, update

from skoufas_web.formats.records import RuleData
from skoufas_web.messages import N_, Message, Refusal
from skoufas_web.models.circulation import Loan, Rule
from skoufas_web.models.database import db, transaction
from skoufas_web.models.patrons import Patron
from skoufas_web.services.common import audit
from skoufas_web.services.rules import names

COLUMNS = [getattr(Rule, name) for name in RuleData._fields]


def stored() -> dict[int, RuleData]:
    """By id, the rows for any group first."""
    found = {id_: RuleData(*values) for id_, *values in db.session.execute(select(Rule.id, *COLUMNS))}
    return dict(sorted(found.items(), key=lambda item: key_of(item[1])))


def rows() -> list[RuleData]:
    """Read once per request or command, like the settings."""
    if "rules" not in db.session.info:
        db.session.info["rules"] = list(stored().values())
    return db.session.info["rules"]


def key_of(rule: RuleData) -> tuple[str, str]:
    return names.key(rule.patron_group), names.key(rule.copy_type)


def label(rule: RuleData) -> Message:
    group, copy_type = rule.patron_group or Message("Any group"), rule.copy_type or Message("Any type")
    return Message("%(group)s · %(type)s", group=group, type=copy_type)


def fault_in(rule: RuleData) -> Refusal | None:
    if rule.fee_cents is not None and rule.copy_type:
        return Refusal("A yearly fee belongs in a row that names no loan type.", field="fee_cents")
    return None


@transaction()
def save(rule: RuleData, rule_id: int | None = None) -> int:
    """Add a row, or replace the one with this id."""
    if fault := fault_in(rule):
        raise fault
    known = stored()
    if rule_id and rule_id not in known:
        raise Refusal("This rule has been deleted.", code="gone")
    if any(key_of(other) == key_of(rule) for id_, other in known.items() if id_ != rule_id):
        raise Refusal("There is already a rule for %(rule)s. Edit that one.", code="rule_exists", rule=label(rule))
    audit.log(N_("Saved a rule"), name=_in_log(rule))
    return put([(rule_id, rule)])[0]


@transaction()
def delete(rule_id: int) -> None:
    if rule := stored().get(rule_id):
        remove(rule_id)
        audit.log(N_("Deleted a rule"), name=_in_log(rule))


def put(rules: Sequence[tuple[int | None, RuleData]]) -> list[int]:
    """`save` for many, with no checks and no log, inside a transaction that is already open."""
    spelt = {kind: names.spellings(kind, (getattr(rule, kind) for _, rule in rules)) for kind in names.MEMBERS}
    written = [db.session.get_one(Rule, id_) if id_ else Rule() for id_, _ in rules]
    for row, (_, rule) in zip(written, rules, strict=True):
        for name, value in (rule._asdict() | {kind: spelt[kind][getattr(rule, kind)] for kind in spelt}).items():
            setattr(row, name, value)
    db.session.add_all(written)
    _changed()
    return [row.id for row in written]


def remove(rule_id: int) -> None:
    db.session.delete(db.session.get_one(Rule, rule_id))
    _changed()


def members(kind: names.Kind) -> dict[str, int]:
    """Each group with the number of its patrons, or each type with that of its copies."""
    column = names.MEMBERS[kind]
    counts = db.session.execute(select(column, func.count()).where(column != names.BLANK).group_by(column))
    return dict.fromkeys(names.listed(kind), 0) | dict(counts.tuples().all())


@transaction()
def rename(kind: names.Kind, old: str, new: str) -> None:
    """A name that exists already joins the two, and an empty one removes it. The rows of the one that stays hold."""
    if old not in names.listed(kind):
        raise Refusal("There is no group or loan type called %(name)s.", code="gone", name=old)
    spelt = names.spellings(kind, [new])[new]
    new = new if spelt == old else spelt
    if new == old:
        return
    known = stored()
    taken = {rule[:2] for rule in known.values()}
    for id_, rule in known.items():
        if getattr(rule, kind) == old and (not new or rule._replace(**{kind: new})[:2] in taken):  # type: ignore[arg-type]
            remove(id_)
    for column in (names.MEMBERS[kind], getattr(Rule, kind), *([getattr(Loan, kind)] if new else [])):
        edited = {"version": Patron.version + 1} if column is Patron.group else {}
        db.session.execute(update(column.class_).where(column == old).values({column.key: new} | edited))
    _changed()
    audit.log(N_("Renamed a group or a loan type"), names=[old, new])


def _changed() -> None:
    db.session.flush()
    db.session.info.pop("rules", None)


def _in_log(rule: RuleData) -> str:
    return " · ".join(name or "*" for name in (rule.patron_group, rule.copy_type))
