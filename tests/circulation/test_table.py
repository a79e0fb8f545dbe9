"""Every cell of the table in docs/circulation.md."""

from pathlib import Path

import pytest

from skoufas_web.services.circulation import holds, invariants, loans, states
from skoufas_web.services.circulation.refusals import OVERRIDES, REASONS
from skoufas_web.services.circulation.states import Situation
from skoufas_web.services.holdings import copy_status
from tests import make
from tests.circulation.desk import everything, refused

STATUS = {"lose": "LOST", "claim": "CR", "withhold": "REPAIRS", "shelve": "IN", "discard": "DISCARD"}
REACHED_BY = {"lost": "LOST", "claimed": "CR", "missing": "LOST", "withheld": "DAMAGED", "discarded": "DISCARD"}


def documented():
    page = (Path(__file__).parents[2] / "docs" / "circulation.md").read_text("utf-8")
    section = page.split("## Action by state")[1].split("\n## ")[0]
    head, _, *body = ([cell.strip() for cell in line.split("|")[1:-1]] for line in section.split("\n") if "|" in line)
    return {(row[0], action): cell for row in body for action, cell in zip(head[1:], row[1:], strict=True)}


def copy_in(state):
    copy, first = make.copy(), make.patron("First")
    loan = loans.lend(copy, first) if state in ("out", "lost", "claimed") else None
    if state == "reserved":
        holds.place(first, copy.record)
        holds.offer(copy)
    if state in REACHED_BY:
        copy_status.change(copy, REACHED_BY[state])
    assert Situation.of(copy).state == state
    return copy, loan


def test_the_manual_and_the_code_have_the_same_table():
    def written(to, reason):
        return f"{'ask' if to else 'no'}: {reason}" if reason else to

    exits = {(state, action): one for state, row in states.TABLE.items() for action, one in row.items()}
    assert documented() == {cell: written(*one) for cell, one in exits.items()}
    assert {reason for _, reason in exits.values() if reason} <= REASONS.keys()
    assert {reason for to, reason in exits.values() if reason and to} <= OVERRIDES.keys()


@pytest.mark.parametrize(("state", "action"), documented())
def test_each_cell(time, state, action):
    copy, loan = copy_in(state)
    other = make.patron("Other")
    time.shift(86_400)

    def act(override=False):
        if action == "lend":
            loans.lend(copy, other, override=override)
        elif action == "return":
            loans.take_back(copy)
        elif action == "renew":
            loans.renew(loan) if loan else loans.renewal_objections(Situation.of(copy))
        elif action == "hold":
            holds.place(other, copy.record, copy)
        else:
            copy_status.change(copy, STATUS[action])

    verdict, _, name = documented()[state, action].partition(": ")
    if name:
        before = everything()
        with refused(name):
            act(override=verdict == "no")
        assert everything() == before
    if verdict != "no":
        act(override=verdict == "ask")
    assert Situation.of(copy).state == {"no": state, "ask": "out"}.get(verdict, verdict)
    assert invariants.broken() == []
