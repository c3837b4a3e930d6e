"""A plot's boxes, curve and ticks in the unit square, so that no drawing library meets a huge or tiny number."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import get_exp, is_finite, mpfr, mpq

from ivcalc.analysis.slices import Sample, Slices
from ivcalc.core.precision import ROUGH, guarded
from ivcalc.core.realset import RealSet
from ivcalc.core.text import NEAREST, decimal


class Rectangle(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float


class Axis(NamedTuple):
    lo: mpq
    hi: mpq

    def position(self, t: mpfr | mpq) -> float:
        """What lies beyond the axis is drawn at its edge."""
        return 0.0 if t <= self.lo else 1.0 if t >= self.hi else float((mpq(t) - self.lo) / (self.hi - self.lo))

    def ticks(self, most: int) -> tuple[list[float], list[str]]:
        """Positions and labels, at multiples of 1, 2 or 5 times a power of ten."""
        span = self.hi - self.lo
        power = _decade(span) - 2
        step = next(s for k in range(5) for m in (1, 2, 5) if span < (s := mpq(10) ** (power + k) * m) * most)
        values = [step * k for k in range(math.ceil(self.lo / step), math.floor(self.hi / step) + 1)]
        digits = max(_decade(max(abs(self.lo), abs(self.hi))) - power + 2, 6)
        near = guarded(4 * digits + 64).near
        return [self.position(v) for v in values], [decimal(mpfr(v, 0, near), digits, NEAREST) for v in values]


class Picture(NamedTuple):
    x: Axis
    y: Axis
    interval: list[Rectangle]
    affine: list[Rectangle]
    # Unbroken strokes, each as its x and its y positions.
    strokes: list[tuple[list[float], list[float]]]


def _decade(x: mpq) -> int:
    return math.floor(get_exp(mpfr(x, 0, ROUGH.near)) * math.log10(2))


def _finite_ends(sets: Sequence[RealSet]) -> list[mpq]:
    return sorted(mpq(end) for x in sets for piece in x.pieces for end in piece[:2] if is_finite(end))


def _vertical_axis(slices: Slices) -> Axis:
    """The curve, less the spikes at poles, and those boxes that do not dwarf it."""
    heights = _finite_ends([sample.y for sample in slices.curve])
    has_poles = any(each.affine.pieces and not each.affine.is_common for each in slices.slices)
    spikes = len(heights) // 25 if has_poles else 0
    heights = heights[spikes : len(heights) - spikes]
    ends = _finite_ends([x for each in slices.slices for x in (each.interval, each.affine)])
    if heights and ends:
        rise = heights[-1] - heights[0]
        is_flat = rise * 10**6 <= ends[len(ends) // 2] - ends[len(ends) // 4]
        reach = rise if has_poles else rise * 3
        ends = [end for end in ends if is_flat or heights[0] - reach <= end <= heights[-1] + reach]
    lo, hi = min([*heights, *ends], default=mpq(0)), max([*heights, *ends], default=mpq(0))
    margin = (hi - lo) / 25 or abs(hi) / 2 or mpq(1)
    return Axis(lo - margin, hi + margin)


def _strokes(curve: Sequence[Sample], x: Axis, y: Axis) -> list[tuple[list[float], list[float]]]:
    """Other intervals in the expression make the curve a band, so both of its edges are drawn."""
    strokes: list[tuple[list[float], list[float]]] = []
    for edge in 0, 1:
        drawing = False
        for sample in curve:
            visible = sample.y.is_common and y.lo <= sample.y.span[edge] <= y.hi
            if visible and not (drawing and sample.joined):
                strokes.append(([], []))
            if drawing := visible:
                strokes[-1][0].append(x.position(sample.x))
                strokes[-1][1].append(y.position(sample.y.hi if edge else sample.y.lo))
    return strokes


def picture(slices: Slices) -> Picture:
    x, y = Axis(mpq(slices.slices[0].lo), mpq(slices.slices[-1].hi)), _vertical_axis(slices)

    def rectangles(enclosures: list[RealSet]) -> list[Rectangle]:
        return [
            Rectangle(x.position(each.lo), x.position(each.hi), y.position(lo), y.position(hi))
            for each, enclosure in zip(slices.slices, enclosures, strict=True)
            for lo, hi, _, _ in enclosure.pieces
            if lo <= y.hi and hi >= y.lo
        ]

    interval, affine = [each.interval for each in slices.slices], [each.affine for each in slices.slices]
    return Picture(x, y, rectangles(interval), rectangles(affine), _strokes(slices.curve, x, y))
