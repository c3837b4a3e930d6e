"""roundoff(expr)"""

from typing import TYPE_CHECKING

from gmpy2 import mpfr

from ivcalc.core.precision import DOUBLE, NAMED, ZERO, Precision
from ivcalc.core.realset import EMPTY, closed_interval, outward
from ivcalc.core.text import NEAREST, decimal
from ivcalc.graph.labels import labels
from ivcalc.graph.nodes import FORGOTTEN, INTERVAL, Node, Stored, applied
from ivcalc.language.syntax import short
from ivcalc.operations.notation import SAME
from ivcalc.runtime.calls.invocation import Invocation, report
from ivcalc.runtime.state.values import Quantity

if TYPE_CHECKING:
    from ivcalc.analysis.roundoff.bound import RoundoffBound


class RoundoffResult(Quantity):
    """`by_precision` has the current precision and, for the panel, float and double too."""

    method = "roundoff"
    is_final = True

    def __init__(self, source: Node, p: Precision, by_precision: "dict[Precision, RoundoffBound]") -> None:
        self.found = by_precision[p]
        self.by_precision = by_precision
        value = outward(p, closed_interval(ZERO, self.found.bound))
        super().__init__(value, Stored(value, INTERVAL, applied(SAME, source)))


def quoted(node: Node) -> str:
    return short(node.text or node.name or node.op.name, 60)


def inputs_text(at: dict[Node, mpfr], p: Precision) -> str:
    """With enough digits to give the same floats again."""
    return ", ".join(
        f"{name} = {decimal(x, p.digits, NEAREST)}" for name, x in zip(labels(at), at.values(), strict=True)
    )


def run_roundoff(call: Invocation) -> Quantity:
    from ivcalc.analysis.roundoff.bound import bound_roundoff

    context, earlier, p = call.context, call.context.suspects(), call.context.precision
    x = call.quantity(0)
    call.own(x.node)
    if x.node.feeds & FORGOTTEN:
        context.warn("roundoff: a variable's history was dropped, so the rounding that made its value is not counted")
    with context.clock as clock:
        if (found := bound_roundoff(x.node, p, clock)) is None:
            context.warn("roundoff: an input is empty, so there is no run")
            return Quantity(EMPTY, Stored(EMPTY, INTERVAL))
        by_precision = {p: found}
        for other in (NAMED["float"], DOUBLE) if context.settings.format == "rich" else ():
            until = (1 + clock.elapsed() / clock.limit) / 2
            if other is not p and (beside := bound_roundoff(x.node, other, clock, until)):
                by_precision[other] = beside
    shortfall = found.shortfall
    if found.fault:
        where = f" at {short(inputs_text(found.fault_at, p), 200)}" if found.fault_at else ""
        verb = "can" if found.fault_at is not None else "may"
        shortfall = f"has no finite bound: {quoted(found.fault.node)} {verb} {found.fault.reason}{where}"
    # The run's own domain is what counts, and the bound is infinite if it can be left.
    report(context, "roundoff", [], context.suspects() - earlier, shortfall)
    return RoundoffResult(x.node, p, by_precision)
