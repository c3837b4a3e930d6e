"""Solution sets, roots and the solutions of a system."""

from ivcalc.api.data import as_data
from ivcalc.api.data.values import quantity
from ivcalc.api.interval import InnerInterval, Interval, wrap
from ivcalc.core.realset import closed_interval
from ivcalc.runtime.calls.conditions.roots import RootList, SolutionList
from ivcalc.runtime.calls.conditions.solve import SafeSet, SolutionSet
from ivcalc.runtime.state.settings import Settings

as_data.of(SolutionSet)(quantity)


@as_data.of(SafeSet)
def _safe(result: SafeSet, settings: Settings) -> Interval:
    return wrap(result.value, settings.precision, InnerInterval)


@as_data.of(RootList)
def _roots(result: RootList, settings: Settings) -> list[tuple[Interval, str]]:
    return [(wrap(closed_interval(root.lo, root.hi), settings.precision), root.status) for root in result.boxes]


@as_data.of(SolutionList)
def _solutions(result: SolutionList, settings: Settings) -> list[tuple[dict[str, Interval], str]]:
    return [
        ({name: wrap(x, settings.precision) for name, x in zip(result.names, each.box, strict=True)}, each.status)
        for each in result.solutions
    ]
