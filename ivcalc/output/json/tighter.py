"""What affine, range and refine give, as JSON."""

from typing import Any

from ivcalc.output.form import written_form
from ivcalc.output.json import as_json
from ivcalc.output.json.values import quantity
from ivcalc.output.text.tighter import attained
from ivcalc.runtime.calls.tighter.affine import AffineResult
from ivcalc.runtime.calls.tighter.range import RangeResult
from ivcalc.runtime.calls.tighter.refine import RefinedResult
from ivcalc.runtime.state.settings import Settings

as_json.of(RefinedResult)(quantity)


@as_json.of(AffineResult)
def _affine(result: AffineResult, settings: Settings) -> dict[str, Any]:
    centre, terms, rest = written_form(result.form, settings.shown_digits) if result.form else ("0", {}, "inf")
    form = {"center": centre, "terms": terms, "rest": rest}
    return quantity(result, settings) | {"affine": form if result.value.pieces else None}


@as_json.of(RangeResult)
def _range(result: RangeResult, settings: Settings) -> dict[str, Any]:
    found = result.found
    return quantity(result, settings) | {
        "attained": attained(found, settings.shown_digits),
        "converged": found.converged,
    }
