"""Encloses the integral over one stretch. Its two ends do not count, so a jump or a singular point may lie there."""

from typing import NamedTuple

from gmpy2 import mpfr

from ivcalc.analysis.search.boxes import Box
from ivcalc.analysis.taylor.bounds import NOUGHT, UNBOUNDED, UNIT, Bounds, BoundsArithmetic, hull, is_finite, meet, span
from ivcalc.analysis.taylor.form import radius_of, remainder, taylor_form
from ivcalc.analysis.taylor.limits import Approach, Limit, approaches
from ivcalc.analysis.taylor.scale import INVERSE, Monomial
from ivcalc.analysis.taylor.series import Enclosures, Recurrences
from ivcalc.core.measures import mid, mig, width
from ivcalc.core.precision import INF, MINUS_INF, MINUS_ONE, ONE, ROUGH, ZERO
from ivcalc.core.realset import DAC, TRV, RealSet, from_piece, point
from ivcalc.graph.tape import Term


class Stretch(NamedTuple):
    """`values` encloses the integrand, and `integral` its integral. Of that width, `spread` is due to the other
    inputs, and `error` is what cutting could remove."""

    lo: mpfr
    hi: mpfr
    values: RealSet
    integral: Bounds
    error: mpfr
    spread: mpfr = ZERO
    diverges: bool = False


class Integrand:
    def __init__(self, f: Term, parameters: Box, highest_order: int) -> None:
        self.f, self.parameters, self._highest_order = f, parameters, highest_order
        self.q = f.tape.p
        self.a = BoundsArithmetic(self.q)
        self._recurrences = Recurrences(f, 0)
        self._program = self._recurrences.level(0).program

    def values(self, x: RealSet) -> RealSet:
        return self._program.on([x, *self.parameters])[self.f.slot]

    def by_rectangle(self, values: RealSet, length: Bounds) -> Bounds:
        """Where the integrand is undefined it adds nothing."""
        heights = (
            NOUGHT if not values.pieces else hull(values) if values.decoration > TRV else span(hull(values), NOUGHT)
        )
        return self.a.mul(heights, length)

    def over(self, lo: mpfr, hi: mpfr, density: mpfr, tolerance: mpfr) -> Stretch:
        """`density` is an error for each unit of length that is small enough."""
        a, box = self.a, [from_piece((lo, hi, True, True)), *self.parameters]
        series, x = Enclosures(self._recurrences, box), box[0]
        values = series.values[self.f.slot]
        length = a.sub((hi, hi), (lo, lo)) if x.is_common else (self.q.largest(), INF)
        integral, is_expanded, diverges = self.by_rectangle(values, length), False, False
        if x.is_common and values.pieces and not values.is_point:
            wanted = max(density, ROUGH.down.mul(tolerance, mig(ROUGH, values)))
            rest = remainder(series, radius_of(x), wanted, self._highest_order)
            is_expanded = rest is not None and (rest.order > 2 or rest.size <= wanted)
            if rest and rest.size < width(values) and (form := taylor_form(self._recurrences, box, rest)):
                integral = meet(integral, form.integral())
        may_be_singular = not x.is_common or not values.is_common or (values.decoration >= DAC and not is_expanded)
        for approach in approaches(self.q, x) if may_be_singular and values.pieces else ():
            if self._is_exact(approach, lo, hi) and (not x.is_common or self._is_singular(approach)):
                limit = Limit(self._program, self.f, box, 0, approach)
                found, diverges = self._by_expansion(limit, approach)
                integral, values = meet(integral, found), limit.value
        total = a.width(integral)
        if not self.parameters or not x.is_common or not is_finite(integral):
            return Stretch(lo, hi, values, integral, total, ZERO, diverges)
        spread = min(total, ROUGH.down.mul(width(self.values(point(mid(self.q, x)))), length[0]))
        return Stretch(lo, hi, values, integral, ROUGH.up.sub(total, spread), spread)

    def _is_exact(self, approach: Approach, lo: mpfr, hi: mpfr) -> bool:
        """Whether t up to h covers the stretch and no more."""
        if MINUS_INF < approach.end < INF:
            return self.q.down.sub(hi, lo) == approach.h
        return self.q.down.div(*((ONE, lo) if approach.end > ZERO else (MINUS_ONE, hi))) == approach.h

    def _is_singular(self, approach: Approach) -> bool:
        curvature = Enclosures(self._recurrences, [point(approach.end), *self.parameters])[self._highest_order // 2]
        return curvature is None or not is_finite(curvature)

    def _by_expansion(self, limit: Limit, approach: Approach) -> tuple[Bounds, bool]:
        """Toward infinity x = ±1/t, so dx = dt/t²."""
        scale, terms = limit.scale, limit.expansion
        if not MINUS_INF < approach.end < INF:
            terms = scale.mul(terms, [Monomial(UNIT, scale.product(INVERSE, INVERSE))])
        if not terms or limit.value.decoration == TRV:
            return (UNBOUNDED if terms else NOUGHT), False
        (lo, hi), (power, logs, rate) = scale.leading(terms)
        grows = (rate[0], self.q.near.minus(power[1]), logs[0]) >= (ZERO, ONE, MINUS_ONE)
        return scale.integral(terms), grows and (lo > ZERO or hi < ZERO)
