"""The rich format: `as_rich(result, view)`. All text goes in as `Text`, so none of it is read as markup.

Colours are the terminal's own cyan, green, red and magenta, which read on light and dark backgrounds.
"""

from typing import TYPE_CHECKING

from ivcalc.output.renderers import Renderers

if TYPE_CHECKING:
    from rich.console import RenderableType

as_rich: "Renderers[RenderableType]" = Renderers(__name__)
