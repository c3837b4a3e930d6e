"""The one table of built-ins. Evaluation, completion, :help and the manual's reference all read it."""

from collections.abc import Callable
from typing import Any

from ivcalc.core import arithmetic as a
from ivcalc.core import (
    constants,
    elementary,
    gamma,
    literals,
    measures,
    powers,
    relations,
    set_ops,
    steps,
    trig,
)
from ivcalc.core.precision import exactly
from ivcalc.core.realset import RealSet, as_integer, point
from ivcalc.core.relations import Truth
from ivcalc.core.text import DOWN, NEAREST, UP
from ivcalc.errors import IvcalcError

# How a built-in is called. Its function takes...
REAL = "real"  # a precision and sets, whose members it maps
SET = "set"  # a precision and sets, and makes a new input
ROUNDED_SET = "rounded set"  # the same, but what it means depends on the precision
MEASURE = "measure"  # a precision and a set
WORD = "word"  # a set
TEST = "test"  # sets, exact where they can be
LOGIC = "logic"  # truths
TIGHTER = "tighter"  # nothing: these run the graph
CONSTANT = "constant"  # a precision


class Builtin:
    """`signature` is the names and the parameters, as in "log ln(x)". A final ... takes any number more."""

    __slots__ = (
        "aliases",
        "domain",
        "example",
        "function",
        "help",
        "kind",
        "least",
        "most",
        "name",
        "parameters",
    )

    def __init__(
        self, kind: str, signature: str, function: Any, help: str = "", example: str = "", domain: str = ""
    ) -> None:
        names, _, parameters = signature.partition("(")
        self.name, *self.aliases = names.split()
        self.parameters = parameters.removesuffix(")")
        self.least = len([part for part in self.parameters.partition("[")[0].split(", ") if part.strip(".")])
        self.most = float("inf") if "..." in parameters else self.least + parameters.count("[")
        self.kind = kind
        self.function: Callable[..., Any] = function
        self.help = help
        self.domain = domain
        self.example = self.name if kind is CONSTANT else f"{self.name}({example})"

    @property
    def signature(self) -> str:
        return self.name if self.kind is CONSTANT else f"{self.name}({self.parameters})"


def _both(x: Truth, y: Truth) -> Truth:
    return False if False in (x, y) else x and y


def _negation(x: Truth) -> Truth:
    return None if x is None else not x


_NOT_ZERO = "x != 0"
_NOT_POLE = "x is not 0, -1, -2, ..."
_NOT_ODD_RIGHT_ANGLE = "x is no odd multiple of pi/2"
_NOT_HALF_TURN = "x is no multiple of pi"

# fmt: off
GROUPS: dict[str, list[Builtin]] = {
    "arithmetic": [
        Builtin(REAL, "abs(x)", a.absolute, "magnitude", "[-2,1]"),
        Builtin(REAL, "sqr(x)", a.sqr, "square", "[-1,2]"),
        Builtin(REAL, "sqrt(x)", powers.sqrt, "square root", "[4,9]", "x >= 0"),
        Builtin(REAL, "cbrt(x)", powers.cbrt, "cube root", "[-8,27]"),
        Builtin(REAL, "rootn(x, n)", powers.rootn, "n-th root, for an integer n", "[1,16], 4",
                "x >= 0 for even n; x != 0 for n < 0"),
        Builtin(REAL, "recip(x)", a.recip, "reciprocal", "[2,4]", _NOT_ZERO),
        Builtin(REAL, "fma(x, y, z)", a.fma, "x*y + z with one rounding", "[1,2], 3, 1"),
        Builtin(REAL, "hypot(x, y)", a.hypot, "sqrt(x^2 + y^2) with one rounding", "[0,3], 4"),
        Builtin(REAL, "min(x, y, ...)", a.minimum, "the least of the arguments", "[1,4], [2,3]"),
        Builtin(REAL, "max(x, y, ...)", a.maximum, "the greatest of the arguments", "[1,4], [2,3]"),
        Builtin(REAL, "pow(x, y)", powers.positive_power, "IEEE 1788's power, which takes no negative base",
                "[4,9], 0.5", "x > 0, or x = 0 and y > 0"),
        Builtin(REAL, "pown(x, n)", powers.power, "power with an integer exponent", "[-2,1], 3", "x != 0 for n < 0"),
        Builtin(ROUNDED_SET, "cancelminus(x, y)", set_ops.cancel_minus, "the set z with y + z = x", "[1,5], [0,2]"),
        Builtin(ROUNDED_SET, "cancelplus(x, y)", set_ops.cancel_plus, "the set z with z - y = x", "[1,5], [0,2]"),
    ],
    "steps": [
        Builtin(REAL, "sign(x)", steps.sign, "-1, 0 or 1", "(0,5]"),
        Builtin(REAL, "floor(x)", steps.floor, "round down to an integer", "[0,2)"),
        Builtin(REAL, "ceil(x)", steps.ceil, "round up to an integer", "(0,2]"),
        Builtin(REAL, "trunc(x)", steps.trunc, "round toward 0", "[-1.5,2.5]"),
        Builtin(REAL, "round roundtiestoaway(x)", steps.round_ties_to_away, "nearest integer, ties away from 0", "2.5"),
        Builtin(REAL, "roundtiestoeven(x)", steps.round_ties_to_even, "nearest integer, ties to even", "2.5"),
    ],
    "exponential": [
        Builtin(REAL, "exp(x)", elementary.exp, "e^x", "(-inf,0]"),
        Builtin(REAL, "exp2(x)", elementary.exp2, "2^x", "[-1,3]"),
        Builtin(REAL, "exp10(x)", elementary.exp10, "10^x", "[0,2]"),
        Builtin(REAL, "expm1(x)", elementary.expm1, "e^x - 1, accurate near 0", "1e-20"),
        Builtin(REAL, "log ln(x)", elementary.log, "natural logarithm", "(0,1]", "x > 0"),
        Builtin(REAL, "log2(x)", elementary.log2, "logarithm to base 2", "[1,8]", "x > 0"),
        Builtin(REAL, "log10(x)", elementary.log10, "logarithm to base 10", "[1,1000]", "x > 0"),
        Builtin(REAL, "log1p(x)", elementary.log1p, "log(1 + x), accurate near 0", "1e-20", "x > -1"),
    ],
    "trigonometric": [
        Builtin(REAL, "sin(x)", trig.sin, "sine of an angle in radians", "[0,2]"),
        Builtin(REAL, "cos(x)", trig.cos, "cosine", "[0,4]"),
        Builtin(REAL, "tan(x)", trig.tan, "tangent", "[0,1]", _NOT_ODD_RIGHT_ANGLE),
        Builtin(REAL, "cot(x)", trig.cot, "cotangent", "(0,1]", _NOT_HALF_TURN),
        Builtin(REAL, "sec(x)", trig.sec, "secant", "[0,1]", _NOT_ODD_RIGHT_ANGLE),
        Builtin(REAL, "csc(x)", trig.csc, "cosecant", "[1,2]", _NOT_HALF_TURN),
        Builtin(REAL, "asin(x)", trig.asin, "inverse sine", "[0,1]", "-1 <= x <= 1"),
        Builtin(REAL, "acos(x)", trig.acos, "inverse cosine", "[0,1]", "-1 <= x <= 1"),
        Builtin(REAL, "atan(x)", trig.atan, "inverse tangent", "[0,1]"),
        Builtin(REAL, "acot(x)", trig.acot, "inverse cotangent, between 0 and pi", "[0,inf)"),
        Builtin(REAL, "atan2(y, x)", trig.atan2, "angle of the point (x, y), above -pi and up to pi", "[0,1], 1",
                "x and y are not both 0"),
    ],
    "hyperbolic": [
        Builtin(REAL, "sinh(x)", elementary.sinh, "hyperbolic sine", "[0,1]"),
        Builtin(REAL, "cosh(x)", elementary.cosh, "hyperbolic cosine", "[-1,1]"),
        Builtin(REAL, "tanh(x)", elementary.tanh, "hyperbolic tangent", "entire"),
        Builtin(REAL, "coth(x)", elementary.coth, "hyperbolic cotangent", "(0,inf)", _NOT_ZERO),
        Builtin(REAL, "sech(x)", elementary.sech, "hyperbolic secant", "entire"),
        Builtin(REAL, "csch(x)", elementary.csch, "hyperbolic cosecant", "[1,inf)", _NOT_ZERO),
        Builtin(REAL, "asinh(x)", elementary.asinh, "inverse hyperbolic sine", "[0,1]"),
        Builtin(REAL, "acosh(x)", elementary.acosh, "inverse hyperbolic cosine", "[1,2]", "x >= 1"),
        Builtin(REAL, "atanh(x)", elementary.atanh, "inverse hyperbolic tangent", "[0,1)", "-1 < x < 1"),
        Builtin(REAL, "acoth(x)", elementary.acoth, "inverse hyperbolic cotangent", "[2,inf)", "abs(x) > 1"),
    ],
    "special": [
        Builtin(REAL, "gamma(x)", gamma.gamma, "gamma function", "[1,2]", _NOT_POLE),
        Builtin(REAL, "lgamma(x)", gamma.lgamma, "log(abs(gamma(x)))", "[1,2]", _NOT_POLE),
        Builtin(REAL, "factorial(x)", gamma.factorial, "gamma(x + 1)", "[3,5]", "x is not -1, -2, ..."),
        Builtin(REAL, "beta(x, y)", gamma.beta, "beta function", "[1,2], 1", "x > 0 and y > 0"),
        Builtin(REAL, "erf(x)", elementary.erf, "error function", "[0,inf)"),
        Builtin(REAL, "erfc(x)", elementary.erfc, "1 - erf(x), accurate for large x", "[0,inf)"),
    ],
    "sets": [
        Builtin(SET, "union(x, y, ...)", set_ops.union, "the members of any argument", "[1,2), (2,3]"),
        Builtin(SET, "intersection(x, y, ...)", set_ops.intersection, "the members of all arguments", "[1,3], (2,4]"),
        Builtin(SET, "hull(x, ...)", set_ops.hull, "the least interval around the arguments", "[1,2], (5,6)"),
        Builtin(SET, "closed(x)", set_ops.closed, "the hull with closed ends", "(0,1)"),
        Builtin(ROUNDED_SET, "open(x)", set_ops.opened, "the hull with open ends; a closed end steps out", "[1,2)"),
        Builtin(ROUNDED_SET, "leftopen(x)", set_ops.left_open, "the hull as (a, b]", "(1,2)"),
        Builtin(ROUNDED_SET, "rightopen(x)", set_ops.right_open, "the hull as [a, b)", "(1,2)"),
    ],
    "measures": [
        Builtin(MEASURE, "inf infimum(x)", measures.inf, "greatest lower bound", "(1,4]"),
        Builtin(MEASURE, "sup supremum(x)", measures.sup, "least upper bound", "(1,4]"),
        Builtin(MEASURE, "mid midpoint center(x)", measures.mid, "midpoint of the hull", "[1,4]"),
        Builtin(MEASURE, "rad radius(x)", measures.rad, "radius around the midpoint", "[1,4]"),
        Builtin(MEASURE, "wid width(x)", measures.wid, "width of the hull", "[1,4]"),
        Builtin(MEASURE, "mig(x)", measures.mig, "least magnitude", "[-3,-2] | [1,4]"),
        Builtin(MEASURE, "mag(x)", measures.mag, "greatest magnitude", "[-3,2]"),
        Builtin(MEASURE, "left(x)", measures.left, "the end that was written first", "[2,1)"),
        Builtin(MEASURE, "right(x)", measures.right, "the end that was written second", "[2,1)"),
    ],
    "words": [
        Builtin(WORD, "class(x)", measures.sign_class, "sign class", "[0,1]"),
        Builtin(WORD, "type(x)", measures.bracket_type, "which ends of the hull are open", "[0,1)"),
        Builtin(WORD, "decoration(x)", measures.decoration, "IEEE 1788 decoration", "floor([0,2])"),
        Builtin(TEST, "overlap(x, y)", relations.overlap, "how two closed hulls lie to each other", "[1,2], [0,3]"),
    ],
    "tests": [
        Builtin(TEST, "isempty(x)", relations.is_empty, "has no member", "(1,1)"),
        Builtin(TEST, "isentire(x)", relations.is_entire, "is the whole line", "[,]"),
        Builtin(TEST, "ispoint(x)", relations.is_point, "has exactly one member", "0.1"),
        Builtin(TEST, "isproper(x)", relations.is_proper, "was not written high end first", "[1,2]"),
        Builtin(TEST, "isimproper(x)", relations.is_improper, "was written high end first", "[2,1]"),
        Builtin(TEST, "iscommoninterval(x)", relations.is_common, "is bounded and not empty", "[1,inf)"),
        Builtin(TEST, "equal(x, y)", relations.equal, "are the same set", "[1,2], [1,2)"),
        Builtin(TEST, "subset inclusion(x, y)", relations.subset, "every member of x is in y", "(1,2), [1,2]"),
        Builtin(TEST, "strictsubset(x, y)", relations.strict_subset, "a subset, and not equal", "[1,2], [1,2]"),
        Builtin(TEST, "contains(x, y)", relations.contains, "every member of y is in x", "[0,3], [1,2]"),
        Builtin(TEST, "interior(x, y)", relations.interior, "x is in y and holds no end of it", "[1,2], [1,3]"),
        Builtin(TEST, "disjoint(x, y)", relations.disjoint, "share no member", "[1,2), [2,3]"),
        Builtin(TEST, "less(x, y)", relations.less, "each end of x is at most that of y", "[1,3], [2,3]"),
        Builtin(TEST, "strictless(x, y)", relations.strict_less, "each end of x is below that of y", "[1,3], [2,3]"),
        Builtin(TEST, "precedes(x, y)", relations.precedes, "no member of x is above one of y", "[1,2], [2,3]"),
        Builtin(TEST, "strictprecedes(x, y)", relations.strict_precedes, "all of x is below all of y", "[1,2), [2,3]"),
        Builtin(LOGIC, "certainly(truth)", lambda truth: truth is True, "unknown becomes false", "[1,2] < 2"),
        Builtin(LOGIC, "possibly(truth)", lambda truth: truth is not False, "unknown becomes true", "[1,2] < 2"),
    ],
    "tighter results": [
        Builtin(TIGHTER, "affine(expr)", None, "affine arithmetic: a name is one quantity", "x*(10 - x)"),
        Builtin(TIGHTER, "range(expr)", None, "the true range over all inputs", "x/(x + 4)"),
        Builtin(TIGHTER, "refine(expr)", None, "again at rising precision, against cancellation", "1e20 + 0.5 - 1e20"),
        Builtin(TIGHTER, "roots(expr, x, domain)", None, "boxes around every root, with proofs", "t^2 - 4, t, [0,5]"),
        Builtin(TIGHTER, 'plot(expr, x, domain[, boxes][, "file.svg"])', None, "the enclosures of each slice",
                "t*(10 - t), t, [0,10], 8"),
    ],
    "constants": [
        Builtin(CONSTANT, "pi π", constants.pi, "half a turn"),
        Builtin(CONSTANT, "e", constants.e, "Euler's number; only in lower case"),
        Builtin(CONSTANT, "ln2", constants.ln2, "log(2)"),
        Builtin(CONSTANT, "ln10", constants.ln10, "log(10)"),
        Builtin(CONSTANT, "deg", constants.deg, "one degree, pi/180"),
        Builtin(CONSTANT, "empty ∅", literals.empty, "the empty set"),
        Builtin(CONSTANT, "entire", literals.entire, "the whole line"),
    ],
}

OPERATORS = {
    "+": Builtin(REAL, "+(x, y)", a.add),
    "-": Builtin(REAL, "-(x, y)", a.sub),
    "*": Builtin(REAL, "*(x, y)", a.mul),
    "/": Builtin(REAL, "/(x, y)", a.div, domain="divisor != 0"),
    "^": Builtin(REAL, "^(x, y)", powers.power, domain="a negative base needs an integer power, and 0 no negative one"),
    "neg": Builtin(REAL, "-(x)", a.neg),
    "pos": Builtin(REAL, "+(x)", a.pos),
    "√": Builtin(REAL, "sqrt(x)", powers.sqrt, domain="x >= 0"),
    "±": Builtin(SET, "±(x, y)", literals.plus_minus),
    "±%": Builtin(SET, "±(x, y)", literals.plus_minus_percent),
    "|": Builtin(SET, "|(x, y)", set_ops.union),
    "&": Builtin(SET, "&(x, y)", set_ops.intersection),
    "<": Builtin(TEST, "<(x, y)", relations.lt),
    "<=": Builtin(TEST, "<=(x, y)", relations.le),
    ">": Builtin(TEST, ">(x, y)", relations.gt),
    ">=": Builtin(TEST, ">=(x, y)", relations.ge),
    "==": Builtin(TEST, "==(x, y)", relations.equal),
    "!=": Builtin(TEST, "!=(x, y)", lambda x, y: not relations.equal(x, y)),
    "in": Builtin(TEST, "in(x, y)", relations.member),
    "⊆": Builtin(TEST, "⊆(x, y)", relations.subset),
    "and": Builtin(LOGIC, "and(x, y)", _both),
    "or": Builtin(LOGIC, "or(x, y)", lambda x, y: _negation(_both(_negation(x), _negation(y)))),
    "not": Builtin(LOGIC, "not(x)", _negation),
}
# fmt: on

_BY_NAME = {name: entry for group in GROUPS.values() for entry in group for name in (entry.name, *entry.aliases)}
FUNCTIONS = {name: entry for name, entry in _BY_NAME.items() if entry.kind is not CONSTANT}
CONSTANTS = {name: entry for name, entry in _BY_NAME.items() if entry.kind is CONSTANT}
TRUTHS: dict[str, Truth] = {"true": True, "false": False, "unknown": None}
INFINITIES = {"inf": "inf", "infinity": "inf", "∞": "inf", "-∞": "-inf"}

_DIRECTIONS = {"inf": DOWN, "mig": DOWN, "sup": UP, "mag": UP, "wid": UP, "rad": UP}


def printed_direction(measure: Builtin) -> str:
    return _DIRECTIONS.get(measure.name, NEAREST)


TAKE_AN_INTEGER = ("pown", "rootn")


def integer_argument(builtin: Builtin, x: RealSet) -> RealSet:
    """The second argument of pown or rootn, checked, as a point that no precision has rounded."""
    n = as_integer(x, f"the second argument of {builtin.name}")
    if builtin.name == "rootn" and not 0 < abs(n) <= powers.MAX_ROOT_DEGREE:
        raise IvcalcError(f"rootn needs an integer degree from 1 to {powers.MAX_ROOT_DEGREE} in size")
    return RealSet(point(exactly(n)).pieces, x.decoration)
