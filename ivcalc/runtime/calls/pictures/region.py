"""region(condition, x, domain, y, domain[, "file.svg"])"""

from typing import TYPE_CHECKING

from ivcalc.errors import IvcalcError
from ivcalc.graph.nodes import LOCAL
from ivcalc.runtime.calls.conditions.always import warn_of_empty_input
from ivcalc.runtime.calls.invocation import Invocation, report
from ivcalc.runtime.calls.pictures.plot import check_domain
from ivcalc.runtime.state.values import Finding

if TYPE_CHECKING:
    from ivcalc.analysis.solve.region import Paving


class Region(Finding):
    noun = "a picture"

    def __init__(self, title: str, variables: list[str], paving: "Paving", file: str | None) -> None:
        self.title = title
        self.variables = variables
        self.paving = paving
        self.file = file


def run_region(call: Invocation) -> Region:
    from ivcalc.analysis.solve.region import pave

    context, file = call.context, call.file_name()
    if call.count - (file is not None) != 5:
        example = f'{call.call.example[:-1]}, "region.svg")'
        raise IvcalcError(f"region takes two variables with their domains, and then a quoted name, as in {example}")
    unknowns = call.locals(5)
    condition = call.condition(0)
    for x in unknowns:
        check_domain(call, x)
    call.own(condition, is_use_needed=False)
    context.withdraw({node for node in context.suspects() if node.feeds & LOCAL})
    warn_of_empty_input(call, condition)
    with context.clock as clock:
        paving = pave(condition, [x.node for x in unknowns], context.precision, clock)
    report(context, "region", [condition], set(), paving.shortfall)
    return Region(call.text(0), [str(x.node.name) for x in unknowns], paving, file)
