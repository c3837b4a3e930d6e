"""What a line would give, by plain evaluation on a small budget. It changes nothing and writes nothing."""

import math
import time
from types import MappingProxyType

from ivcalc.analysis.clock import Watcher
from ivcalc.core.precision import DOUBLE
from ivcalc.errors import IvcalcError
from ivcalc.language import syntax
from ivcalc.language.parser import Parser
from ivcalc.language.source import Line
from ivcalc.runtime.analyst import Analyst
from ivcalc.runtime.builtins import TAKE_AN_INTEGER, TEST, TIGHTER, Builtin
from ivcalc.runtime.calls import Calls
from ivcalc.runtime.evaluator import Evaluator
from ivcalc.runtime.values import Quantity, Storable, Value, describe
from ivcalc.runtime.workspace import Function, Workspace

_LONGEST_LINE = 1000
_MOST_BITS = 128
_MOST_PIECES = 32
_SECONDS = 0.02
_DIGITS = 6


class _OverBudget(IvcalcError):
    def __init__(self) -> None:
        super().__init__("too much for a preview")


class _Frugal(Evaluator):
    most_operations = 500
    plain_reals = MappingProxyType({})

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, Calls(workspace.settings, Analyst(Watcher())))
        self._deadline = time.monotonic() + _SECONDS

    def apply_builtin(self, builtin: Builtin, args: list[Value]) -> Value:
        pieces = math.prod(len(arg.value.pieces) for arg in args if isinstance(arg, Quantity))
        runs_history = builtin.kind is TEST or builtin.name in TAKE_AN_INTEGER
        too_old = runs_history and self.history > self.most_operations
        if pieces > _MOST_PIECES or too_old or time.monotonic() > self._deadline:
            raise _OverBudget
        return args[0] if builtin.kind is TIGHTER else super().apply_builtin(builtin, args)

    def bind(self, *_: object) -> Value:
        raise _OverBudget


def preview(text: str, workspace: Workspace, parser: Parser) -> str:
    """The last value on the line, or nothing."""
    if len(text) > _LONGEST_LINE:
        return ""
    scratch, line = workspace.copy(), Line("", 1, text)
    p = workspace.settings.precision if workspace.settings.precision.bits <= _MOST_BITS else DOUBLE
    scratch.settings = workspace.settings._replace(method="interval", precision=p)
    evaluator, shown = _Frugal(scratch), ""
    try:
        for statement in parser.parse(line):
            if statement.kind in (syntax.COMMAND, syntax.REPEAT):
                return ""
            if statement.kind is syntax.DEFINE:
                scratch.functions[statement.name], shown = Function(statement, line), ""
                continue
            value = evaluator.evaluate(statement.code, line)
            if not isinstance(value, Storable):
                return ""
            if statement.kind is syntax.ASSIGN:
                scratch.variables[statement.name] = value, p, evaluator.history
            shown = describe(value, min(_DIGITS, scratch.settings.shown_digits))
    except IvcalcError:
        return ""
    return shown
