"""Boxes that hold every root of an expression, each with what is proved about it."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from gmpy2 import get_exp, mpfr

from ivcalc.analysis.boxes import finite_end, from_piece, width
from ivcalc.analysis.clock import Clock
from ivcalc.analysis.curve import Curve
from ivcalc.analysis.domains import proved_defined
from ivcalc.analysis.exact import Exact
from ivcalc.analysis.graph import INTERVAL, LOCAL, Node, fold, local_arguments, postorder
from ivcalc.analysis.isolate import Equation
from ivcalc.analysis.tape import Tape
from ivcalc.core.measures import mag, mid, mig
from ivcalc.core.precision import DOUBLE, INF, MINUS_INF, ROUGH, ZERO, Precision, exactly, scaled, with_bits
from ivcalc.core.realset import ORIGIN, TRV, Piece, RealSet, clip, fresh, holds, join, outward, point, within

UNIQUE, EXISTS, POSSIBLE = "unique", "exists", "possible"

# What is found by the time limit may take this much of it in all, to be proved.
_OVERTIME = 1.15


class Root(NamedTuple):
    lo: mpfr
    hi: mpfr
    status: str


class Roots(NamedTuple):
    boxes: list[Root]
    # The operations whose arguments proved to be inside their domains.
    defined: set[Node]
    shortfall: str | None


def find_roots(root: Node, x: Node, domain: RealSet, p: Precision, tolerance: float, clock: Clock) -> Roots:
    q = with_bits(max(p.bits, DOUBLE.bits) + 64)
    nodes = postorder(root, local_arguments)
    parameters = [node for node in nodes if node.feeds & INTERVAL and not node.feeds & LOCAL]
    values = _enclosures(parameters, q)
    if not all(value.pieces for value in values):
        return Roots([], set(), None)
    terms = Tape(q, 1 + len(parameters)).record(root, [x, *parameters])
    f, box = terms[root], [fresh(value) for value in values]
    equation = Equation(Curve(f), box, p, tolerance)
    defined = proved_defined(terms, f, [fresh(domain), *box], equation.cutter, clock) - set(parameters)

    exact = Exact(absorb=True)

    def is_root(t: mpfr) -> bool:
        """At a multiple root or an end of the domain no sign changes, but rationals may still settle it."""
        if equation.vanishes_at(t):
            return True
        value = exact.value(root, {x: point(t)})
        return value is not None and value.decoration > TRV and value.pieces == (ORIGIN,)

    done, unreached = equation.isolate(domain, clock)
    clusters = _gather(equation, join(part.span for part in done + unreached), clock)
    provable = all(value.decoration > TRV for value in values)
    boxes: list[Root] = []
    fences = [MINUS_INF, *(end for cluster in clusters for end in cluster[:2]), INF]
    for index, cluster in enumerate(clusters):
        found = Root(*cluster[:2], POSSIBLE)
        if provable and not clock.expired(lambda: "proving", _OVERTIME):
            room = fences[2 * index], fences[2 * index + 3], True, True
            found = _prove(equation, is_root, cluster, domain, room)
        _append(boxes, Root(p.down.plus(found.lo), p.up.plus(found.hi), found.status), equation.tolerance)
    if unreached or (clock.expired(share=_OVERTIME) and any(box.status == POSSIBLE for box in boxes)):
        return Roots(boxes, defined, f"{clock.why_stopped()}: boxes marked possible may hold any number of roots")
    return Roots(boxes, defined, None)


def _enclosures(nodes: list[Node], q: Precision) -> list[RealSet]:
    """Plain evaluation of all the nodes in one pass, from inputs without a past."""
    found: list[RealSet] = []

    def collect(p: Precision, *operands: RealSet) -> RealSet:
        found.extend(operands)
        return point(ZERO)

    def rule(node: Node, operands: list[RealSet]) -> RealSet:
        value = node.evaluate(q, operands)
        return value if operands else fresh(outward(q, value))

    fold(Node(collect, tuple(nodes), 0), rule)
    return found


def _gather(equation: Equation, pieces: list[Piece], clock: Clock) -> list[Piece]:
    """Joins neighbours between which f hardly rises above its round-off."""
    clusters = pieces[:1]
    for before, after in pairwise(pieces):
        between = mid(equation.q, from_piece((before[1], after[0], False, False)))
        value = equation.at(between).value if not clock.expired(share=1.05) else point(INF)
        if value.is_common and mig(ROUGH, value) < ROUGH.up.mul_2exp(equation.round_off(point(between)), 2):
            start = clusters.pop()
            after = start[0], after[1], start[2], after[3]
        clusters.append(after)
    return clusters


def _prove(equation: Equation, is_root: Callable[[mpfr], bool], cluster: Piece, domain: RealSet, room: Piece) -> Root:
    """`room` is the stretch around the cluster that reaches no other, and so holds no other root."""
    lo, hi, x = cluster[0], cluster[1], from_piece(cluster)
    at_most_one = x.is_point or equation.is_monotone(x)
    simplest = _simplest(equation.q, x)
    if simplest in domain and simplest in x and is_root(simplest):
        return Root(simplest, simplest, UNIQUE) if at_most_one else Root(lo, hi, EXISTS)
    for piece in domain.pieces:
        space = clip(room, piece) if x.is_common and within(cluster, piece) else None
        if space and _changes_sign(equation, x, space):
            return Root(lo, hi, UNIQUE if at_most_one else EXISTS)
    return Root(lo, hi, POSSIBLE)


def _simplest(q: Precision, x: RealSet) -> mpfr:
    """The number of the interval with the fewest bits, if one stands out; else some point near it."""
    if ZERO in x:
        return ZERO
    if x.is_point or not x.is_common:
        return finite_end(x)
    grid = get_exp(width(x))
    return scaled(q.near, q.near.rint(scaled(q.near, mid(q, x), -grid)), grid)


def _changes_sign(equation: Equation, x: RealSet, space: Piece) -> bool:
    """The intermediate value theorem, on x or a little more: at x's own ends the sign may drown in round-off."""
    q = equation.q
    size = max(width(x), ROUGH.up.div_2exp(mag(ROUGH, x), q.bits - 8))
    for margin in (scaled(ROUGH.up, size, power) for power in (0, -20, 12)):
        a = next((t for t in (q.down.sub(x.lo, margin), space[0], x.lo) if holds(space, t)), None)
        b = next((t for t in (q.up.add(x.hi, margin), space[1], x.hi) if holds(space, t)), None)
        if a is None or b is None:
            return False
        jet = equation.on(from_piece((a, b, False, False)))
        if jet.defined and jet.is_continuous():
            left, right = equation.at(a).value, equation.at(b).value
            if left.hi <= ZERO <= right.lo or right.hi <= ZERO <= left.lo:
                return True
    return False


def _append(boxes: list[Root], box: Root, tolerance: mpfr) -> None:
    """Boxes become one where rounding made them meet, or where undecided ones all but touch."""
    if boxes:
        last = boxes[-1]
        statuses = {last.status, box.status}
        reach = ROUGH.up.mul(ROUGH.up.mul(tolerance, exactly(4)), ROUGH.up.abs(box.lo))
        is_close = POSSIBLE in statuses and UNIQUE not in statuses and ROUGH.down.sub(box.lo, last.hi) <= reach
        if box.lo <= last.hi or is_close:
            boxes[-1] = Root(last.lo, box.hi, POSSIBLE if statuses == {POSSIBLE} else EXISTS)
            return
    boxes.append(box)
