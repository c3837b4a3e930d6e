"""Comparisons, connectives and tests: on whole sets, and point by point."""

from collections.abc import Callable

from ivcalc.core import relations as r
from ivcalc.core import truths
from ivcalc.core.precision import Precision
from ivcalc.core.realset import (
    NEGATIVE,
    NON_NEGATIVE,
    NON_POSITIVE,
    ORIGIN,
    POSITIVE,
    Piece,
    RealSet,
    assemble,
)
from ivcalc.core.relations import Truth
from ivcalc.operations.arithmetic import SUB
from ivcalc.operations.record import LOGIC, REAL, TEST, Operation, Term

# These are the functions of `core.truths`, which the graph holds for a condition.
MEMBER = Operation(REAL, "in(x, sure, possible)", truths.member, exact=True)
BOTH = Operation(REAL, "and(s, t)", truths.both, exact=True)
EITHER = Operation(REAL, "or(s, t)", truths.either, exact=True)
NEGATION = Operation(REAL, "not(t)", truths.negation, exact=True)
CHOICE = Operation(REAL, "if(t, x, y)", truths.choice, exact=True, jumps=True)


def _comparison(symbol: str, on_sets: Callable[[RealSet, RealSet], Truth], *differences: Piece) -> Operation:
    """Point by point, a comparison asks whether x - y lies among the differences."""
    wanted = assemble(differences)

    def rule(p: Precision, x: RealSet, y: RealSet) -> RealSet:
        return truths.member(p, SUB.rule(p, x, y), wanted, wanted)

    def expand(x: Term, y: Term) -> Term:
        allowed = x.tape.constant(wanted, symbol)
        return (x if y.whole == 0 else x - y).then(MEMBER, allowed, allowed)

    signature = f"{symbol}(x, y)"
    return Operation(TEST, signature, on_sets, pointwise=Operation(REAL, signature, rule, exact=True, expand=expand))


def _both(x: Truth, y: Truth) -> Truth:
    return False if False in (x, y) else x and y


def _negation(x: Truth) -> Truth:
    return None if x is None else not x


LT = _comparison("<", r.lt, NEGATIVE)
LE = _comparison("<=", r.le, NON_POSITIVE)
GT = _comparison(">", r.gt, POSITIVE)
GE = _comparison(">=", r.ge, NON_NEGATIVE)
EQ = _comparison("==", r.equal, ORIGIN)
NE = _comparison("!=", lambda x, y: not r.equal(x, y), NEGATIVE, POSITIVE)
IN = Operation(TEST, "in(x, y)", r.member, pointwise=MEMBER)
AND = Operation(LOGIC, "and(x, y)", _both, pointwise=BOTH)
OR = Operation(LOGIC, "or(x, y)", lambda x, y: _negation(_both(_negation(x), _negation(y))), pointwise=EITHER)
NOT = Operation(LOGIC, "not(x)", _negation, pointwise=NEGATION)
CONDITIONS = {op.pointwise for op in (LT, LE, GT, GE, EQ, NE, IN, AND, OR, NOT)}

# fmt: off
SUBSET = Operation(TEST, "subset inclusion(x, y)", r.subset, "every member of x is in y", "(1,2), [1,2]")
TESTS = [
    Operation(TEST, "isempty(x)", r.is_empty, "has no member", "(1,1)"),
    Operation(TEST, "isentire(x)", r.is_entire, "is the whole line", "[,]"),
    Operation(TEST, "ispoint(x)", r.is_point, "has exactly one member", "0.1"),
    Operation(TEST, "isproper(x)", r.is_proper, "was not written high end first", "[1,2]"),
    Operation(TEST, "isimproper(x)", r.is_improper, "was written high end first", "[2,1]"),
    Operation(TEST, "iscommoninterval(x)", r.is_common, "is bounded and not empty", "[1,inf)"),
    Operation(TEST, "equal(x, y)", r.equal, "are the same set", "[1,2], [1,2)"),
    SUBSET,
    Operation(TEST, "strictsubset(x, y)", r.strict_subset, "a subset, and not equal", "[1,2], [1,2]"),
    Operation(TEST, "contains(x, y)", r.contains, "every member of y is in x", "[0,3], [1,2]"),
    Operation(TEST, "interior(x, y)", r.interior, "x is in y and holds no end of it", "[1,2], [1,3]"),
    Operation(TEST, "disjoint(x, y)", r.disjoint, "share no member", "[1,2), [2,3]"),
    Operation(TEST, "less(x, y)", r.less, "each end of x is at most that of y", "[1,3], [2,3]"),
    Operation(TEST, "strictless(x, y)", r.strict_less, "each end of x is below that of y", "[1,3], [2,3]"),
    Operation(TEST, "precedes(x, y)", r.precedes, "no member of x is above one of y", "[1,2], [2,3]"),
    Operation(TEST, "strictprecedes(x, y)", r.strict_precedes, "all of x is below all of y", "[1,2), [2,3]"),
    Operation(TEST, "overlap(x, y)", r.overlap, "how two closed hulls lie to each other", "[1,2], [0,3]"),
    Operation(LOGIC, "certainly(truth)", lambda truth: truth is True, "unknown becomes false", "[1,2] < 2"),
    Operation(LOGIC, "possibly(truth)", lambda truth: truth is not False, "unknown becomes true", "[1,2] < 2"),
]
# fmt: on

OPERATORS = {"⊆": SUBSET} | {op.name: op for op in (LT, LE, GT, GE, EQ, NE, IN, AND, OR, NOT)}
