"""The true range of an expression over all its inputs: two searches for a least value, of f and of -f."""

from typing import NamedTuple

from gmpy2 import mpfr

from ivcalc.analysis.boxes import Cutter, width
from ivcalc.analysis.clock import Clock
from ivcalc.analysis.domains import proved_defined
from ivcalc.analysis.exact import Exact
from ivcalc.analysis.graph import Node, postorder
from ivcalc.analysis.members import Members, members
from ivcalc.analysis.minimum import Minimum
from ivcalc.analysis.objective import Objective
from ivcalc.analysis.tape import Program, Tape
from ivcalc.core.precision import DOUBLE, INF, MINUS_INF, ROUGH, ZERO, Precision, exactly, with_bits
from ivcalc.core.realset import EMPTY, RealSet, closed_interval, narrowed, outward
from ivcalc.core.text import UP, decimal


class Extreme(NamedTuple):
    """The true range reaches at least as far as `value`; it does so at these inputs."""

    value: mpfr
    at: dict[Node, RealSet]


class Range(NamedTuple):
    value: RealSet
    lowest: Extreme | None
    highest: Extreme | None
    converged: bool
    # The operations whose arguments proved to be inside their domains.
    defined: set[Node]
    # Why the enclosure may be wider than the tolerance allows, and by how much.
    shortfall: str | None


def true_range(root: Node, enclosure: RealSet, p: Precision, tolerance: float, clock: Clock) -> Range:
    """Narrows an enclosure of the root."""
    q = with_bits(max(p.bits, DOUBLE.bits) + 10)
    inputs = [node for node in postorder(root) if node.is_input]
    exact, cutter, tape = Exact(absorb=True), Cutter(q, p), Tape(q, len(inputs))
    sets = [members(node, q, exact) for node in inputs]
    box = [x.outer for x in sets]
    terms = tape.record(root, inputs)
    f = terms[root]
    defined = proved_defined(terms, f, box, cutter, clock)
    if not (enclosure.pieces and all(x.pieces for x in box)):
        return Range(EMPTY, None, None, True, defined, None)
    values = tape.load(box)
    Program([f]).run(values)
    enclosure = narrowed(enclosure, outward(p, values[f.slot]))

    low = Minimum(Objective(f), box, enclosure.lo, cutter)
    high = Minimum(Objective(-f), box, q.near.minus(enclosure.hi), cutter)
    timed_out = _search(low, high, tolerance, clock)
    if INF in (low.bound, high.bound):
        return Range(EMPTY, None, None, True, defined, None)
    value = narrowed(enclosure, outward(p, closed_interval(low.bound, q.near.minus(high.bound))))

    (lowest, low_gap), (highest, high_gap) = (_attained(side, inputs, sets) for side in (low, high))
    if highest:
        highest = highest._replace(value=q.near.minus(highest.value))
    gap = ROUGH.up.add(low_gap, high_gap)
    round_off = ROUGH.up.div_2exp(max(q.near.abs(low.bound), q.near.abs(high.bound)), q.bits - 14)
    converged = gap < INF and gap <= max(ROUGH.up.mul(ROUGH.nearest(tolerance), width(value)), round_off)
    converged = converged and not timed_out
    shortfall = None
    if timed_out or (gap < INF and not converged and gap > max(_round_off(low), _round_off(high))):
        why = clock.why_stopped() if timed_out else "can split its inputs no further"
        shortfall = f"{why}: the result may be too wide by a gap of {decimal(gap, 3, UP)}"
    return Range(value, lowest, highest, converged, defined, shortfall)


def _gap(bound: mpfr, best: mpfr) -> mpfr:
    return ZERO if bound == best else ROUGH.up.sub(best, bound)


def _search(low: Minimum, high: Minimum, tolerance: float, clock: Clock) -> bool:
    """Works on the side with the larger gap, until both are small. Returns whether time ran out."""
    share, near = ROUGH.nearest(tolerance / 2), ROUGH.near

    def gap(side: Minimum) -> mpfr:
        return _gap(side.bound, side.objective.best)

    def is_open(side: Minimum, other: Minimum) -> bool:
        best = side.objective.best
        scale = near.minus(near.add(best, other.objective.best))
        if other.bound == MINUS_INF:
            # An infinite width would excuse any gap at this end.
            scale = max(near.abs(best), share)
        return not side.finished and (best == INF or not gap(side) <= near.mul(share, scale))

    turn = 0
    while sides := [side for side, other in ((low, high), (high, low)) if is_open(side, other)]:
        if clock.expired(lambda: f"gap {decimal(near.add(gap(low), gap(high)), 3, UP)}"):
            return True
        # One step in four goes to the other side, lest a side that cannot converge starve it.
        turn += 1
        (max if turn % 4 else min)(sides, key=gap).step()
    return False


def _attained(side: Minimum, inputs: list[Node], sets: list[Members]) -> tuple[Extreme | None, mpfr]:
    """The best point, moved onto true members of the inputs; and its distance from the bound."""
    f = side.objective
    if f.best_at is None:
        return None, INF
    witnesses = [known.witness(f.tape.p, x) for known, x in zip(sets, f.best_at, strict=True)]
    values = f.tape.load(witnesses)
    if f.value.run(values)[1] or not MINUS_INF < values[f.slot].hi < INF:
        return None, _gap(side.bound, f.best)
    value = values[f.slot].hi
    return Extreme(value, dict(zip(inputs, witnesses, strict=True))), _gap(side.bound, value)


def _round_off(side: Minimum) -> mpfr:
    """A generous measure of what rounding does to f at the best point."""
    f = side.objective
    if f.best_at is None:
        return ZERO
    q = f.tape.p
    blurred = [closed_interval(q.below(x.lo), q.above(x.hi)) if x.is_common else x for x in f.best_at]
    values = f.tape.load(blurred)
    broken, _ = f.value.run(values)
    return ZERO if broken else ROUGH.up.mul(width(values[f.slot]), exactly(16))
