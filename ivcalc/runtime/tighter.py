"""affine, range, refine, roots and plot: runs each analysis under the settings, and keeps its warnings honest."""

from contextlib import suppress

from ivcalc.analysis.clock import Clock, OutOfTime
from ivcalc.analysis.graph import FORGOTTEN, Node, Tightened, repeated_input
from ivcalc.analysis.ranges import true_range
from ivcalc.analysis.refine import refine
from ivcalc.analysis.roots import find_roots
from ivcalc.analysis.slices import Slices, slice_up
from ivcalc.core.realset import RealSet, assemble, narrowed, outward
from ivcalc.runtime.analyst import Analyst
from ivcalc.runtime.settings import Settings
from ivcalc.runtime.values import Quantity, RootList, Tight
from ivcalc.runtime.warnings import Warnings
from ivcalc.runtime.workspace import MAX_HISTORY

# The share of the time limit that `range` may spend on its affine starting bound.
_AFFINE_SHARE = 0.25


class Tighter:
    """Serves one statement, whose searches share one time limit."""

    def __init__(self, analyst: Analyst, settings: Settings, warnings: Warnings) -> None:
        self._analyst = analyst
        self._settings = settings
        self._warnings = warnings
        self._clock = Clock(settings.time_limit, analyst.watcher)

    def apply(self, method: str, x: Quantity) -> Quantity:
        if isinstance(x, Tight) and x.method in (method, "range" if method == "affine" else None):
            return x
        return {"affine": self._affine, "range": self._range, "refine": self._refine}[method](x)

    def _narrow(self, x: Quantity, bound: RealSet) -> RealSet:
        value = narrowed(x.value, outward(self._settings.precision, bound))
        return assemble(value.pieces, max(value.decoration, bound.decoration), value.remarks)

    def _report(self, method: str, root: Node, defined: set[Node], shortfall: str | None = None) -> None:
        self._warnings.withdraw(defined)
        if root.feeds & FORGOTTEN:
            self._warnings.add(
                f"{method}: a variable's history passed {MAX_HISTORY:,} operations, so its value counts as "
                "a new input; the result holds, but may be less tight"
            )
        if shortfall:
            self._warnings.add(f"{method} {shortfall}")

    def _affine(self, x: Quantity) -> Tight:
        defined: set[Node] = set()
        result = self._analyst.affine(self._settings).evaluate(x.node, defined)
        self._report("affine", x.node, defined)
        value = self._narrow(x, result.value)
        return Tight(value, Tightened(x.node, value), "affine", form=result.form)

    def _range(self, x: Quantity) -> Tight:
        settings, start = self._settings, x.value
        defined: set[Node] = set()
        with self._clock as clock:
            if repeated_input(x.node):
                with suppress(OutOfTime):
                    affine = self._analyst.affine(settings)
                    first = affine.evaluate(x.node, defined, give_up=lambda: clock.expired(share=_AFFINE_SHARE))
                    start = self._narrow(x, first.value)
            result = true_range(x.node, start, settings.precision, settings.tolerance, clock)
        self._report("range", x.node, defined | result.defined, result.shortfall)
        return Tight(result.value, Tightened(x.node, result.value), "range", range=result)

    def _refine(self, x: Quantity) -> Tight:
        with self._clock as clock:
            result = refine(x.node, x.value, self._settings.precision, clock)
        shortfall = result.shortfall and f"{result.shortfall}: the bounds hold, but may not be the tightest"
        self._report("refine", x.node, result.defined, shortfall)
        return Tight(result.value, Tightened(x.node, result.value), "refine")

    def roots(self, f: Quantity, x: Quantity) -> RootList:
        settings = self._settings
        with self._clock as clock:
            result = find_roots(f.node, x.node, x.value, settings.precision, settings.tolerance, clock)
        self._report("roots", f.node, result.defined, result.shortfall)
        return RootList(result.boxes)

    def slices(self, f: Quantity, x: Quantity, count: int) -> Slices:
        with self._clock as clock:
            result = slice_up(f.node, x.node, f.value, x.value, count, self._analyst.affine(self._settings), clock)
        self._report("plot", f.node, result.defined, result.shortfall)
        return result
