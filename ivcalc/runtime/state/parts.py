"""The parts in which a result describes itself. Each format knows these, and no call's result."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from gmpy2 import mpfr, mpq

from ivcalc.core.realset import RealSet
from ivcalc.core.text import NEAREST
from ivcalc.runtime.state.settings import Settings

if TYPE_CHECKING:
    from ivcalc.runtime.state.scene import Scene


class Figure(NamedTuple):
    """A number among the fields: in JSON a decimal string, rounded that way, and in Python a float."""

    value: mpfr | mpq
    direction: str = NEAREST
    # Whether Python gets a Fraction where a float would round.
    is_exact: bool = False


class Hull(NamedTuple):
    """A set among the fields: in JSON its two ends, and in Python an `Interval`."""

    value: RealSet
    is_hex: bool = False


class Styled(NamedTuple):
    """`width` aligns the text to the right in a panel. A `share` is drawn as a bar after it."""

    text: str
    style: str = ""
    width: int = 0
    share: float | None = None


Cell: TypeAlias = str | Styled | list[Styled]


class Table(NamedTuple):
    """In plain text, a row of one cell spans the columns. With `is_glossary`, long first cells get their own lines."""

    rows: Sequence[Sequence[Cell]]
    first_style: str = ""
    is_glossary: bool = False


class NumberLine(NamedTuple):
    value: RealSet
    is_inner: bool


Part: TypeAlias = Cell | Table | NumberLine


class Result:
    """What can be shown. Text, JSON, the panel and Python's form are all made from these methods."""

    kind = "word"
    # What made it, for the panel's footer; and the panel's title, if that is not the input.
    method = title = ""

    def headline(self, settings: Settings) -> Cell:
        """The result on one line. Without one, plain text is the table or the picture."""
        return ""

    def fields(self, settings: Settings) -> dict[str, Any]:
        """The keys of its JSON object. Lists and dicts may hold a `Figure`, a `Hull`, a share or another result."""
        return {}

    def table(self, settings: Settings) -> Sequence[Part]:
        return ()

    def picture(self) -> "Scene | None":
        return None

    def panel(self, settings: Settings) -> Sequence[Part]:
        return self.table(settings)

    def data(self, settings: Settings) -> Any:
        """What Python gets, in the terms of `fields`. For None it gets the text."""
        return self.fields(settings) or None


def bar(share: float, figure: str = "") -> Styled:
    return Styled(figure or f"{share:.0%}", width=6 if figure else 4, share=share)


def runs(cell: Cell) -> list[Styled]:
    return [Styled(cell)] if isinstance(cell, str) else [cell] if isinstance(cell, Styled) else cell


def unstyled(cell: Cell) -> str:
    return cell if isinstance(cell, str) else "".join(run.text for run in runs(cell))
