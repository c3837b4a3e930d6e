"""roots and plot: the calls whose first argument has a local variable."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

from ivcalc.analysis.graph import INTERVAL, LOCAL, Stored
from ivcalc.core.realset import fresh
from ivcalc.errors import IvcalcError
from ivcalc.language.source import Line
from ivcalc.language.syntax import NAME, OPERATOR, Code, Expr
from ivcalc.runtime.calls import Calls
from ivcalc.runtime.values import Plot, Quantity, Quoted, RootList, Value

DEFAULT_BOXES = 32
MAX_BOXES = 10_000
_PLOT_SUFFIXES = (".svg", ".png")

# Evaluates an argument with some more local names.
Run: TypeAlias = Callable[[Code, Mapping[str, Value]], Value]


def bind(call: Expr, line: Line, calls: Calls, run: Run) -> RootList | Plot:
    name, at = call.text.lower(), calls.warnings.at
    body, variable, domain_code, *option_codes = call.codes
    if variable.root.kind is not NAME:
        raise IvcalcError(f"the second argument of {name} is the variable's name, as in {name}(x^2 - 2, x, [0, 2])")
    if body.root.kind is OPERATOR and body.root.text == "==":
        raise IvcalcError(f"{name} takes an expression, not an equation: for a == b write a - b")
    domain = fresh(calls.quantity(run(domain_code, {}), f"the domain of {name}").value)
    x = Quantity(domain, Stored(domain, INTERVAL | LOCAL))
    x.node.name = variable.root.text
    options = [run(code, {}) for code in option_codes]
    f = run(body, {x.node.name: x})
    f = calls.quantity(f, f"the first argument of {name}")
    calls.warnings.at = at
    if name == "roots":
        return calls.tighter.roots(f, x)

    if not domain.is_common or domain.is_point:
        fault = "empty" if not domain.pieces else "one point" if domain.is_point else "unbounded"
        raise IvcalcError(f"plot needs a bounded interval as its domain, such as [-10, 10], but this one is {fault}")
    last = options[-1] if options else None
    file = last.text if isinstance(last, Quoted) else None
    counts = options[:-1] if file is not None else options
    if file is not None and not file.lower().endswith(_PLOT_SUFFIXES):
        raise IvcalcError(f"a plot's file name must end in .svg or .png, unlike '{file}'")
    if len(counts) > 1 or any(isinstance(count, Quoted) for count in counts):
        raise IvcalcError('after its domain, plot takes the number of boxes and then a quoted name, such as "plot.svg"')
    role = "the number of boxes"
    count = calls.integer(calls.quantity(counts[0], role), role) if counts else DEFAULT_BOXES
    if not 1 <= count <= MAX_BOXES:
        raise IvcalcError(f"{role} is from 1 to {MAX_BOXES}")
    title = line.excerpt(body.root.start, body.root.end)
    return Plot(title, x.node.name, calls.tighter.slices(f, x, count), file)
