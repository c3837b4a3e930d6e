"""Sets, measures, truths and words."""

from fractions import Fraction

from ivcalc.api.data import as_data
from ivcalc.api.interval import Interval, wrap
from ivcalc.api.numbers import as_python
from ivcalc.output.text import as_text
from ivcalc.runtime.state.settings import Settings
from ivcalc.runtime.state.values import Deferred, Listing, Measure, Quantity, Verdict, Word

as_data.of(Word, Listing)(as_text)


@as_data.of(Quantity, Deferred)
def quantity(x: Quantity, settings: Settings) -> Interval:
    return wrap(x.value, settings.precision)


@as_data.of(Measure)
def _measure(result: Measure, settings: Settings) -> float | Fraction:
    return as_python(result.value if result.exact is None else result.exact)


@as_data.of(Verdict)
def _verdict(result: Verdict, settings: Settings) -> bool | None:
    return result.truth
