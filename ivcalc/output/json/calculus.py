"""What an integral gives, as JSON."""

from ivcalc.output.json import as_json
from ivcalc.output.json.values import quantity
from ivcalc.runtime.calls.calculus.integral import IntegralResult

as_json.of(IntegralResult)(quantity)
