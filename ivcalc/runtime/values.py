"""What expressions and statements give."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from gmpy2 import mpfr

from ivcalc.analysis.graph import Node
from ivcalc.core.realset import RealSet
from ivcalc.core.relations import Truth
from ivcalc.core.text import decimal, decimal_set

if TYPE_CHECKING:
    from ivcalc.analysis.forms import Form
    from ivcalc.analysis.ranges import Range
    from ivcalc.analysis.roots import Root
    from ivcalc.analysis.slices import Slices


class Quantity:
    """A set of reals, and the operations that made it."""

    __slots__ = ("node", "value")

    def __init__(self, value: RealSet, node: Node) -> None:
        self.value = value
        self.node = node


class Tight(Quantity):
    """A quantity as `affine`, `range` or `refine` gave it, with what that found on the way."""

    __slots__ = ("form", "method", "range")

    def __init__(
        self, value: RealSet, node: Node, method: str, form: "Form | None" = None, range: "Range | None" = None
    ) -> None:
        super().__init__(value, node)
        self.method = method
        self.form = form
        self.range = range


class Measure(NamedTuple):
    value: mpfr
    # Which way its decimal text rounds.
    direction: str


class Verdict(NamedTuple):
    truth: Truth
    # What was compared, for an assert to show; and whether each side counted exactly.
    sides: Sequence[Quantity] = ()
    exact: Sequence[bool] = ()

    @property
    def text(self) -> str:
        return "unknown" if self.truth is None else "true" if self.truth else "false"


class Word(NamedTuple):
    text: str


class RootList(NamedTuple):
    boxes: "list[Root]"


class Plot(NamedTuple):
    title: str
    variable: str
    slices: "Slices"
    file: str | None


class Listing(NamedTuple):
    """A table for people to read, from :help or :vars."""

    title: str
    rows: Sequence[Sequence[str]]


class Infinity(NamedTuple):
    """Only an end of an interval: "inf" or "-inf"."""

    text: str


class Quoted(NamedTuple):
    """Only a file name for a plot."""

    text: str


Storable: TypeAlias = Quantity | Measure | Verdict | Word
Result: TypeAlias = Storable | RootList | Plot | Listing
Value: TypeAlias = Result | Infinity | Quoted


def describe(value: Storable, digits: int) -> str:
    if isinstance(value, Quantity):
        return decimal_set(value.value, digits)
    return decimal(value.value, digits, value.direction) if isinstance(value, Measure) else value.text
