"""Derivatives, recorded on the tape so that they can be enclosed, and differentiated again.

Where a function is proved continuous on a box, its derivative's enclosure holds every slope there.
"""

from collections.abc import Callable
from typing import TypeAlias

from ivcalc.analysis.tape import Term, bit
from ivcalc.core import arithmetic as a
from ivcalc.core import constants, elementary, gamma, powers, steps, trig
from ivcalc.core.lift import Operation
from ivcalc.core.precision import MINUS_ONE, ONE, ZERO, Precision
from ivcalc.core.realset import DEF, ENTIRE, POSITIVE, RealSet, closed_interval, point

# From the result and the operands, to the derivative by one operand.
Partial: TypeAlias = Callable[..., Term | int]


def _slope_of_abs(p: Precision, x: RealSet) -> RealSet:
    if x.pieces and (x.lo >= ZERO) != (x.hi <= ZERO):
        return point(ONE if x.lo >= ZERO else MINUS_ONE)
    return RealSet(((MINUS_ONE, ONE, False, False),), DEF)


def _trigamma(p: Precision, x: RealSet) -> RealSet:
    """MPFR has no ψ'. Its sign is enough to prove convexity, and `def` keeps it from being differentiated."""
    return RealSet((POSITIVE,), DEF)


def _constant(x: Term, value: Callable[[Precision], RealSet]) -> Term:
    return x.tape.constant(value(x.tape.p), value)


def _square(x: Term) -> Term:
    return x.then(a.sqr)


def _share_of_larger(x: Term, y: Term) -> Term:
    return ((x - y).then(_slope_of_abs) + 1) / 2


def _bell(x: Term) -> Term:
    return 2 / _constant(x, constants.pi).then(powers.sqrt) * (-_square(x)).then(elementary.exp)


def _raised(x: Term, n: Term) -> Term | int:
    if n.equals(0):
        return 1
    return x if n.equals(1) else _square(x) if n.equals(2) else x.then(powers.power, n)


def _psi(x: Term) -> Term:
    return x.then(gamma.digamma)


_POWER = (lambda z, x, y: y * _raised(x, y - 1), lambda z, x, y: z * x.then(elementary.log))
_FLAT = (lambda z, x: 0,)

PARTIALS: dict[Operation, tuple[Partial, ...]] = {
    a.pos: (lambda z, x: 1,),
    a.neg: (lambda z, x: -1,),
    a.add: (lambda z, x, y: 1, lambda z, x, y: 1),
    a.sub: (lambda z, x, y: 1, lambda z, x, y: -1),
    a.mul: (lambda z, x, y: y, lambda z, x, y: x),
    a.div: (lambda z, x, y: 1 / y, lambda z, x, y: -(z / y)),
    a.recip: (lambda z, x: -_square(z),),
    a.sqr: (lambda z, x: 2 * x,),
    a.absolute: (lambda z, x: x.then(_slope_of_abs),),
    a.minimum: (lambda z, x, y: _share_of_larger(y, x), lambda z, x, y: _share_of_larger(x, y)),
    a.maximum: (lambda z, x, y: _share_of_larger(x, y), lambda z, x, y: _share_of_larger(y, x)),
    a.hypot: (lambda z, x, y: x / z, lambda z, x, y: y / z),
    powers.sqrt: (lambda z, x: 1 / (2 * z),),
    powers.cbrt: (lambda z, x: 1 / (3 * _square(z)),),
    powers.rootn: (lambda z, x, n: _raised(z, 1 - n) / n, lambda z, x, n: 0),
    powers.power: _POWER,
    powers.positive_power: _POWER,
    elementary.exp: (lambda z, x: z,),
    elementary.exp2: (lambda z, x: z * _constant(x, constants.ln2),),
    elementary.exp10: (lambda z, x: z * _constant(x, constants.ln10),),
    elementary.expm1: (lambda z, x: x.then(elementary.exp),),
    elementary.log: (lambda z, x: x.then(a.recip),),
    elementary.log2: (lambda z, x: x.then(a.recip) / _constant(x, constants.ln2),),
    elementary.log10: (lambda z, x: x.then(a.recip) / _constant(x, constants.ln10),),
    elementary.log1p: (lambda z, x: (1 + x).then(a.recip),),
    elementary.sinh: (lambda z, x: x.then(elementary.cosh),),
    elementary.cosh: (lambda z, x: x.then(elementary.sinh),),
    elementary.tanh: (lambda z, x: _square(x.then(elementary.sech)),),
    elementary.coth: (lambda z, x: -_square(x.then(elementary.csch)),),
    elementary.sech: (lambda z, x: -(z * x.then(elementary.tanh)),),
    elementary.csch: (lambda z, x: -(z * x.then(elementary.coth)),),
    elementary.asinh: (lambda z, x: 1 / (_square(x) + 1).then(powers.sqrt),),
    elementary.acosh: (lambda z, x: 1 / (_square(x) - 1).then(powers.sqrt),),
    elementary.atanh: (lambda z, x: 1 / (1 - _square(x)),),
    elementary.acoth: (lambda z, x: 1 / (1 - _square(x)),),
    elementary.erf: (lambda z, x: _bell(x),),
    elementary.erfc: (lambda z, x: -_bell(x),),
    trig.sin: (lambda z, x: x.then(trig.cos),),
    trig.cos: (lambda z, x: -x.then(trig.sin),),
    trig.tan: (lambda z, x: 1 + _square(z),),
    trig.cot: (lambda z, x: -1 - _square(z),),
    trig.sec: (lambda z, x: z * x.then(trig.tan),),
    trig.csc: (lambda z, x: -(z * x.then(trig.cot)),),
    trig.asin: (lambda z, x: 1 / (1 - _square(x)).then(powers.sqrt),),
    trig.acos: (lambda z, x: -1 / (1 - _square(x)).then(powers.sqrt),),
    trig.atan: (lambda z, x: 1 / (1 + _square(x)),),
    trig.acot: (lambda z, x: -1 / (1 + _square(x)),),
    trig.atan2: (
        lambda z, y, x: x / (_square(x) + _square(y)),
        lambda z, y, x: -y / (_square(x) + _square(y)),
    ),
    gamma.gamma: (lambda z, x: z * _psi(x),),
    gamma.lgamma: (lambda z, x: _psi(x),),
    gamma.factorial: (lambda z, x: z * _psi(x + 1),),
    gamma.beta: (lambda z, x, y: z * (_psi(x) - _psi(x + y)), lambda z, x, y: z * (_psi(y) - _psi(x + y))),
    gamma.digamma: (lambda z, x: x.then(_trigamma),),
    **dict.fromkeys((_trigamma, _slope_of_abs, *steps.STEPS), _FLAT),
}


def gradient(f: Term, wanted: int = -1) -> list[Term]:
    """The derivative by each variable in the mask, in reverse mode."""
    tape = f.tape
    zero = tape.integer(0)
    adjoints = {f.slot: tape.integer(1)}
    for op, slot, *operand_slots in reversed(tape.needed([f.slot])):
        if slot not in adjoints:
            continue
        adjoint, operands = adjoints.pop(slot), [Term(tape, s) for s in operand_slots if s >= 0]
        for operand, partial in zip(operands, PARTIALS[op], strict=True):
            if tape.depends[operand.slot] & wanted:
                share = adjoint * partial(Term(tape, slot), *operands)
                adjoints[operand.slot] = adjoints.get(operand.slot, zero) + share
    return [adjoints.get(variable.slot, zero) for variable in tape.variables]


def derivative(f: Term, variable: int) -> Term:
    return gradient(f, bit(variable))[variable]


def slopes(enclosure: RealSet) -> RealSet:
    """A derivative's enclosure, made safe to use: a kink has the slopes between, and ∅ says nothing."""
    return closed_interval(enclosure.lo, enclosure.hi) if enclosure.pieces else ENTIRE
