"""The plain and hex formats."""

from typing import TYPE_CHECKING

from ivcalc.core.realset import RealSet, closed_interval
from ivcalc.core.text import DOWN, UP, decimal, decimal_set, hexadecimal, hexadecimal_set
from ivcalc.output.safe import safe, spelled
from ivcalc.runtime.builtins import FUNCTIONS, printed_direction
from ivcalc.runtime.settings import Settings
from ivcalc.runtime.values import Listing, Measure, Plot, Quantity, Result, RootList, describe

if TYPE_CHECKING:
    from ivcalc.analysis.ranges import Range
    from ivcalc.analysis.roots import Root


def text(result: Result, settings: Settings) -> str:
    if isinstance(result, Quantity):
        return set_text(result.value, settings)
    if isinstance(result, RootList):
        return "; ".join(f"{root_box(box, settings)} {box.status}" for box in result.boxes) or "no roots"
    if isinstance(result, Plot):
        return plot(result, settings, colour=False)
    if isinstance(result, Listing):
        rows = [[safe(cell, settings.ascii) for cell in row] for row in result.rows]
        width = max(len(first) for first, _ in rows)
        return "\n".join([safe(result.title), *(f"  {first:{width}}  {second}" for first, second in rows)])
    if settings.format == "hex" and isinstance(result, Measure):
        return hexadecimal(result.value)
    return safe(describe(result, settings.shown_digits))


def set_text(x: RealSet, settings: Settings) -> str:
    written = hexadecimal_set(x) if settings.format == "hex" else decimal_set(x, settings.shown_digits)
    return spelled(written, settings.ascii)


def measure_text(name: str, x: RealSet, settings: Settings) -> str:
    """A built-in measure in decimals, rounded as when it is called."""
    measure = FUNCTIONS[name]
    return decimal(measure.function(settings.precision, x), settings.shown_digits, printed_direction(measure))


def root_box(root: "Root", settings: Settings) -> str:
    return set_text(closed_interval(root.lo, root.hi), settings)


def plot(result: Plot, settings: Settings, colour: bool) -> str:
    if result.file is not None:
        return f"wrote {safe(result.file)}"
    from ivcalc.output.terminal_plot import draw

    return draw(result, settings.ascii, colour)


def attained(found: "Range", digits: int) -> list[str] | None:
    """The true minimum is at most the first, and the true maximum at least the second: they round inward."""
    if not (found.lowest and found.highest):
        return None
    return [
        decimal(min(found.lowest.value, found.value.hi), digits, UP),
        decimal(max(found.highest.value, found.value.lo), digits, DOWN),
    ]
