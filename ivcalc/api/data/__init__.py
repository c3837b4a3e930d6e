"""Results as plain Python data: `as_data(result, settings)`."""

from typing import Any

from ivcalc.output.renderers import Renderers

as_data: Renderers[Any] = Renderers(__name__)
