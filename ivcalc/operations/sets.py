"""Operations on whole sets. Each result is a new input."""

from ivcalc.core import set_ops
from ivcalc.core.realset import ENTIRE
from ivcalc.operations.record import ROUNDED_SET, SET, SIZE, Operation

# fmt: off
UNION = Operation(SET, "union(x, y, ...)", set_ops.union, "the members of any argument", "[1,2), (2,3]", exact=True)
INTERSECTION = Operation(SET, "intersection(x, y, ...)", set_ops.intersection, "the members of all arguments",
                         "[1,3], (2,4]", exact=True)
DIFFERENCE = Operation(SET, "difference(x, y)", set_ops.difference, "x without what is proved to lie in y",
                       "[1,5], (2,3)", exact=True, removes=True)
COMPLEMENT = Operation(SET, "complement(x)", lambda p, x: set_ops.difference(p, ENTIRE, x),
                       "the line without what is proved to lie in x", "[0,1)", exact=True, removes=True)
HULL = Operation(SET, "hull(x, ...)", set_ops.hull, "the least interval around the arguments", "[1,2], (5,6)",
                 exact=True)
CLOSED = Operation(SET, "closed(x)", set_ops.closed, "the hull with closed ends", "(0,1)", exact=True)
OPEN = Operation(ROUNDED_SET, "open(x)", set_ops.opened, "the hull with open ends; a closed end steps out", "[1,2)")
LEFT_OPEN = Operation(ROUNDED_SET, "leftopen(x)", set_ops.left_open, "the hull as (a, b]", "(1,2)")
RIGHT_OPEN = Operation(ROUNDED_SET, "rightopen(x)", set_ops.right_open, "the hull as [a, b)", "(1,2)")
CANCEL_MINUS = Operation(ROUNDED_SET, "cancelminus(x, y)", set_ops.cancel_minus, "the set z with y + z = x",
                         "[1,5], [0,2]", units=SIZE)
CANCEL_PLUS = Operation(ROUNDED_SET, "cancelplus(x, y)", set_ops.cancel_plus, "the set z with z - y = x",
                        "[1,5], [0,2]", units=SIZE)
# fmt: on

OPERATORS = {"|": UNION, "&": INTERSECTION, "\\": DIFFERENCE}
