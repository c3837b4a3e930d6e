"""The panels of affine, range and refine."""

from rich.console import RenderableType

from ivcalc.analysis.range.true_range import Extreme
from ivcalc.core.measures import mid
from ivcalc.core.text import NEAREST, UP, decimal
from ivcalc.graph.labels import labels
from ivcalc.output.form import written_form
from ivcalc.output.rich import as_rich
from ivcalc.output.rich.short_forms import SHORT_DIGITS, centre_digits
from ivcalc.output.rich.values import quantity
from ivcalc.output.rich.view import View
from ivcalc.output.text.tighter import attained
from ivcalc.runtime.calls.tighter.affine import AffineResult
from ivcalc.runtime.calls.tighter.range import RangeResult
from ivcalc.runtime.calls.tighter.refine import RefinedResult

_INPUTS_SHOWN = 24
_TERMS_WRITTEN = 6

as_rich.of(RefinedResult)(quantity)


@as_rich.of(AffineResult)
def _affine(result: AffineResult, view: View) -> RenderableType:
    if not result.form or not result.value.is_common or result.value.is_point or view.report.name:
        return quantity(result, view)
    p = view.settings.precision
    digits, inputs = view.settings.digits or centre_digits(p, result.value), result.shares(p)
    brief = written_form(result.form, digits, _TERMS_WRITTEN, {each.interval: each.name for each in inputs})
    terms = "".join(f" {'-' if c[0] == '-' else '+'} {c.lstrip('-')}·ε({name})" for name, c in brief.terms.items())
    formula = view.text(brief.centre + terms + (f" ± {brief.rest}" if brief.rest != "0" else ""))
    shown = min(digits, SHORT_DIGITS)
    rows = [
        (each.name, f"± {decimal(each.radius, shown, UP)}", view.bar(each.share)) for each in inputs[:_INPUTS_SHOWN]
    ]
    return quantity(result, view, more=[formula, view.grid(rows, "")] if rows else [formula])


@as_rich.of(RangeResult)
def _range(result: RangeResult, view: View) -> RenderableType:
    found, facts = result.found, list[tuple[str, str]]()
    if ends := attained(found, view.settings.shown_digits):
        facts.append(("attained", " to ".join(ends)))
    for name, extreme in ("lowest", found.lowest), ("highest", found.highest):
        if extreme and extreme.at:
            facts.append((name, "at " + _where(extreme, view)))
    if not found.converged:
        facts.append(("sharp", "not proved to the tolerance"))
    return quantity(result, view, facts)


def _where(extreme: Extreme, view: View) -> str:
    inputs, q = list(extreme.at)[:_INPUTS_SHOWN], view.settings.precision.scratch()
    values = (
        decimal(mid(q, extreme.at[node]), min(view.settings.shown_digits, SHORT_DIGITS), NEAREST) for node in inputs
    )
    text = ", ".join(f"{label} = {value}" for label, value in zip(labels(inputs), values, strict=True))
    return text + ", ..." * (len(extreme.at) > len(inputs))
