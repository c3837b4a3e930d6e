"""The true range of an expression over all its inputs, and how much of it is proved to be attained."""

from typing import NamedTuple

from gmpy2 import is_finite, mpfr

from ivcalc.analysis.boxes import Cutter, width
from ivcalc.analysis.clock import Clock
from ivcalc.analysis.domains import proved_defined
from ivcalc.analysis.exact import Exact
from ivcalc.analysis.extremes import Extremes, gap
from ivcalc.analysis.graph import Node, postorder, repeated_input
from ivcalc.analysis.members import Members, members
from ivcalc.analysis.minimum import Minimum
from ivcalc.analysis.parts import solve_by_parts
from ivcalc.analysis.tape import Tape
from ivcalc.core.precision import DOUBLE, INF, MINUS_INF, ROUGH, ZERO, Precision, common, exactly, with_bits
from ivcalc.core.realset import EMPTY, RealSet, closed_interval, narrowed, outward
from ivcalc.core.text import UP, decimal

# Most searches end within this many steps, and need not be split into parts.
_QUICK_STEPS = 100
_FAR_BELOW = ROUGH.nearest(-1e15)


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
    exact, cutter = Exact(absorb=True), Cutter(q, p)
    sets = [members(node, q, exact) for node in inputs]
    box = [x.outer for x in sets]
    terms = Tape(q, len(inputs)).record(root, inputs)
    defined = proved_defined(terms, terms[root], box, cutter, clock)
    if not (enclosure.pieces and all(x.pieces for x in box)):
        return Range(EMPTY, None, None, True, defined, None)

    extremes = Extremes(terms[root], box, cutter, enclosure)
    if not extremes.search(tolerance, clock, most_steps=_QUICK_STEPS) and not clock.expired():
        solve_by_parts(extremes, tolerance, clock)
    in_time = extremes.search(tolerance, clock)
    value = narrowed(enclosure, outward(p, extremes.enclosure))
    if not value.pieces:
        return Range(EMPTY, None, None, True, defined, None)

    sides = extremes.low, extremes.high
    found = [_attained(side, inputs, sets) for side in sides]
    reached = [extreme.value if extreme else side.objective.best for side, extreme in zip(sides, found, strict=True)]
    # Past the largest float, an infinite bound is the tightest there is.
    overflow = q.near.minus(p.largest())
    gaps = [ZERO if x <= overflow else gap(side.bound, x) for side, x in zip(sides, reached, strict=True)]
    finite_ends = [q.up.abs(end) for end in (value.lo, value.hi) if is_finite(end)]
    size = width(value) if value.is_common else max(finite_ends, default=ZERO)
    allowed = max(ROUGH.up.mul(ROUGH.nearest(tolerance), size), *map(_round_off, sides))
    converged = in_time and ROUGH.up.fsum(gaps) <= allowed

    # No search proves an infinite bound sharp. It is no news, though, without a repeated input or near a pole.
    expected = [g == INF and (x < _FAR_BELOW or not repeated_input(root)) for g, x in zip(gaps, reached, strict=True)]
    doubt = ROUGH.up.fsum(g for g, is_expected in zip(gaps, expected, strict=True) if not is_expected)
    shortfall = None
    if not in_time or doubt > allowed:
        why = "can split its inputs no further" if in_time else clock.why_stopped()
        shortfall = f"{why}: the result may be too wide by a gap of {decimal(ROUGH.up.fsum(gaps), 3, UP)}"
    inward = common(p, DOUBLE)
    lowest = found[0] and found[0]._replace(value=inward.up.plus(reached[0]))
    highest = found[1] and found[1]._replace(value=inward.down.minus(reached[1]))
    return Range(value, lowest, highest, converged, defined, shortfall)


def _attained(side: Minimum, inputs: list[Node], sets: list[Members]) -> Extreme | None:
    """The best point, moved onto true members of the inputs."""
    f = side.objective
    if f.best_at is None:
        return None
    witnesses = [known.witness(f.tape.p, x) for known, x in zip(sets, f.best_at, strict=True)]
    image, defined = f.image(witnesses)
    if not (defined and MINUS_INF < image.hi < INF):
        return None
    return Extreme(image.hi, dict(zip(inputs, witnesses, strict=True)))


def _round_off(side: Minimum) -> mpfr:
    """A generous measure of what rounding does to f at the best point."""
    f, q = side.objective, side.objective.tape.p
    if f.best_at is None or side.bound == MINUS_INF:
        return ZERO
    blurred = [closed_interval(q.below(x.lo), q.above(x.hi)) if x.is_common else x for x in f.best_at]
    values = f.tape.load(blurred)
    broken, _ = f.value.run(values)
    blur = width(f.image(f.best_at)[0] if broken else values[f.slot])
    return ROUGH.up.mul(blur, exactly(16)) if blur < INF else ZERO
