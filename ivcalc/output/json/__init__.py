"""The JSON format. `as_json(result, settings)` gives the kind and the keys that are the result's own.

Numbers are strings, so that no reader rounds them.
"""

from typing import Any

from ivcalc.output.renderers import Renderers

as_json: Renderers[dict[str, Any]] = Renderers(__name__)
