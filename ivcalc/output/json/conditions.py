"""Solution sets, roots and the solutions of a system, as JSON."""

from typing import Any

from ivcalc.core.text import hexadecimal
from ivcalc.output.json import as_json
from ivcalc.output.json.values import hex_hull, quantity
from ivcalc.runtime.calls.conditions.roots import RootList, SolutionList
from ivcalc.runtime.calls.conditions.solve import SafeSet, SolutionSet
from ivcalc.runtime.state.settings import Settings


@as_json.of(SolutionSet, SafeSet)
def _set(result: SolutionSet, settings: Settings) -> dict[str, Any]:
    return quantity(result, settings) | {"converged": result.converged} | ({"inner": True} if result.is_inner else {})


@as_json.of(RootList)
def _roots(result: RootList, settings: Settings) -> dict[str, Any]:
    roots = [{"lo": hexadecimal(root.lo), "hi": hexadecimal(root.hi), "status": root.status} for root in result.boxes]
    return {"kind": "roots", "roots": roots}


@as_json.of(SolutionList)
def _solutions(result: SolutionList, settings: Settings) -> dict[str, Any]:
    solutions = [
        {"box": dict(zip(result.names, map(hex_hull, each.box), strict=True)), "status": each.status}
        for each in result.solutions
    ]
    return {"kind": "solutions", "solutions": solutions}
