"""The operations that users can name. Evaluation, completion, :help, `Interval` and the manual all read this."""

from types import ModuleType

from ivcalc.operations import (
    arithmetic,
    conditions,
    constants,
    exponential,
    hyperbolic,
    measures,
    sets,
    special,
    steps,
    trigonometric,
)
from ivcalc.operations.record import CONSTANT, Operation


def _family(module: ModuleType) -> list[Operation]:
    """The records with a line of help that the module defines, in its order."""
    found = [op for op in vars(module).values() if isinstance(op, Operation) and op.help and op not in _listed]
    _listed.update(found)
    return found


_listed: set[Operation] = set()
# A family comes after those that it imports from.
_CONSTANTS, _EXPONENTIAL = _family(constants), _family(exponential)
FAMILIES: dict[str, list[Operation]] = {
    "arithmetic": _family(arithmetic),
    "steps": _family(steps),
    "exponential": _EXPONENTIAL,
    "trigonometric": _family(trigonometric),
    "hyperbolic": _family(hyperbolic),
    "special": _family(special),
    "sets": _family(sets),
    "measures": _family(measures),
    "tests": conditions.TESTS,
    "constants": _CONSTANTS,
}

_BY_NAME = {name: op for family in FAMILIES.values() for op in family for name in (op.name, *op.aliases)}
FUNCTIONS = {name: op for name, op in _BY_NAME.items() if op.kind is not CONSTANT}
CONSTANTS = {name: op for name, op in _BY_NAME.items() if op.kind is CONSTANT}

OPERATORS = {
    "+": arithmetic.ADD,
    "-": arithmetic.SUB,
    "*": arithmetic.MUL,
    "/": arithmetic.DIV,
    "^": arithmetic.POWER,
    "neg": arithmetic.NEG,
    "pos": arithmetic.POS,
    "√": arithmetic.SQRT,
    "|": sets.UNION,
    "&": sets.INTERSECTION,
    "\\": sets.DIFFERENCE,
    "<": conditions.LT,
    "<=": conditions.LE,
    ">": conditions.GT,
    ">=": conditions.GE,
    "==": conditions.EQ,
    "!=": conditions.NE,
    "in": conditions.IN,
    "⊆": conditions.SUBSET,
    "and": conditions.AND,
    "or": conditions.OR,
    "not": conditions.NOT,
}
