"""What a picture shows."""

from typing import Any

from ivcalc.api.data import as_data
from ivcalc.api.interval import Interval
from ivcalc.api.numbers import as_python
from ivcalc.output.text import as_text
from ivcalc.runtime.calls.pictures.joint import Joint
from ivcalc.runtime.calls.pictures.plot import Plot
from ivcalc.runtime.calls.pictures.region import Region
from ivcalc.runtime.state.settings import Settings

as_data.of(Plot)(as_text)


@as_data.of(Region)
def _region(result: Region, settings: Settings) -> dict[str, Interval]:
    least, most = as_python(result.paving.least_area), as_python(result.paving.most_area)
    return {"area": Interval(least, most, precision=settings.precision.name)}


@as_data.of(Joint)
def _joint(result: Joint, settings: Settings) -> dict[str, Any]:
    vertices = [(as_python(a), as_python(b)) for a, b in result.polygon.vertices]
    return {"vertices": vertices, "area": as_python(result.polygon.area), "box_area": as_python(result.box_area)}
