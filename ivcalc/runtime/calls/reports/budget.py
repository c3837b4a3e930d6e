"""budget(expr) and rss(expr)"""

from typing import TYPE_CHECKING

from ivcalc.core.realset import point
from ivcalc.core.text import NEAREST
from ivcalc.graph.nodes import MEASURED, Stored, applied
from ivcalc.operations.notation import SAME
from ivcalc.runtime.calls.invocation import Invocation, report
from ivcalc.runtime.state.values import Finding, Measure, Quantity

if TYPE_CHECKING:
    from ivcalc.analysis.budget import Budget, Study


class BudgetReport(Finding):
    noun = "a budget"

    def __init__(self, budget: "Budget") -> None:
        self.budget = budget


def _study(call: Invocation, x: Quantity) -> "Study":
    from ivcalc.analysis.budget import Study

    call.own(x.node)
    return Study(x.node, call.context.precision, call.context.settings.tolerance, call.context.clock, call.name)


def run_budget(call: Invocation) -> BudgetReport:
    x = call.quantity(0)
    with call.context.clock:
        budget = _study(call, x).budget(call.context.suspects())
    report(call.context, "budget", [x.node], set(budget.defined), budget.shortfall)
    return BudgetReport(budget)


def run_rss(call: Invocation) -> Measure:
    x = call.quantity(0)
    with call.context.clock:
        study = _study(call, x)
    report(call.context, "rss", [x.node], set(), study.shortfall)
    value = call.context.precision.nearest(study.rss)
    measure = Measure(value, NEAREST, Stored(point(value), MEASURED, applied(SAME, x.node)))
    measure.caveat = "an estimate, not a bound"
    return measure
