"""Both ends of a term's range: two searches for a least value, of f and of -f, that share the time."""

from gmpy2 import mpfr

from ivcalc.analysis.boxes import Cutter
from ivcalc.analysis.clock import Clock
from ivcalc.analysis.minimum import Box, Minimum
from ivcalc.analysis.objective import Objective
from ivcalc.analysis.tape import Term
from ivcalc.core.precision import INF, MINUS_INF, ROUGH, ZERO
from ivcalc.core.realset import EMPTY, ENTIRE, RealSet, closed_interval, narrowed
from ivcalc.core.text import UP, decimal


def gap(bound: mpfr, reached: mpfr) -> mpfr:
    return ZERO if bound == reached else ROUGH.up.sub(reached, bound)


class Extremes:
    def __init__(self, f: Term, box: Box, cutter: Cutter, known: RealSet = ENTIRE) -> None:
        self.f, self.box, self.cutter = f, box, cutter
        self._minus = f.tape.p.near.minus
        objective = Objective(f)
        self._known = narrowed(known, objective.image(box)[0])
        self.low = Minimum(objective, box, self._known.lo, cutter)
        self.high = Minimum(Objective(-f), box, self._minus(self._known.hi), cutter)

    @property
    def enclosure(self) -> RealSet:
        if INF in (self.low.bound, self.high.bound):
            return EMPTY
        return narrowed(self._known, closed_interval(self.low.bound, self._minus(self.high.bound)))

    def learn(self, enclosure: RealSet) -> None:
        """Takes bounds that were found another way."""
        self._known = narrowed(self._known, enclosure)
        self.low.floor, self.high.floor = self._known.lo, self._minus(self._known.hi)

    def search(self, tolerance: float, clock: Clock, until: float = 1, most_steps: float = float("inf")) -> bool:
        """Works until both gaps are small or can shrink no more, and returns whether it got there."""
        share, low, high = ROUGH.nearest(tolerance / 2), self.low, self.high
        steps = 0
        while sides := [side for side, other in ((low, high), (high, low)) if _is_open(side, other, share)]:
            if steps >= most_steps or clock.expired(self._remaining, until):
                return False
            # One step in four goes to the smaller gap, lest a side that cannot converge starve it.
            steps += 1
            (max if steps % 4 else min)(sides, key=_gap_of).step()
        return True

    def _remaining(self) -> str:
        return f"gap {decimal(ROUGH.up.add(_gap_of(self.low), _gap_of(self.high)), 3, UP)}"


def _gap_of(side: Minimum) -> mpfr:
    return gap(side.bound, side.objective.best)


def _is_open(side: Minimum, other: Minimum, share: mpfr) -> bool:
    near, best = ROUGH.near, side.objective.best
    scale = near.minus(near.add(best, other.objective.best))
    if other.bound == MINUS_INF:
        # An infinite width would excuse any gap at this end.
        scale = max(near.abs(best), share)
    return not side.finished and (best == INF or not _gap_of(side) <= near.mul(share, scale))
