"""The panels of budgets, round-off bounds and steps."""

import math

from rich.console import RenderableType
from rich.text import Text

from ivcalc.analysis.roundoff.bound import RoundoffBound
from ivcalc.core.precision import ROUGH, Precision
from ivcalc.core.text import DOWN, UP, decimal
from ivcalc.output.rich import as_rich
from ivcalc.output.rich.view import View
from ivcalc.output.text import as_text, reports
from ivcalc.runtime.calls.reports.budget import BudgetReport
from ivcalc.runtime.calls.reports.explain import Explanation
from ivcalc.runtime.calls.reports.roundoff import RoundoffResult, inputs_text, quoted

_SOURCES_SHOWN = 5


@as_rich.of(BudgetReport)
def _budget(report: BudgetReport, view: View) -> RenderableType:
    styles = {"center": "", "worst case": "bold", "RSS": "italic"}
    summary = [(name, view.text(text, styles[name])) for name, text in reports.budget_summary(report, view.settings)]
    rows: list[list[str | Text]] = [[view.text(heading, "dim") for heading in reports.BUDGET_HEADINGS]]
    for each in report.budget.inputs:
        *numbers, share, rss_share = reports.budget_row(each, view.settings)
        rows.append([*numbers, view.bar(each.share, share), f"{rss_share:>6}"])
    return view.panel([view.grid(summary), *([view.grid(rows, "")] if rows[1:] else [])], "budget")


def _sure_digits(found: RoundoffBound) -> str:
    """So many that the error is below one unit in the last of them, whatever the first digit is."""
    if found.relative is None:
        return "none sure"
    return str(max(math.floor(-float(ROUGH.up.log10(found.relative))), 0)) if found.relative else "all"


def _row(p: Precision, found: RoundoffBound, view: View) -> list[str | Text]:
    digits = view.settings.digits or 3
    relative = "unbounded" if found.relative is None else decimal(found.relative, digits, UP)
    cells = [
        p.label,
        decimal(found.bound, digits, UP),
        relative,
        _sure_digits(found),
        decimal(found.seen, digits, DOWN),
    ]
    return [view.text(cell, "bold" if p is view.settings.precision else "") for cell in cells]


@as_rich.of(RoundoffResult)
def _roundoff(result: RoundoffResult, view: View) -> RenderableType:
    if view.report.name:
        return view.line(as_text(result, view.settings))
    found, p = result.found, view.settings.precision
    headings: list[str | Text] = [
        view.text(text, "dim") for text in ("", "error at most", "relative", "right digits", "worst seen")
    ]
    table = [_row(q, each, view) for q, each in sorted(result.by_precision.items(), key=lambda item: item[0].bits)]
    body = [view.grid([headings, *table], "")]
    if found.at and found.seen:
        body.append(view.text(f"worst seen in {p.label} at ", "dim") + view.text(inputs_text(found.at, p)))
    if sources := [source for source in found.sources[:_SOURCES_SHOWN] if source.share >= 0.005]:
        body += [view.text("caused by", "dim"), view.grid([(quoted(s.node), view.bar(s.share)) for s in sources], "")]
    return view.panel(body, "roundoff")


@as_rich.of(Explanation)
def _steps(result: Explanation, view: View) -> RenderableType:
    rows: list[tuple[str, str | Text]] = []
    for step in result.steps:
        if step is result.steps[-1] and result.left_out:
            rows.append((reports.left_out(result), ""))
        rows.append((step.text, view.text(reports.step_value(step, view.settings), "cyan")))
        notes = (step.rule, "dim"), (reports.too_wide(step, view.settings), "bold magenta")
        rows += [("", view.text(note, style)) for note, style in notes if note]
    has_rules = any(
        "a" in step.rule.partition(": [")[2] or "b" in step.rule.partition(": [")[2] for step in result.steps
    )
    legend = [view.text("the operands are [a, b] and [c, d]", "dim")] * has_rules
    return view.panel([view.grid(rows, ""), *legend], "explain")
