"""integral(expr, x, a, b)"""

import re

from ivcalc.analysis.integral.adaptive import integrate, working_precision
from ivcalc.core import literals
from ivcalc.core.realset import ENTIRE, RealSet, assemble, narrowed, outward
from ivcalc.errors import IvcalcError
from ivcalc.graph.nodes import FORGOTTEN, INTERVAL, LOCAL, Node, Stored, feeds_of
from ivcalc.graph.walks import enclose, ingredients, inputs_of
from ivcalc.operations.notation import SAME
from ivcalc.runtime.builtins import apply
from ivcalc.runtime.calls.invocation import Invocation, report, with_product_of
from ivcalc.runtime.state.values import Infinity, Quantity, Value


class IntegralResult(Quantity):
    method = "integral"
    is_final = True


def _end(call: Invocation, value: Value, nodes: list[Node]) -> RealSet:
    q = working_precision(call.context.precision, call.context.settings.tolerance)
    if isinstance(value, Infinity):
        return literals.end(q, value.text)
    end = apply.quantity(call.context, value, "an end of an integral")
    if end.node.feeds & LOCAL:
        raise IvcalcError("integral cannot be used on the local variable of another call")
    nodes.append(end.node)
    exact = call.context.analyst.exact.value(end.node)
    return narrowed(outward(q, exact or enclose(end.node, q, children=ingredients)), end.value)


def run_integral(call: Invocation) -> Value:
    context, name, nodes = call.context, call.variable_name(1), list[Node]()
    ends, unit = call.alike([call.value(2), call.value(3)])
    a, b = (_end(call, end, nodes) for end in ends)
    lo, hi = min(a.lo, b.lo), max(a.hi, b.hi)
    # Between ends that meet, the integrand is still read, for the errors that it may have.
    whole = outward(context.precision, assemble([(lo, hi, False, False)])) if lo < hi else ENTIRE
    x = call.local(name, Quantity(whole, Stored(whole, INTERVAL)), unit)
    f, own = call.measured(0)
    call.own(f.node, is_use_needed=False)
    # A point at which the integrand is undefined does not matter, and the search itself tells of a stretch.
    context.withdraw({node for node in context.suspects() if node.feeds & LOCAL})
    with context.clock as clock:
        found = integrate(f.node, x.node, a, b, context.precision, context.settings.tolerance, clock)
    for shortfall in found.shortfalls or [""]:
        report(context, "integral", [f.node], set(), shortfall)
    source = Node(SAME, (f.node, *nodes), feeds_of([f.node, *nodes]), context.step, context.step_line)
    varies = any(node is not x.node for node in inputs_of(source))
    result = IntegralResult(found.value, Stored(found.value, INTERVAL * varies | source.feeds & FORGOTTEN, source))
    return with_product_of(context, result, own, unit, 1)


def advise(name: str, arguments: list[str]) -> str:
    if len(arguments) == 3 and (
        ends := re.fullmatch(r"[\[(\]]\s*([^,;]{1,30})[,;]\s*([^,;]{1,30}?)\s*[\])\[]", arguments[2])
    ):
        return f"; write the ends apart: {name}({arguments[0][:60]}, {arguments[1][:20]}, {ends[1]}, {ends[2]})"
    return f"; write it as in {name}(x^2, x, 0, 1)"
