"""Budgets, round-off bounds and steps, as JSON."""

from typing import Any

from ivcalc.core.text import DOWN, NEAREST, UP, decimal, hexadecimal
from ivcalc.graph.labels import labels
from ivcalc.output.json import as_json
from ivcalc.output.json.values import quantity
from ivcalc.output.text.reports import step_value
from ivcalc.runtime.calls.reports.budget import BudgetReport
from ivcalc.runtime.calls.reports.explain import Explanation
from ivcalc.runtime.calls.reports.roundoff import RoundoffResult, quoted
from ivcalc.runtime.state.settings import Settings


def _share(share: float) -> str:
    return f"{share:.9g}"


@as_json.of(BudgetReport)
def _budget(report: BudgetReport, settings: Settings) -> dict[str, Any]:
    budget, digits = report.budget, settings.shown_digits
    assert budget.worst
    inputs = [
        {
            "name": each.name,
            "radius": decimal(each.radius, digits, UP),
            "sensitivity": decimal(each.sensitivity, digits, NEAREST),
            "share": _share(each.share),
            "rss_share": _share(each.rss_share),
        }
        for each in budget.inputs
    ]
    return {
        "kind": "budget",
        "center": decimal(budget.centre, digits, NEAREST),
        "worst": [decimal(budget.worst.lo, digits, DOWN), decimal(budget.worst.hi, digits, UP)],
        "rss": decimal(budget.rss, digits, NEAREST),
        "inputs": inputs,
    }


@as_json.of(RoundoffResult)
def _roundoff(result: RoundoffResult, settings: Settings) -> dict[str, Any]:
    found, digits = result.found, settings.shown_digits
    details = {
        "seen": decimal(found.seen, digits, DOWN),
        "at": dict(zip(labels(found.at), map(hexadecimal, found.at.values()), strict=True)),
        "relative": None if found.relative is None else decimal(found.relative, digits, UP),
        "sources": [{"text": quoted(source.node), "share": _share(source.share)} for source in found.sources],
    }
    return quantity(result, settings) | {"roundoff": details}


@as_json.of(Explanation)
def _steps(result: Explanation, settings: Settings) -> dict[str, Any]:
    steps = [
        {"text": step.text, "value": step_value(step, settings), "overestimated": step.true_range is not None}
        for step in result.steps
    ]
    return {"kind": "steps", "steps": steps}
