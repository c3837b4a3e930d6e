"""What an integral gives."""

from ivcalc.api.data import as_data
from ivcalc.api.data.values import quantity
from ivcalc.runtime.calls.calculus.integral import IntegralResult

as_data.of(IntegralResult)(quantity)
