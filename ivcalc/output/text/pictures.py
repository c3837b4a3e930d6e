"""A picture in characters, or the name of its file."""

from ivcalc.output.pictures import as_scene
from ivcalc.output.pictures.terminal import draw
from ivcalc.output.safe import safe
from ivcalc.output.text import as_text
from ivcalc.runtime.calls.pictures.joint import Joint
from ivcalc.runtime.calls.pictures.plot import Plot
from ivcalc.runtime.calls.pictures.region import Region
from ivcalc.runtime.state.settings import Settings
from ivcalc.runtime.state.values import Finding


@as_text.of(Plot, Region, Joint)
def picture(result: Finding, settings: Settings, colour: bool = False) -> str:
    return draw(as_scene(result), settings.ascii, colour) if result.file is None else f"wrote {safe(result.file)}"
