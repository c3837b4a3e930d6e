"""Budgets, round-off bounds and steps."""

from typing import Any

from ivcalc.api.data import as_data
from ivcalc.api.data.values import quantity
from ivcalc.api.interval import wrap
from ivcalc.api.numbers import nearest_float
from ivcalc.core.realset import outward
from ivcalc.runtime.calls.reports.budget import BudgetReport
from ivcalc.runtime.calls.reports.explain import Explanation
from ivcalc.runtime.calls.reports.roundoff import RoundoffResult
from ivcalc.runtime.state.settings import Settings

as_data.of(RoundoffResult)(quantity)


@as_data.of(BudgetReport)
def _budget(report: BudgetReport, settings: Settings) -> dict[str, Any]:
    budget, p = report.budget, settings.precision
    assert budget.worst
    inputs = [
        {
            "name": each.name,
            "radius": nearest_float(each.radius),
            "sensitivity": nearest_float(each.sensitivity),
            "share": each.share,
            "rss_share": each.rss_share,
        }
        for each in budget.inputs
    ]
    worst = wrap(outward(p, budget.worst), p)
    return {"center": nearest_float(budget.centre), "worst": worst, "rss": nearest_float(budget.rss), "inputs": inputs}


@as_data.of(Explanation)
def _steps(result: Explanation, settings: Settings) -> list[dict[str, Any]]:
    return [
        {
            "text": step.text,
            "value": step.value if isinstance(step.value, str) else quantity(step.value, settings),
            "overestimated": step.true_range is not None,
        }
        for step in result.steps
    ]
