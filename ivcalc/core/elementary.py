"""Exponential and hyperbolic functions, and the error functions: each a declaration of its stretches."""

from gmpy2 import context, mpfr

from ivcalc.core.lift import unary
from ivcalc.core.monotone import FALLS, RISES, at_rising_precision, by_stretches, monotone
from ivcalc.core.precision import INF, MINUS_INF, MINUS_ONE, ONE, Precision
from ivcalc.core.realset import LINE, NEGATIVE, NON_NEGATIVE, NON_POSITIVE, POSITIVE

exp = monotone(context.exp, (LINE, RISES))
exp2 = monotone(context.exp2, (LINE, RISES))
exp10 = monotone(context.exp10, (LINE, RISES))
expm1 = monotone(context.expm1, (LINE, RISES))
log = monotone(context.log, (POSITIVE, RISES))
log2 = monotone(context.log2, (POSITIVE, RISES))
log10 = monotone(context.log10, (POSITIVE, RISES))
log1p = monotone(context.log1p, ((MINUS_ONE, INF, True, True), RISES))

sinh = monotone(context.sinh, (LINE, RISES))
cosh = monotone(context.cosh, (NON_POSITIVE, FALLS), (NON_NEGATIVE, RISES))
tanh = monotone(context.tanh, (LINE, RISES))
coth = monotone(context.coth, (NEGATIVE, FALLS), (POSITIVE, FALLS))
sech = monotone(context.sech, (NON_POSITIVE, RISES), (NON_NEGATIVE, FALLS))
csch = monotone(context.csch, (NEGATIVE, FALLS), (POSITIVE, FALLS))
asinh = monotone(context.asinh, (LINE, RISES))
acosh = monotone(context.acosh, ((ONE, INF, False, True), RISES))
atanh = monotone(context.atanh, ((MINUS_ONE, ONE, True, True), RISES))

erf = monotone(context.erf, (LINE, RISES))
erfc = monotone(context.erfc, (LINE, FALLS))


def _enclose_acoth(q: Precision, x: mpfr) -> tuple[mpfr, mpfr]:
    return q.down.atanh(q.down.div(ONE, x)), q.up.atanh(q.up.div(ONE, x))


_BEYOND_ONE = (((MINUS_INF, MINUS_ONE, True, True), FALLS), ((ONE, INF, True, True), FALLS))
acoth = unary(lambda p, x: by_stretches(p, at_rising_precision(p, _enclose_acoth), x, _BEYOND_ONE))
