"""Pictures. `as_scene(result)` says what to draw, and `terminal` and `image` draw it."""

from typing import TYPE_CHECKING

from ivcalc.output.renderers import Renderers

if TYPE_CHECKING:
    from ivcalc.output.pictures.scene import Scene

as_scene: "Renderers[Scene]" = Renderers(__name__)
