"""The plain, short and hex formats: `as_text(result, settings)`."""

from ivcalc.output.renderers import Renderers

as_text: Renderers[str] = Renderers(__name__)
