"""A short cut for what most piped lines and rows of a table are: functions of reals, with nothing to warn of.

Such a formula runs on bare pieces and builds no graph. It gives up where a piece would be unbounded, split or
outside a domain, and the statement then runs in the usual way.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

from gmpy2 import mpfr

from ivcalc.core.functions.lift import IMAGES, Image, Parts
from ivcalc.core.literals import between_numbers, number
from ivcalc.core.precision import INF, MINUS_INF, Precision
from ivcalc.core.realset import COM, Piece, RealSet, join
from ivcalc.language.syntax import CALL, CONSTANT, LITERAL, NAME, NUMBER, OPERATOR, Expr
from ivcalc.operations.table import CONSTANTS
from ivcalc.runtime.evaluation.code import plain_real

# What a step does, and its two arguments:
_ENDS = 0  # reads two of the line's numbers: the sign and the slot of each
_UNARY, _BINARY = 1, 2  # applies a function on pieces
_LEAF = 3  # takes the piece that is given for a name, or else calls the function, if there is one
Instruction: TypeAlias = tuple[int, Any, Any]


@lru_cache(maxsize=512)
def _on_pieces(rule: Callable[..., RealSet], *words: str) -> Callable[..., Image]:
    def through_sets(p: Precision, *pieces: Piece) -> Image:
        value = rule(p, *words, *(RealSet((piece,), COM) for piece in pieces))
        # Only the usual way keeps the remark that a literal was written high end first.
        return Parts(value.pieces, 0 if value.remarks else value.decoration)

    return IMAGES.get(rule, through_sets)


class Closed:
    """`names` are the functions and variables that it takes to be built in or given."""

    def __init__(self, root: Expr) -> None:
        self.names: list[str] = []
        self.operations = 0
        # Whether it also runs in rational arithmetic, if what is given is rational.
        self.is_rational = True
        self._steps: list[Instruction] = []
        waiting = [root]
        while waiting:
            if (step := self._step(expr := waiting.pop())) is None:
                self._steps = []
                return
            self._steps.append(step)
            waiting += expr.args
        self._steps.reverse()

    def _step(self, expr: Expr) -> Instruction | None:
        kind, text = expr.kind, expr.text
        if kind is NUMBER or (kind is LITERAL and text == "[]"):
            a, b = (expr, expr) if kind is NUMBER else expr.ends
            if a.slot >= 0 and b.slot >= 0:
                return _ENDS, (a.text, a.slot), (b.text, b.slot)
            if a.slot >= 0 or b.slot >= 0:
                return None
            return (
                _LEAF,
                None,
                _on_pieces(number, text) if kind is NUMBER else _on_pieces(between_numbers, a.text, b.text, text),
            )
        if kind is NAME or kind is CONSTANT:
            self.names.append(text)
            constant = CONSTANTS.get(text)
            self.is_rational = self.is_rational and not constant
            return _LEAF, text if kind is NAME else None, constant and _on_pieces(constant.rule)
        if (kind is OPERATOR or kind is CALL) and (op := plain_real(text, len(expr.args), kind is CALL)):
            self.names += [text] * (kind is CALL)
            self.operations += 1
            self.is_rational = self.is_rational and op.exact
            return len(expr.args), _on_pieces(op.rule), None
        return None

    def value(self, p: Precision, parts: Sequence[str], given: Mapping[str, Piece]) -> Piece | None:
        """`parts` are those of the line."""
        stack: list[Piece] = []
        z: Any
        for does, first, second in self._steps:
            if does == _ENDS:
                (a_sign, i), (b_sign, j) = first, second
                a, b = parts[i], parts[j]
                # MPFR must not meet a huge exponent.
                if "e" in a or "e" in b:
                    z = _on_pieces(between_numbers, a_sign + a, b_sign + b, "[]")(p)
                else:
                    z = mpfr(a_sign + a, 0, 10, p.down), mpfr(b_sign + b, 0, 10, p.up), False, False
                    if not (z[0] < z[1] or i == j):
                        return None
            elif does == _BINARY:
                y = stack.pop()
                z = first(p, stack.pop(), y)
            elif does == _UNARY:
                z = first(p, stack.pop())
            elif (z := given.get(first) or (second and second(p))) is None:
                return None
            if type(z) is Parts:
                if z.decoration < COM or len(pieces := join(z.pieces)) != 1:
                    return None
                z = pieces[0]
            if not (z[0] > MINUS_INF and z[1] < INF):
                return None
            stack.append(z)
        return stack[0] if stack else None


def closed_form(expr: Expr) -> Closed:
    closed: Closed | None = getattr(expr, "closed", None)
    if closed is None:
        closed = expr.closed = Closed(expr)
    return closed
