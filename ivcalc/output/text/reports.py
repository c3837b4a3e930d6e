"""Budgets, round-off bounds and steps as text."""

from ivcalc.analysis.budget import Input
from ivcalc.core.text import NEAREST, UP, decimal, decimal_set
from ivcalc.output.text import as_text
from ivcalc.output.text.values import columns, quantity
from ivcalc.runtime.calls.reports.budget import BudgetReport
from ivcalc.runtime.calls.reports.explain import Explained, Explanation
from ivcalc.runtime.calls.reports.roundoff import RoundoffResult
from ivcalc.runtime.state.settings import Settings
from ivcalc.runtime.state.values import Quantity

as_text.of(RoundoffResult)(quantity)

BUDGET_HEADINGS = ("input", "center", "tolerance", "sensitivity", "share", "of RSS")
_ESTIMATE_DIGITS = 4


def budget_digits(settings: Settings) -> int:
    """A budget is a table for the eye."""
    return settings.digits or 7


def budget_summary(report: BudgetReport, settings: Settings) -> list[tuple[str, str]]:
    budget, digits = report.budget, budget_digits(settings)
    assert budget.worst
    rss = decimal(budget.rss, min(digits, _ESTIMATE_DIGITS), NEAREST)
    return [
        ("center", decimal(budget.centre, digits, NEAREST)),
        ("worst case", f"{decimal_set(budget.worst, digits)}, guaranteed"),
        ("RSS", f"about ± {rss}: a statistical estimate, not a bound"),
    ]


def budget_row(each: Input, settings: Settings) -> tuple[str, ...]:
    digits = budget_digits(settings)
    centre, radius = decimal(each.centre, digits, NEAREST), decimal(each.radius, digits, UP)
    slope = decimal(each.sensitivity, min(digits, _ESTIMATE_DIGITS), NEAREST)
    return each.name, centre, f"± {radius}", slope, f"{each.share:.1%}", f"{each.rss_share:.1%}"


@as_text.of(BudgetReport)
def _budget(report: BudgetReport, settings: Settings) -> str:
    rows = [budget_row(each, settings) for each in report.budget.inputs]
    table = columns([BUDGET_HEADINGS, *rows], settings) if rows else []
    return "\n".join([*columns(budget_summary(report, settings), settings), *table])


def step_value(step: Explained, settings: Settings) -> str:
    return quantity(step.value, settings) if isinstance(step.value, Quantity) else step.value


def too_wide(step: Explained, settings: Settings) -> str:
    if step.true_range is None:
        return ""
    true_range = decimal_set(step.true_range, settings.digits or 7)
    return f"too wide, as {step.repeated} is used more than once: the true range is {true_range}"


def left_out(result: Explanation) -> str:
    return f"... {result.left_out:,} more steps"


@as_text.of(Explanation)
def _steps(result: Explanation, settings: Settings) -> str:
    rows = [
        (s.text, step_value(s, settings), "; ".join(filter(None, (s.rule, too_wide(s, settings)))))
        for s in result.steps
    ]
    lines = columns(rows, settings)
    return "\n".join([*lines[:-1], *[left_out(result)] * bool(result.left_out), lines[-1]])
