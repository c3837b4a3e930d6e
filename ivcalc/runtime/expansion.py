"""How much work an expression is once users' functions are expanded, found before any of it is done."""

from collections.abc import Mapping

from ivcalc.errors import IvcalcError
from ivcalc.language.syntax import MAX_NESTING, Code
from ivcalc.runtime.workspace import Function

MAX_OPERATIONS = 1_000_000
TOO_DEEP = f"calls are nested more than {MAX_NESTING} levels deep"


def count_operations(code: Code, functions: Mapping[str, Function], limit: int = MAX_OPERATIONS) -> int:
    """Raises if there is recursion, or too much to do."""
    costs: dict[str, tuple[int, int]] = {}

    def cost(code: Code, callers: tuple[str, ...]) -> tuple[int, int]:
        operations, calls = code.operations, 0
        for call in code.calls:
            if (name := call.text) not in functions:
                continue
            if name in callers:
                cycle = " -> ".join([*callers[callers.index(name) :], name])
                raise IvcalcError(f"recursion is not allowed: {cycle}; for a loop use :repeat")
            if len(callers) >= MAX_NESTING:
                raise IvcalcError(TOO_DEEP)
            if name not in costs:
                costs[name] = cost(functions[name].definition.code, (*callers, name))
            # The call itself was counted as if it were a built-in.
            operations += costs[name][0] - max(bool(call.args), len(call.args) - 1)
            calls += costs[name][1] + 1
        if operations > limit or calls > 2 * limit:
            raise IvcalcError(f"this takes more than {limit:,} operations once its functions are expanded")
        return operations, calls

    return cost(code, ())[0]
