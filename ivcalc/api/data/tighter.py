"""What affine, range and refine give."""

from ivcalc.api.data import as_data
from ivcalc.api.data.values import quantity
from ivcalc.runtime.calls.tighter.affine import AffineResult
from ivcalc.runtime.calls.tighter.range import RangeResult
from ivcalc.runtime.calls.tighter.refine import RefinedResult

as_data.of(AffineResult, RangeResult, RefinedResult)(quantity)
