"""The limit points of a term, as its first variable nears a point or infinity from one side."""

from typing import NamedTuple

from gmpy2 import mpfr

from ivcalc.analysis.search.boxes import Box
from ivcalc.analysis.taylor.limits import Approach, Limit
from ivcalc.analysis.taylor.shift import shifted
from ivcalc.core.functions.arithmetic import add
from ivcalc.core.measures import mig
from ivcalc.core.precision import INF, MINUS_INF, MINUS_ONE, ONE, ROUGH, ZERO
from ivcalc.core.realset import EMPTY, ENTIRE, RealSet, assemble, closed_interval, from_piece, narrowed
from ivcalc.graph.program import Program
from ivcalc.graph.tape import Term


class OneSide(NamedTuple):
    """`sign` is 1 or -1 where the term is proved to grow without bound."""

    value: RealSet
    sign: int = 0


def one_sided(f: Term, parameters: Box, end: Term | mpfr, side: int, h: mpfr) -> OneSide:
    """No nearer than h is looked at one by one: the expansion holds for all that is nearer."""
    q = f.tape.p
    if isinstance(end, Term):
        centre = Program([end]).on([ENTIRE, *parameters])[end.slot]
        h = q.down.mul(h, min(mig(ROUGH, centre), ONE) or ONE)
        f = shifted(f, end, side, [add(q, centre, closed_interval(q.up.minus(h), h)), *parameters])
        x, approach = from_piece((ZERO, h, True, False)), Approach(ZERO, True, h)
    else:
        far = q.down.div(ONE if end > ZERO else MINUS_ONE, h)
        x, approach = (
            from_piece((far, end, False, True) if end > ZERO else (end, far, True, False)),
            Approach(end, end < ZERO, h),
        )
    limit = Limit(Program([f]), f, [x, *parameters], 0, approach)
    if not limit.value.pieces:
        return OneSide(EMPTY)
    sign = next((sign for sign in (1, -1) if limit.diverges(sign)), 0)
    closure = assemble((lo, hi, lo == MINUS_INF, hi == INF) for lo, hi, _, _ in limit.value.pieces)
    return OneSide(closure if sign else narrowed(closure, closed_interval(*limit.at_end())), sign)
