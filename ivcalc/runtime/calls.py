"""Applies a built-in to values: checks them, computes, warns, and adds the node to the graph."""

from collections.abc import Sequence
from functools import partial, reduce
from operator import or_
from typing import TYPE_CHECKING

from gmpy2 import is_finite

from ivcalc.analysis.graph import INTERVAL, LOCAL, Neutral, Node, Stored, Written
from ivcalc.core import arithmetic, literals
from ivcalc.core.lift import Operation
from ivcalc.core.realset import GAPS_CLOSED, MAX_PIECES, OUTSIDE_DOMAIN, RealSet, as_integer, outward, point
from ivcalc.errors import IvcalcError
from ivcalc.runtime import builtins, messages, verdicts
from ivcalc.runtime.analyst import Analyst
from ivcalc.runtime.builtins import Builtin
from ivcalc.runtime.settings import Settings
from ivcalc.runtime.values import Infinity, Measure, Quantity, Value, Verdict, Word
from ivcalc.runtime.warnings import Warnings

if TYPE_CHECKING:
    from ivcalc.runtime.tighter import Tighter


class Calls:
    def __init__(self, settings: Settings, analyst: Analyst) -> None:
        self.settings = settings
        self.precision = settings.precision
        self.warnings = Warnings()
        self._analyst = analyst
        self._neutral = arithmetic.NEUTRAL if settings.empty == "neutral" else {}
        self._tighter: Tighter | None = None
        # Sets of many pieces that the graph keeps, counted in operations.
        self.weight = 0

    def begin_statement(self) -> None:
        self._tighter = None
        self.weight = 0

    @property
    def tighter(self) -> "Tighter":
        # The searches are a third of the code, and most runs need none of it.
        from ivcalc.runtime.tighter import Tighter

        self._tighter = self._tighter or Tighter(self._analyst, self.settings, self.warnings)
        return self._tighter

    def apply(self, builtin: Builtin, args: Sequence[Value]) -> Value:
        kind, name = builtin.kind, builtin.name
        if kind is builtins.LOGIC:
            return self._logic(builtin, args)
        if isinstance(args[0], Infinity) and builtin.function in (arithmetic.neg, arithmetic.pos):
            return Infinity("inf" if (args[0].text == "inf") == (name == "+") else "-inf")
        operands = [self.quantity(arg, f"'{name}'") for arg in args]
        if kind is builtins.REAL:
            return self._real(builtin, operands)
        if kind is builtins.TIGHTER:
            return operands[0] if operands[0].node.feeds & LOCAL else self.tighter.apply(name, operands[0])
        if kind in (builtins.SET, builtins.ROUNDED_SET):
            return self.new_input(builtin.function, operands, repeatable=kind is builtins.SET)
        _refuse_local(operands)
        operands = [self.by_method(x) for x in operands]
        if kind is builtins.TEST:
            return verdicts.decide(builtin, operands, self._analyst.exact)
        if kind is builtins.WORD:
            return Word(builtin.function(operands[0].value))
        return Measure(builtin.function(self.precision, operands[0].value), builtins.printed_direction(builtin))

    def quantity(self, value: Value, user: str) -> Quantity:
        if isinstance(value, Quantity):
            return value
        if isinstance(value, Measure) and is_finite(value.value):
            return Quantity(outward(self.precision, point(value.value)), Stored(point(value.value), 0))
        raise messages.not_a_number(value, user)

    def by_method(self, x: Quantity) -> Quantity:
        """The value as it is printed, compared or measured."""
        return x if self.settings.method == "interval" else self.tighter.apply(self.settings.method, x)

    def _real(self, builtin: Builtin, operands: list[Quantity]) -> Quantity:
        if builtin.name in builtins.TAKE_AN_INTEGER:
            n = builtins.integer_argument(builtin, self._sharpest(operands[1]))
            operands[1] = Quantity(n, Stored(n, 0, Written(literals.number, (hex(int(n.lo)),), 0)))
        if builtin.least == 1:
            return self.unary(builtin, *operands)
        if builtin.least == 2:
            return reduce(partial(self.binary, builtin), operands)
        value = builtin.function(self.precision, *(x.value for x in operands))
        node = Node(builtin.function, tuple(x.node for x in operands), _feeds(operands))
        self.remark(builtin, value, node)
        return Quantity(value, node)

    def unary(self, builtin: Builtin, x: Quantity) -> Quantity:
        value = builtin.function(self.precision, x.value)
        node = Node(builtin.function, (x.node,), x.node.feeds)
        if value.remarks:
            self.remark(builtin, value, node)
        return Quantity(value, node)

    def binary(self, builtin: Builtin, x: Quantity, y: Quantity) -> Quantity:
        op, feeds = builtin.function, x.node.feeds | y.node.feeds
        if op in self._neutral:
            value = self._neutral[op](self.precision, x.value, y.value)
            node: Node = Neutral(op, (x.node, y.node), feeds)
        else:
            value, node = op(self.precision, x.value, y.value), Node(op, (x.node, y.node), feeds)
        if value.remarks:
            self.remark(builtin, value, node)
        return Quantity(value, node)

    def remark(self, builtin: Builtin | None, value: RealSet, node: Node) -> None:
        if builtin and value.remarks & OUTSIDE_DOMAIN:
            self.warnings.add(messages.outside_domain(builtin, wholly=not value.pieces), node)
        if value.remarks & GAPS_CLOSED:
            self.warnings.add(f"a value can have {MAX_PIECES} pieces, so its smallest gaps were closed")

    def new_input(self, op: Operation, operands: Sequence[Quantity], repeatable: bool = True) -> Quantity:
        _refuse_local(operands)
        feeds = INTERVAL | _feeds(operands)
        value = op(self.precision, *(x.value for x in operands))
        node = Stored(value, feeds, Node(op, tuple(x.node for x in operands), feeds) if repeatable else None)
        self.remark(None, value, node)
        self.weight += len(value.pieces) // 2
        return Quantity(value, node)

    def brackets(self, brackets: str, args: Sequence[Value]) -> Quantity:
        ends = [
            Quantity(literals.end(self.precision, arg.text), Written(literals.end, (arg.text,), 0))
            if isinstance(arg, Infinity)
            else self.quantity(arg, "an end of an interval")
            for arg in args
        ]
        if len(args) == 1 and not isinstance(args[0], Infinity) and not ends[0].node.feeds & INTERVAL:
            return ends[0]
        return self.new_input(literals.BRACKETS[brackets], (ends[0], ends[-1]))

    def decorate(self, suffix: str, x: Quantity) -> Quantity:
        op, feeds = literals.SUFFIXES[suffix], x.node.feeds
        value = op(self.precision, x.value)
        return Quantity(value, Stored(value, feeds, Node(op, (x.node,), feeds)))

    def integer(self, x: Quantity, role: str) -> int:
        return as_integer(self._sharpest(x), role)

    def _sharpest(self, x: Quantity) -> RealSet:
        """An integer may be no float of the precision, or come from arithmetic that rounds."""
        return x.value if x.value.is_point else self._analyst.exact.value(x.node) or x.value

    def _logic(self, builtin: Builtin, args: Sequence[Value]) -> Verdict:
        operands = [arg for arg in args if isinstance(arg, Verdict)]
        if len(operands) < len(args):
            wrong = next(arg for arg in args if not isinstance(arg, Verdict))
            raise IvcalcError(f"'{builtin.name}' needs true, false or unknown, not {messages.kind_of(wrong)}")
        truth = builtin.function(*(verdict.truth for verdict in operands))
        decisive = next((verdict for verdict in operands if verdict.truth is truth), operands[0])
        return decisive._replace(truth=truth)


def _feeds(operands: Sequence[Quantity]) -> int:
    return reduce(or_, (x.node.feeds for x in operands))


def _refuse_local(operands: Sequence[Quantity]) -> None:
    if _feeds(operands) & LOCAL:
        raise IvcalcError(
            "the variable of roots or plot stands for one number at a time, so it cannot be used "
            "in a set operation, a measure, a test or an interval's end"
        )
