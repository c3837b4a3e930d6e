"""What is known of an input's true set, of which the stored one is only an enclosure."""

from typing import NamedTuple

from gmpy2 import mpq

from ivcalc.analysis.boxes import finite_end
from ivcalc.analysis.exact import Exact
from ivcalc.analysis.graph import INTERVAL, Node, Stored, enclose, ingredients
from ivcalc.core import arithmetic, literals
from ivcalc.core.precision import INF, MINUS_INF, Precision
from ivcalc.core.realset import Piece, RealSet, assemble, clip, fresh, narrowed, outward, point


class Members(NamedTuple):
    """The true set lies between `inner`, whose ends may be rationals, and `outer`."""

    inner: RealSet
    outer: RealSet

    def witness(self, q: Precision, x: RealSet) -> RealSet:
        """A set at or beside the thin set x that is sure to hold a true member."""
        if not self.inner.pieces:
            return self.outer
        if any(clip(piece, x.span) for piece in self.inner.pieces):
            return x
        beside = mpq(finite_end(x))
        ends = [end for a, b, a_open, b_open in self.inner.pieces for end in ((a, a_open, False), (b, False, b_open))]
        finite = (end for end in ends if MINUS_INF < end[0] < INF)
        nearest, step_up, step_down = min(finite, key=lambda end: abs(mpq(end[0]) - beside))
        # Beside an open end, the members begin within one step.
        around = outward(q, point(nearest))
        lo, hi = q.below(around.lo) if step_down else around.lo, q.above(around.hi) if step_up else around.hi
        return narrowed(assemble([(lo, hi, False, False)]), self.outer)


def members(node: Node, q: Precision, exact: Exact) -> Members:
    if (rational := exact.value(node)) is not None:
        return Members(rational, fresh(outward(q, rational)))
    recipe = node.recipe if isinstance(node, Stored) else None
    if recipe and not any(arg.feeds & INTERVAL for arg in recipe.args) and (ends := _ends(recipe, q)):
        a, b = sorted(ends, key=lambda end: end.lo)
        outer = fresh(narrowed(enclose(node, q, children=ingredients), node.evaluate(q, ())))
        # Open, since the literal's own ends may be.
        between: list[Piece] = [(a.hi, b.lo, True, True)] if a.hi < b.lo else []
        return Members(assemble(between), outer)
    # Any other set operation acts on the sets as they are stored, so its result is the input.
    stored = fresh(outward(q, node.evaluate(q, ())))
    return Members(stored, stored)


def _ends(recipe: Node, q: Precision) -> list[RealSet] | None:
    """Enclosures of the two ends of a literal."""
    values = [enclose(arg, q, children=ingredients) for arg in recipe.args]
    if recipe.op in literals.BRACKETS.values():
        return values
    if recipe.op not in (literals.plus_minus, literals.plus_minus_percent):
        return None
    centre, radius = values
    if recipe.op is literals.plus_minus_percent:
        radius = arithmetic.div(q, arithmetic.mul(q, centre, radius), literals.number(q, "100"))
    return [arithmetic.sub(q, centre, radius), arithmetic.add(q, centre, radius)]
