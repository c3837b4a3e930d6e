"""What plot, region and joint draw."""

from collections.abc import Sequence

from gmpy2 import is_finite, mpq

from ivcalc.analysis.affine.slices import Sample, Slices
from ivcalc.analysis.solve.region import GRID
from ivcalc.core.realset import RealSet
from ivcalc.core.text import DOWN, UP, decimal
from ivcalc.output.pictures import as_scene, scene
from ivcalc.output.pictures.scene import Axis, Layer, Point, Rectangle, Scene
from ivcalc.runtime.calls.pictures.joint import Joint
from ivcalc.runtime.calls.pictures.plot import Plot
from ivcalc.runtime.calls.pictures.region import Region

_AREA_DIGITS = 4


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
    return Axis.around(min([*heights, *ends], default=mpq(0)), max([*heights, *ends], default=mpq(0)))


def _strokes(curve: Sequence[Sample], x: Axis, y: Axis) -> list[list[Point]]:
    """Other intervals in the expression make the curve a band, so both of its edges are drawn."""
    strokes: list[list[Point]] = []
    for edge in 0, 1:
        drawing = False
        for sample in curve:
            visible = sample.y.is_common and y.lo <= sample.y.span[edge] <= y.hi
            if visible and not (drawing and sample.joined):
                strokes.append([])
            if drawing := visible:
                strokes[-1].append((x.position(sample.x), y.position(sample.y.hi if edge else sample.y.lo)))
    return strokes


@as_scene.of(Plot)
def _plot(plot: Plot) -> Scene:
    slices = plot.slices.slices
    x, y = Axis(mpq(slices[0].lo), mpq(slices[-1].hi), plot.variable), _vertical_axis(plot.slices)

    def rectangles(enclosures: list[RealSet]) -> list[Rectangle]:
        return [
            Rectangle(x.position(each.lo), x.position(each.hi), y.position(lo), y.position(hi))
            for each, enclosure in zip(slices, enclosures, strict=True)
            for lo, hi, _, _ in enclosure.pieces
            if lo <= y.hi and hi >= y.lo
        ]

    layers = [
        Layer("interval", scene.PALE, rectangles([each.interval for each in slices])),
        Layer("affine", scene.STRONG, rectangles([each.affine for each in slices])),
        Layer("curve", scene.LINE, strokes=_strokes(plot.slices.curve, x, y)),
    ]
    return Scene(plot.title, x, y, layers)


@as_scene.of(Region)
def _region(region: Region) -> Scene:
    paving = region.paving
    x, y = (Axis(mpq(side.lo), mpq(side.hi), name) for side, name in zip(paving.domains, region.variables, strict=True))
    layers = [
        Layer(
            name,
            look,
            [Rectangle(i / GRID, (i + n) / GRID, j / GRID, (j + n) / GRID) for i, j, n in paving.cells[truth]],
        )
        for name, look, truth in (
            ("refuted", scene.REFUTED, False),
            ("proved", scene.PROVED, True),
            ("undecided", scene.UNDECIDED, None),
        )
    ]
    area = f"[{decimal(paving.least_area, _AREA_DIGITS, DOWN)}, {decimal(paving.most_area, _AREA_DIGITS, UP)}]"
    return Scene(region.title, x, y, layers, f"area {area}")


@as_scene.of(Joint)
def _joint(joint: Joint) -> Scene:
    x, y = (Axis.around(mpq(side.lo), mpq(side.hi), name) for side, name in zip(joint.box, joint.titles, strict=True))
    box = Rectangle(
        *(axis.position(end) for axis, side in zip((x, y), joint.box, strict=True) for end in (side.lo, side.hi))
    )
    polygon = [(x.position(a), y.position(b)) for a, b in joint.polygon.vertices]
    areas = (decimal(area, _AREA_DIGITS, UP) for area in (joint.polygon.area, joint.box_area))
    layers = [Layer("interval", scene.PALE, [box]), Layer("affine", scene.STRONG, polygons=[polygon])]
    return Scene("the pairs that affine forms allow", x, y, layers, "area {} of {}".format(*areas))
