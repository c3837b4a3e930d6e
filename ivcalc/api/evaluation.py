"""The language, from Python."""

from typing import Any

from ivcalc.api.interval import wrap
from ivcalc.api.numbers import as_python
from ivcalc.core.realset import closed_interval
from ivcalc.errors import IvcalcError
from ivcalc.runtime.settings import SETTINGS, Settings


def evaluate(text: str, **settings: str | float) -> Any:
    """Runs the statements, and returns the last result that they would print.

    That is an `Interval`; a float for a measure, or a `Fraction` where a float would round; `True`, `False`,
    or `None` for unknown; a string for a word; or a list of `(Interval, status)` for roots. The keywords
    are the settings, such as `precision="float"` or `time_limit=2`. Raises `IvcalcError` at the first error.
    """
    from ivcalc.api.scripts import last_result
    from ivcalc.output import plain
    from ivcalc.runtime.values import Measure, Quantity, RootList, Verdict

    chosen = Settings()
    for keyword, value in settings.items():
        if (setting := SETTINGS.get(keyword.replace("_", "-"))) is None:
            raise IvcalcError(f"unknown setting '{keyword}'; there are {', '.join(Settings._fields)}")
        chosen = setting.applied(chosen, str(value))
    if (last := last_result(text, chosen)) is None:
        return None
    result, chosen = last
    if isinstance(result, Quantity):
        return wrap(result.value, chosen.precision)
    if isinstance(result, Measure):
        return as_python(result.value)
    if isinstance(result, RootList):
        return [(wrap(closed_interval(lo, hi), chosen.precision), status) for lo, hi, status in result.boxes]
    return result.truth if isinstance(result, Verdict) else plain.text(result, chosen)
