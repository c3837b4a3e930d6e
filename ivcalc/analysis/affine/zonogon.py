"""The true range of u·v, where (u, v) = Σ εi·(xi, yi), in O(n log n).

Those points fill a zonogon. u·v is harmonic, so its extremes lie on the boundary, whose edges are the
generators in order of angle. The walk is done in integers, so neither order nor vertices are rounded.
"""

from collections.abc import Sequence

from gmpy2 import get_exp, mpfr

from ivcalc.core.precision import Precision, exactly, scaled
from ivcalc.core.realset import RealSet, closed_interval


def _on_grid(values: Sequence[mpfr], bits: int) -> tuple[list[int], int, int]:
    """The values in whole units of 2^k; k; and how many of them lost a fraction of a unit."""
    k = max(get_exp(value) for value in values if value) - bits
    units, inexact = [], 0
    for value in values:
        mantissa, exponent = value.as_mantissa_exp()
        shift = int(exponent) - k
        units.append(int(mantissa << shift if shift >= 0 else mantissa >> -shift))
        inexact += shift < 0 and bool(value)
    return units, k, inexact


def product_range(q: Precision, generators: Sequence[tuple[mpfr, mpfr]]) -> RealSet:
    xs, x_power, x_slack = _on_grid([x for x, _ in generators], q.bits)
    ys, y_power, y_slack = _on_grid([y for _, y in generators], q.bits)
    pairs = [*zip(xs, ys, strict=True), (x_slack, 0), (0, y_slack)]
    # Two different slopes differ by more than 2^-resolution, so their floors at that scale differ too.
    resolution = 2 * q.bits + 4
    edges = [(x, y) if x > 0 else (-x, -y) for x, y in pairs if x]
    edges.sort(key=lambda edge: (edge[1] << resolution) // edge[0])
    edges.append((0, sum(abs(y) for x, y in pairs if not x)))

    # Half of the boundary is enough: u·v is the same at opposite points.
    u, v = -sum(x for x, _ in edges), -sum(y for _, y in edges)
    least = most = 0
    for x, y in edges:
        # Along the edge, (u + t·x)(v + t·y) for t in [0, 2] is a parabola, whose vertex may lie inside.
        start_slope = u * y + v * x
        if start_slope * (start_slope + 4 * x * y) < 0:
            vertex, remainder = divmod(-((u * y - v * x) ** 2), 4 * x * y)
            least, most = min(least, vertex), max(most, vertex + bool(remainder))
        u, v = u + 2 * x, v + 2 * y
        least, most = min(least, u * v), max(most, u * v)
    power = x_power + y_power
    return closed_interval(scaled(q.down, exactly(least), power), scaled(q.up, exactly(most), power))
