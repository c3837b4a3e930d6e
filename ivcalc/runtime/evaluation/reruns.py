"""A printed formula that keeps coming with new numbers runs as the compiled graph of one ordinary run.

The machine alone knows the language. It says whether that run looked at any value, as then its graph fits no other.
"""

from collections.abc import Sequence

from gmpy2 import mpfr

from ivcalc.core.literals import number
from ivcalc.core.precision import INF, MINUS_INF, Precision
from ivcalc.core.realset import COM, RealSet
from ivcalc.graph.nodes import Written
from ivcalc.graph.walks import postorder
from ivcalc.language import syntax
from ivcalc.language.source import Line
from ivcalc.language.syntax import LITERAL
from ivcalc.runtime.state.values import Quantity

# Compiling costs about as much as this many ordinary runs.
RUNS_BEFORE_COMPILING = 6


class Rerun:
    """`state` is all that the formula's meaning hangs on."""

    def __init__(self, result: Quantity, line: Line, operations: int, state: object, p: Precision) -> None:
        from ivcalc.graph.compiled import compiled

        self.state, self.operations, self._p = state, operations, p
        # For each literal: the sign and the slot of both ends.
        self._ends: list[tuple[str, int, str, int]] = []
        leaves, is_closed = [], True
        for node in postorder(result.node):
            if isinstance(node, Written) and node.line is line and node.step.kind in (syntax.NUMBER, LITERAL):
                a, b = node.step.ends if node.step.kind is LITERAL else (node.step, node.step)
                if a.slot >= 0 or b.slot >= 0:
                    leaves.append(node)
                    self._ends.append((a.text, a.slot, b.text, b.slot))
                    is_closed &= node.step.kind is not LITERAL or node.step.text == "[]"
        self._run = compiled([result.node], leaves, p) if is_closed else None

    def value(self, parts: Sequence[str]) -> RealSet | None:
        """`parts` are those of the line. None if the statement must run in the usual way."""
        if self._run is None:
            return None
        p, pieces = self._p, []
        down, up = p.down, p.up
        for a_sign, i, b_sign, j in self._ends:
            a, b = a_sign + parts[i], b_sign + parts[j]
            # MPFR must not meet a huge exponent.
            if "e" in a or "e" in b:
                lo, hi = number(p, a).lo, number(p, b).hi
            else:
                lo, hi = mpfr(a, 0, 10, down), mpfr(b, 0, 10, up)
            if not (MINUS_INF < lo < hi < INF or (i == j and MINUS_INF < lo == hi)):
                return None
            pieces.append((lo, hi, False, False))
        found = self._run(*pieces)
        return RealSet(found, COM) if found else None
