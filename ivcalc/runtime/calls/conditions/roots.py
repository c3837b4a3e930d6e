"""roots(equation, x[, domain, ...])"""

from ivcalc.core.realset import closed_interval
from ivcalc.errors import IvcalcError
from ivcalc.graph.nodes import LOCAL, Node, Stored, applied
from ivcalc.language.syntax import short
from ivcalc.operations.arithmetic import SUB
from ivcalc.operations.conditions import BOTH, EQ
from ivcalc.runtime.calls.conditions.boxes import RootList, SolutionList
from ivcalc.runtime.calls.invocation import Invocation, report
from ivcalc.runtime.state.values import Finding, Verdict


def _equations(call: Invocation, condition: Node | None) -> list[Node]:
    """The comparisons that `and` joins, if they are as many equations as there are unknowns."""
    found, waiting, names = [], [condition] if condition else [], [str(x.node.name) for x in call.unknowns]
    while waiting:
        if (node := waiting.pop()).op is BOTH:
            waiting += reversed(node.args)
        else:
            found.append(node)
    rest = ", ".join(short(call.text(k), 20) for k in range(1, call.count))
    if any(node.op is not EQ.pointwise for node in found):
        other = (
            f"solve({short(call.text(0))}, {rest})"
            if len(names) == 1
            else f"region(condition, {names[0]}, domain, {names[1]}, domain)"
        )
        raise IvcalcError(
            f"{call.name} takes equations here, written with == and joined by 'and'; for other conditions use {other}"
        )
    if len(found) != len(names):
        example = " and ".join(f"{side}({', '.join(names)}) == 0" for side in "fghijk"[: len(names)]) + " and ..." * (
            len(names) > 6
        )
        count = (
            f"{len(found) or 'no'} equation{'s' * (len(found) != 1)} for {len(names)} unknown{'s' * (len(names) > 1)}"
        )
        raise IvcalcError(f"{call.name} has {count}, and needs one for each: write {call.name}({example}, {rest})")
    return found


def solve_system(call: Invocation) -> SolutionList:
    from ivcalc.analysis.roots.systems import find_solutions

    context, value = call.context, call.pointwise(0)
    condition = call.condition(0, value) if isinstance(value, Verdict) else None
    equations = _equations(call, condition)
    assert condition
    call.own(condition)
    if not all(equation.feeds & LOCAL for equation in equations):
        raise IvcalcError(f"each equation of {call.name} must use one of its unknowns, but one does not")
    unknowns = [x.node for x in call.unknowns if isinstance(x.node, Stored)]
    with context.clock as clock:
        found = find_solutions(
            condition, equations, unknowns, context.precision, context.settings.tolerance, clock, context.suspects()
        )
    report(context, call.name, [condition], found.defined, found.shortfall)
    return SolutionList(unknowns, found.solutions)


def run_roots(call: Invocation) -> Finding:
    from ivcalc.analysis.roots.one_unknown import find_roots

    x, *others = call.locals()
    if others:
        return solve_system(call)
    context, value = call.context, call.pointwise(0)
    if isinstance(value, Verdict):
        f = applied(SUB, *_equations(call, call.condition(0, value))[0].args)
    else:
        f = call.stripped(value, "the first argument of roots")[0].node
    call.own(f)
    assert isinstance(x.node, Stored)
    with context.clock as clock:
        found = find_roots(f, x.node, context.precision, context.settings.tolerance, clock, context.suspects())
    report(context, "roots", [f], found.defined, found.shortfall)
    return RootList([x.node], [([closed_interval(lo, hi)], status) for lo, hi, status in found.boxes])
