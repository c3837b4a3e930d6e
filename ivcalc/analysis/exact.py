"""The graph in rational arithmetic, where that can be done."""

from collections import ChainMap

from ivcalc.analysis.graph import Memo, Neutral, Node, Stored, fold, ingredients, same
from ivcalc.core import arithmetic, literals, powers, set_ops
from ivcalc.core.rational import EXACT, NotExact
from ivcalc.core.realset import RealSet
from ivcalc.errors import IvcalcError

_POWERS = (powers.power, powers.positive_power)
_RATIONAL = {
    same,
    literals.number,
    literals.end,
    literals.between_numbers,
    literals.plus_minus,
    literals.plus_minus_percent,
    *literals.BRACKETS.values(),
    *literals.SUFFIXES.values(),
    literals.empty,
    literals.entire,
    arithmetic.pos,
    arithmetic.neg,
    arithmetic.add,
    arithmetic.sub,
    arithmetic.mul,
    arithmetic.div,
    arithmetic.recip,
    arithmetic.sqr,
    arithmetic.absolute,
    arithmetic.minimum,
    arithmetic.maximum,
    *_POWERS,
    set_ops.union,
    set_ops.intersection,
    set_ops.hull,
}


class Exact:
    """Plain evaluation without rounding. With `absorb`, ∅ absorbs even where it was neutral."""

    def __init__(self, absorb: bool = False) -> None:
        self._absorb = absorb
        self._memo: Memo[RealSet | None] = Memo()

    def value(self, node: Node, given: dict[Node, RealSet | None] | None = None) -> RealSet | None:
        """`given` has values for local variables, on which no remembered result depends."""
        return fold(node, self._rule, ChainMap(given, self._memo.known) if given else self._memo.known, _needed)

    def _rule(self, node: Node, results: list[RealSet | None]) -> RealSet | None:
        operands = [x for x in results if x is not None]
        value = None
        if _may_be_rational(node) and len(operands) == len(results):
            try:
                value = self._evaluate(node, operands)
            except (NotExact, IvcalcError):
                value = None
        self._memo.offer(node, value)
        return value

    def _evaluate(self, node: Node, operands: list[RealSet]) -> RealSet:
        if node.op in _POWERS and operands[1].pieces and not operands[1].is_point:
            raise NotExact
        if isinstance(node, Neutral) and not self._absorb:
            return arithmetic.NEUTRAL[node.op](EXACT, *operands)
        return node.evaluate(EXACT, operands)


def _may_be_rational(node: Node) -> bool:
    return node.op in _RATIONAL and not (isinstance(node, Stored) and node.recipe is None)


def _needed(node: Node) -> tuple[Node, ...]:
    return ingredients(node) if _may_be_rational(node) else ()
