"""What statements change: variables, functions and settings."""

from typing import NamedTuple, TypeAlias

from ivcalc.analysis.graph import FORGOTTEN, INTERVAL, Stored
from ivcalc.core.precision import Precision
from ivcalc.core.realset import outward
from ivcalc.language.source import Line
from ivcalc.language.syntax import Statement
from ivcalc.runtime.settings import Settings
from ivcalc.runtime.values import Quantity, Storable

MAX_HISTORY = 50_000
ANS = "ans"

# The value, the precision in which it was made, and how many operations lie behind it.
Variable: TypeAlias = tuple[Storable, Precision, int]


class Function(NamedTuple):
    definition: Statement
    line: Line

    @property
    def text(self) -> str:
        return self.line.excerpt(self.definition.start, self.definition.end)


class Workspace:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.variables: dict[str, Variable] = {}
        self.functions: dict[str, Function] = {}
        self.ans: Variable | None = None

    def copy(self) -> "Workspace":
        twin = Workspace(self.settings)
        twin.variables, twin.functions, twin.ans = dict(self.variables), dict(self.functions), self.ans
        return twin

    def variable(self, name: str, value: Storable, history: int) -> Variable:
        """The value made ready for keeping under that name."""
        if isinstance(value, Quantity):
            if history > MAX_HISTORY:
                feeds = value.node.feeds & INTERVAL | FORGOTTEN
                value, history = Quantity(value.value, Stored(value.value, feeds)), 0
            if value.node.name is None or value.node.name is ANS:
                value.node.name = name
        return value, self.settings.precision, history

    def value_of(self, variable: Variable) -> Storable:
        """The value in the current precision. The variable keeps its own, for when the precision rises again."""
        value, precision, _ = variable
        if precision is not self.settings.precision and isinstance(value, Quantity):
            return Quantity(outward(self.settings.precision, value.value), value.node)
        return value
