"""A CQL query as a tree of plain values, and SRU's way of refusing one."""

import functools
import logging
import threading
from typing import Any, NamedTuple

import cql

from skoufas_web import limits

MOST_CLAUSES = 12
DIAGNOSTICS = {
    4: "Unsupported operation", 5: "Unsupported version", 6: "Unsupported parameter value",
    7: "Mandatory parameter not supplied", 8: "Unsupported parameter", 10: "Query syntax error",
    12: "Too many characters in query", 15: "Unsupported context set", 16: "Unsupported index",
    19: "Unsupported relation", 20: "Unsupported relation modifier", 27: "Empty term unsupported",
    28: "Masking character not supported", 29: "Masked words too short",
    36: "Term in invalid format for index or relation",
    37: "Unsupported boolean operator", 38: "Too many boolean operators in query",
    46: "Unsupported boolean modifier", 49: "Masking character in unsupported position",
    61: "First record position out of range", 66: "Unknown schema for retrieval", 71: "Unsupported record packing",
    72: "XPath retrieval unsupported", 80: "Sort not supported", 110: "Stylesheets not supported",
}  # fmt: skip
_HARMLESS = {"relevant", "ignorecase", "ignoreaccents", "word", "masked"}  # modifiers that ask for what is done anyway
_turn = threading.Lock()


class Diagnostic(Exception):
    def __init__(self, number: int, details: object = "") -> None:
        self.number, self.details = number, str(details)


class Clause(NamedTuple):
    field: str  # its index; this and the relation are in lower case
    relation: str
    term: str


class Joined(NamedTuple):
    left: "Clause | Joined"
    operator: str  # "and", "or" or "not"
    right: "Clause | Joined"


@functools.cache
def _parser() -> cql.CQLParser12:
    logging.getLogger("cql").setLevel(logging.CRITICAL)  # a stranger's typing error is not for the server's log
    parser = cql.CQLParser12()
    parser.build()
    return parser


def parse(text: str) -> Clause | Joined:
    if len(text) > limits.QUERY_CHARACTERS:
        raise Diagnostic(12, limits.QUERY_CHARACTERS)
    try:
        with _turn:
            root = _parser().parse(text, tracking=True).root
    except (cql.CQLParserError, cql.CQLLexerError) as error:
        raise Diagnostic(10, error.args[0]) from error
    if root.sortSpecs:
        raise Diagnostic(80)
    tree = _plain(root)
    if _clauses(tree) > MOST_CLAUSES:
        raise Diagnostic(38, MOST_CLAUSES - 1)
    return tree


def _plain(node: Any) -> Clause | Joined:
    if hasattr(node, "operator"):
        operator = node.operator.value.lower()
        if operator == "prox":
            raise Diagnostic(37, operator)
        if node.operator.modifiers:
            raise Diagnostic(46, node.operator.modifiers[0].name)
        return Joined(_plain(node.left), operator, _plain(node.right))
    if not node.relation:
        return Clause("cql.serverchoice", "=", node.term)
    for modifier in node.relation.modifiers or ():
        if modifier.name.basename.lower() not in _HARMLESS:
            raise Diagnostic(20, modifier.name)
    relation = node.relation.comparitor.basename.lower()
    return Clause(node.index.name.lower(), {"scr": "=", "exact": "=="}.get(relation, relation), node.term)


def _clauses(node: Clause | Joined) -> int:
    return _clauses(node.left) + _clauses(node.right) if isinstance(node, Joined) else 1
