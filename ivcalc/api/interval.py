"""The public `Interval`: a set of reals with its precision."""

import math
import sys
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from ivcalc.api.numbers import Number, apply, as_end, as_python, as_set, is_infinite, is_nan
from ivcalc.core import arithmetic, literals, measures, powers, relations, set_ops
from ivcalc.core.lift import Binary
from ivcalc.core.precision import DOUBLE, Precision, common, precision_named
from ivcalc.core.realset import EMPTY, RealSet, assemble, outward
from ivcalc.core.text import decimal_set, hexadecimal_set
from ivcalc.errors import IvcalcError
from ivcalc.runtime import builtins
from ivcalc.runtime.builtins import Builtin

Operand: TypeAlias = "Interval | Number"


def _operator(op: Binary, reflected: bool = False) -> Callable[["Interval", Operand], "Interval"]:
    def method(self: "Interval", other: Operand) -> "Interval":
        p = self._precision
        if isinstance(other, Interval) and other._precision is p and not reflected:
            return wrap(op(p, self._set, other._set), p)
        if not isinstance(other, Interval | Number):
            return NotImplemented
        p, sets = _operands(other, self) if reflected else _operands(self, other)
        return wrap(outward(p, apply(op, p, sets)) if op in _SET_OPERATORS else apply(op, p, sets), p)

    return method


_SET_OPERATORS = (set_ops.union, set_ops.intersection)


def _comparison(test: Callable[[RealSet, RealSet], bool | None]) -> Callable[["Interval", Operand], bool]:
    def method(self: "Interval", other: Operand) -> bool:
        if not isinstance(other, Interval | Number):
            return NotImplemented
        if isinstance(other, Interval):
            return test(self._set, other._set) is True
        return not is_nan(other) and test(self._set, as_end(self._precision, other)) is True

    return method


class Interval:
    """An immutable set of reals that is sure to hold the true value.

    `Interval(1, 2)`, `Interval(0, 1, lo_open=True)`, `Interval("[0.1, 0.2)")`, `Interval("0.1", "0.2")`;
    `Interval()` is empty. A float counts with its exact binary value, so write one tenth as text.
    Each function, measure and test of the language is a method.
    """

    __slots__ = ("_precision", "_set")
    _set: RealSet
    _precision: Precision

    def __new__(
        cls,
        lo: "Operand | str | None" = None,
        hi: "Operand | str | None" = None,
        *,
        lo_open: bool = False,
        hi_open: bool = False,
        precision: str | int | None = None,
    ) -> "Interval":
        given = [end._precision for end in (lo, hi) if isinstance(end, Interval)]
        p = precision_named(precision) if precision is not None else reduce(common, given or [DOUBLE])
        if lo is None and hi is None:
            return wrap(EMPTY, p)
        a = _end(p, lo)
        if hi is None and not (lo_open or hi_open) and a.lo != math.inf and a.hi != -math.inf:
            return wrap(outward(p, a), p)
        if hi is None and a.lo < a.hi:
            raise IvcalcError("lo_open and hi_open need two ends; in text, write the brackets themselves")
        return wrap(outward(p, literals.between(a, a if hi is None else _end(p, hi), lo_open, hi_open)), p)

    @property
    def precision(self) -> str:
        """The format's name, or its number of bits."""
        return self._precision.name

    @property
    def pieces(self) -> tuple["Interval", ...]:
        """The disjoint intervals of the set, in ascending order."""
        return tuple(wrap(assemble([piece], self._set.decoration), self._precision) for piece in self._set.pieces)

    def hex(self) -> str:
        """The exact bounds, as text that reads back as the same set."""
        return hexadecimal_set(self._set)

    __add__, __radd__ = _operator(arithmetic.add), _operator(arithmetic.add, reflected=True)
    __sub__, __rsub__ = _operator(arithmetic.sub), _operator(arithmetic.sub, reflected=True)
    __mul__, __rmul__ = _operator(arithmetic.mul), _operator(arithmetic.mul, reflected=True)
    __truediv__, __rtruediv__ = _operator(arithmetic.div), _operator(arithmetic.div, reflected=True)
    __pow__, _reflected_power = _operator(powers.power), _operator(powers.power, reflected=True)
    __or__ = __ror__ = _operator(set_ops.union)
    __and__ = __rand__ = _operator(set_ops.intersection)
    __lt__, __le__ = _comparison(relations.lt), _comparison(relations.le)
    __gt__, __ge__ = _comparison(relations.gt), _comparison(relations.ge)

    def __rpow__(self, base: Operand) -> "Interval":
        # In Python 3.11, Fraction.__pow__ rounds itself to a float before it defers to the exponent.
        # Only its frame still has the true base.
        caller = sys._getframe().f_back
        if caller and caller.f_code is Fraction.__pow__.__code__:
            base = caller.f_locals[caller.f_code.co_varnames[0]]
        return self._reflected_power(base)

    def __neg__(self) -> "Interval":
        return wrap(arithmetic.neg(self._precision, self._set), self._precision)

    def __pos__(self) -> "Interval":
        return wrap(arithmetic.pos(self._precision, self._set), self._precision)

    def __abs__(self) -> "Interval":
        return wrap(arithmetic.absolute(self._precision, self._set), self._precision)

    def __contains__(self, other: Operand) -> bool:
        if isinstance(other, Number) and (is_nan(other) or is_infinite(other)):
            return False
        return relations.member(*_operands(other, self)[1]) is True

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Interval | Number):
            return NotImplemented
        if isinstance(other, Interval):
            return relations.equal(self._set, other._set)
        return self._set.is_point and as_python(self._set.lo) == other

    def __hash__(self) -> int:
        return hash(as_python(self._set.lo) if self._set.is_point else self._set.pieces)

    def __float__(self) -> float:
        return float(DOUBLE.nearest(measures.mid(self._precision, self._set))) + 0.0

    def __int__(self) -> int:
        if not self._set.pieces:
            raise IvcalcError("the empty set has no midpoint")
        return int(Fraction(as_python(measures.mid(self._precision, self._set))))

    def __str__(self) -> str:
        return decimal_set(self._set, self._precision.digits)

    def __repr__(self) -> str:
        precision = "" if self._precision is DOUBLE else f", precision={self.precision!r}"
        return f"Interval({str(self)!r}{precision})"

    def __reduce__(self) -> tuple[Callable[..., "Interval"], tuple[Any, ...]]:
        return _restore, (self._set.pieces, self._set.decoration, self._set.remarks, self.precision)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("an Interval is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError("an Interval is immutable")

    if TYPE_CHECKING:
        # The methods that come from the table of built-ins.
        def __getattr__(self, name: str) -> Callable[..., Any]: ...


_store_set, _store_precision = (vars(Interval)[slot].__set__ for slot in ("_set", "_precision"))


def wrap(value: RealSet, p: Precision) -> Interval:
    interval = object.__new__(Interval)
    _store_set(interval, value)
    _store_precision(interval, p)
    return interval


def _restore(pieces: Any, decoration: int, remarks: int, precision: str) -> Interval:
    return wrap(RealSet(pieces, decoration, remarks), precision_named(precision))


def _end(p: Precision, end: "Operand | str | None") -> RealSet:
    if isinstance(end, Interval):
        return end._set
    if isinstance(end, Number):
        return as_end(p, end)
    if not isinstance(end, str):
        raise TypeError(f"an Interval is made from numbers or text, not {type(end).__name__}")
    if (word := end.strip().lower().removeprefix("+")) in ("inf", "-inf"):
        return literals.end(p, word)
    from ivcalc.api.scripts import set_from_text

    return set_from_text(end, p)


def _operands(*operands: Operand) -> tuple[Precision, list[RealSet]]:
    p = reduce(common, [x._precision for x in operands if isinstance(x, Interval)])
    for x in operands:
        if not isinstance(x, Interval | Number):
            raise TypeError(f"expected an Interval or a number, not {type(x).__name__}")
    return p, [x._set if isinstance(x, Interval) else as_set(p, x) for x in operands]


def _method(builtin: Builtin) -> Callable[..., Any]:
    kind, function = builtin.kind, builtin.function
    is_unary = kind is builtins.REAL and builtin.most == 1

    def method(self: Interval, *others: Operand) -> Any:
        if is_unary and not others:
            return wrap(function(self._precision, self._set), self._precision)
        if not builtin.least <= 1 + len(others) <= builtin.most:
            raise TypeError(f"{builtin.signature} does not take {1 + len(others)} arguments, the Interval included")
        p, sets = _operands(self, *others)
        if kind is builtins.MEASURE:
            return as_python(function(p, *sets))
        if kind in (builtins.WORD, builtins.TEST):
            return function(*sets)
        if builtin.name in builtins.TAKE_AN_INTEGER:
            sets[1] = builtins.integer_argument(builtin, sets[1])
        while kind is builtins.REAL and len(sets) > builtin.least:
            sets[-2:] = [apply(function, p, sets[-2:])]
        return wrap(outward(p, apply(function, p, sets)), p)

    method.__name__, method.__doc__ = builtin.name, f"{builtin.signature}: {builtin.help}"
    return method


for _name, _builtin in builtins.FUNCTIONS.items():
    if _builtin.kind not in (builtins.LOGIC, builtins.TIGHTER):
        setattr(Interval, "sign_class" if _name == "class" else _name, _method(_builtin))
