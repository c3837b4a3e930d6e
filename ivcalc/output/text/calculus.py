"""What an integral gives."""

from ivcalc.output.text import as_text
from ivcalc.output.text.values import quantity
from ivcalc.runtime.calls.calculus.integral import IntegralResult

as_text.of(IntegralResult)(quantity)
