"""What affine, range and refine give."""

from ivcalc.analysis.range.true_range import Range
from ivcalc.core.text import DOWN, UP, decimal
from ivcalc.output.text import as_text
from ivcalc.output.text.values import quantity
from ivcalc.runtime.calls.tighter.affine import AffineResult
from ivcalc.runtime.calls.tighter.range import RangeResult
from ivcalc.runtime.calls.tighter.refine import RefinedResult

as_text.of(AffineResult, RangeResult, RefinedResult)(quantity)


def attained(found: Range, digits: int) -> list[str] | None:
    """The true minimum is at most the first, and the true maximum at least the second: they round inward."""
    if not (found.lowest and found.highest):
        return None
    return [
        decimal(min(found.lowest.value, found.value.hi), digits, UP),
        decimal(max(found.highest.value, found.value.lo), digits, DOWN),
    ]
