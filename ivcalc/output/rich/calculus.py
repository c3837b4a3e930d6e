"""The panel of an integral."""

from ivcalc.output.rich import as_rich
from ivcalc.output.rich.values import quantity
from ivcalc.runtime.calls.calculus.integral import IntegralResult

as_rich.of(IntegralResult)(quantity)
