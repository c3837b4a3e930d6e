"""Rules out solutions toward infinity, where every enclosure of a system overflows.

Of the unbounded unknowns one has the largest magnitude, 1/t. The others are then u/t for some u in [-1, 1], and each
equation has an expansion in t. A leading term that cannot be 0 rules out those directions u.
"""

from math import inf

from ivcalc.analysis.roots.newton import Ends
from ivcalc.analysis.search.boxes import Box
from ivcalc.analysis.search.doubles import set_of
from ivcalc.analysis.taylor.bounds import hull
from ivcalc.analysis.taylor.limits import Approach, Limit
from ivcalc.core.precision import DOUBLE, INF, MINUS_INF, ONE, ZERO
from ivcalc.graph.program import Program
from ivcalc.graph.tape import Term

_NEAREST = 4.0
_MOST_DIRECTIONS = 64


def is_free_of_solutions(equations: list[Term], program: Program, ends: Ends, parameters: Box) -> bool:
    sides = dict(enumerate(zip(ends[::2], ends[1::2], strict=True)))
    far = {i: side for i, side in sides.items() if inf in map(abs, side)}
    least = max((max(lo, -hi) for lo, hi in far.values()), default=0.0)
    if least < _NEAREST:
        return False
    h, budget = program.tape.p.up.div(ONE, DOUBLE.nearest(least)), _MOST_DIRECTIONS * len(far)
    for k, sign in ((k, sign) for k, (lo, hi) in far.items() for sign, end in ((-1, lo), (1, hi)) if abs(end) == inf):
        box = [set_of(*side) for side in sides.values()] + parameters
        box[k] = set_of(least, inf) if sign > 0 else set_of(-inf, -least)
        waiting = [{i: (-float(lo < 0.0), float(hi > 0.0)) for i, (lo, hi) in far.items() if i != k}]
        while waiting:
            directions, budget = waiting.pop(), budget - 1
            in_step = {i: hull(set_of(*u)) for i, u in directions.items()}
            limit = Limit(program, equations[0], box, k, Approach(INF if sign > 0 else MINUS_INF, sign < 0, h), in_step)
            if any(ZERO not in limit.values[f.slot] for f in equations):
                continue
            widest = max(directions, key=lambda i: directions[i][1] - directions[i][0], default=None)
            if widest is None or budget <= 0:
                return False
            lo, hi = directions[widest]
            waiting += (directions | {widest: half} for half in ((lo, (lo + hi) / 2), ((lo + hi) / 2, hi)))
    return True
