"""The pairs of values that two affine forms allow: a zonogon, cut to a box. It is worked out in rationals."""

from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from ivcalc.analysis.affine.forms import Form
from ivcalc.core.precision import ZERO
from ivcalc.core.realset import RealSet

Vertex: TypeAlias = tuple[mpq, mpq]


class Polygon(NamedTuple):
    """Counterclockwise."""

    vertices: list[Vertex]

    @property
    def area(self) -> mpq:
        edges = zip(self.vertices, [*self.vertices[1:], *self.vertices[:1]], strict=True)
        return sum((x * v - y * u for (x, y), (u, v) in edges), mpq(0)) / 2


def _cut(vertices: list[Vertex], axis: int, limit: mpq, sign: int) -> list[Vertex]:
    """Keeps the side where sign·(coordinate - limit) ≥ 0 (Sutherland and Hodgman)."""
    kept = []
    for a, b in zip(vertices, [*vertices[1:], *vertices[:1]], strict=True):
        above_a, above_b = (a[axis] - limit) * sign, (b[axis] - limit) * sign
        if above_a >= 0:
            kept.append(a)
        if above_a * above_b < 0:
            t = above_a / (above_a - above_b)
            kept.append((a[0] + (b[0] - a[0]) * t, a[1] + (b[1] - a[1]) * t))
    return kept


def joint_range(a: Form, b: Form, box: tuple[RealSet, RealSet]) -> Polygon:
    pairs = [(a.terms.get(s, ZERO), b.terms.get(s, ZERO)) for s in a.terms | b.terms] + [
        (a.error, ZERO),
        (ZERO, b.error),
    ]
    by_slope: dict[tuple[bool, mpq], Vertex] = {}
    for x, y in ((mpq(x), mpq(y)) for x, y in pairs if x or y):
        x, y = (x, y) if (x or y) > 0 else (-x, -y)
        u, v = by_slope.get(key := (not x, y / x if x else x), (mpq(0), mpq(0)))
        by_slope[key] = u + x, v + y
    edges = [by_slope[key] for key in sorted(by_slope)]
    x, y = mpq(a.centre) - sum((u for u, _ in edges), mpq(0)), mpq(b.centre) - sum((v for _, v in edges), mpq(0))
    vertices = []
    for u, v in [*edges, *((-u, -v) for u, v in edges)] or [(mpq(0), mpq(0))]:
        vertices.append((x, y))
        x, y = x + u * 2, y + v * 2
    for axis, side in enumerate(box):
        vertices = _cut(_cut(vertices, axis, mpq(side.lo), 1), axis, mpq(side.hi), -1)
    return Polygon(list(dict.fromkeys(vertices)))
