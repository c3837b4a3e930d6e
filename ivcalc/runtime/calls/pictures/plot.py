"""plot(expr, x, domain[, boxes][, "file.svg"])"""

from ivcalc.analysis.affine.slices import Slices, slice_up
from ivcalc.errors import IvcalcError
from ivcalc.language.syntax import STRING
from ivcalc.runtime.calls.invocation import Invocation, report
from ivcalc.runtime.state.values import Finding, Quantity

DEFAULT_BOXES = 32
MAX_BOXES = 10_000


class Plot(Finding):
    noun = "a plot"

    def __init__(self, title: str, variable: str, slices: Slices, file: str | None) -> None:
        self.title = title
        self.variable = variable
        self.slices = slices
        self.file = file


def check_domain(call: Invocation, x: Quantity) -> None:
    if not x.value.is_common or x.value.is_point:
        fault = "empty" if not x.value.pieces else "one point" if x.value.is_point else "unbounded"
        raise IvcalcError(
            f"{call.name} needs a bounded interval as its domain, such as [-10, 10], but this one is {fault}"
        )


def run_plot(call: Invocation) -> Plot:
    context, file, role = call.context, call.file_name(), "the number of boxes"
    options = call.args[3 : call.count - (file is not None)]
    if len(options) > 1 or any(option.kind is STRING for option in options):
        raise IvcalcError('after its domain, plot takes the number of boxes and then a quoted name, such as "plot.svg"')
    count = call.integer(3, role) if options else DEFAULT_BOXES
    if not 1 <= count <= MAX_BOXES:
        raise IvcalcError(f"{role} is from 1 to {MAX_BOXES}")
    [x] = call.locals(3)
    f = call.quantity(0, "the first argument of plot")
    check_domain(call, x)
    call.own(f.node, is_use_needed=False)
    with context.clock as clock:
        found = slice_up(f.node, x.node, f.value, x.value, count, context.analyst.affine(context.settings), clock)
    report(context, "plot", [f.node], found.defined, found.shortfall)
    return Plot(call.text(0), str(x.node.name), found, file)
