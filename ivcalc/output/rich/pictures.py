"""A picture in the terminal's colours."""

from rich.console import RenderableType
from rich.text import Text

from ivcalc.output.rich import as_rich
from ivcalc.output.rich.view import View
from ivcalc.output.text.pictures import picture
from ivcalc.runtime.calls.pictures.joint import Joint
from ivcalc.runtime.calls.pictures.plot import Plot
from ivcalc.runtime.calls.pictures.region import Region
from ivcalc.runtime.state.values import Finding


@as_rich.of(Plot, Region, Joint)
def _picture(result: Finding, view: View) -> RenderableType:
    return Text.from_ansi(picture(result, view.settings, colour=True), overflow="fold")
