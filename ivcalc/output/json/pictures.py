"""What a picture shows, as JSON."""

from typing import Any

from ivcalc.core.text import DOWN, UP, decimal, hexadecimal
from ivcalc.output.json import as_json
from ivcalc.output.json.values import hex_hull
from ivcalc.runtime.calls.pictures.joint import Joint
from ivcalc.runtime.calls.pictures.plot import Plot
from ivcalc.runtime.calls.pictures.region import Region
from ivcalc.runtime.state.settings import Settings


@as_json.of(Plot)
def _plot(result: Plot, settings: Settings) -> dict[str, Any]:
    boxes = [
        {
            "x": [hexadecimal(each.lo), hexadecimal(each.hi)],
            "interval": hex_hull(each.interval),
            "affine": hex_hull(each.affine),
        }
        for each in result.slices.slices
    ]
    return {"kind": "plot", "boxes": boxes}


@as_json.of(Region)
def _region(result: Region, settings: Settings) -> dict[str, Any]:
    paving, digits = result.paving, settings.shown_digits
    return {"kind": "region", "area": [decimal(paving.least_area, digits, DOWN), decimal(paving.most_area, digits, UP)]}


@as_json.of(Joint)
def _joint(result: Joint, settings: Settings) -> dict[str, Any]:
    """Each vertex is rounded away from its two neighbours, which is outward."""
    corners, digits = result.polygon.vertices, settings.shown_digits
    vertices = [
        [
            decimal(t, digits, UP if t * 2 > a + b else DOWN)
            for t, a, b in zip(vertex, corners[k - 1], corners[(k + 1) % len(corners)], strict=True)
        ]
        for k, vertex in enumerate(corners)
    ]
    areas = {"area": decimal(result.polygon.area, digits, UP), "box_area": decimal(result.box_area, digits, UP)}
    return {"kind": "joint", "vertices": vertices, **areas}
