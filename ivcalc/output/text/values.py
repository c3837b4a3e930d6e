"""Sets, measures, truths and words as text."""

from collections.abc import Sequence

from ivcalc.core.rational import EXACT, NotExact
from ivcalc.core.realset import outward
from ivcalc.core.text import DOWN, NEAREST, UP, decimal, digits_inside
from ivcalc.operations.measures import INF, MID, RAD, SUP, WID
from ivcalc.operations.record import Operation
from ivcalc.output.safe import cells, safe, spelled
from ivcalc.output.text import as_text
from ivcalc.runtime.state.describe import describe, quantity_text, shown_set
from ivcalc.runtime.state.settings import Settings
from ivcalc.runtime.state.values import Deferred, Listing, Measure, Quantity, Verdict, Word

_INWARD = {INF: UP, SUP: DOWN, WID: DOWN, RAD: DOWN, MID: NEAREST}


@as_text.of(Quantity, Deferred)
def quantity(x: Quantity, settings: Settings) -> str:
    return spelled(quantity_text(x, settings), settings.ascii)


@as_text.of(Measure, Verdict, Word)
def _simple(result: Measure | Verdict | Word, settings: Settings) -> str:
    return safe(describe(result, settings), settings.ascii)


@as_text.of(Listing)
def _listing(listing: Listing, settings: Settings) -> str:
    return "\n".join([safe(listing.title, settings.ascii), *("  " + line for line in columns(listing.rows, settings))])


def columns(rows: Sequence[Sequence[str]], settings: Settings) -> list[str]:
    texts = [[safe(cell, settings.ascii) for cell in row] for row in rows]
    widths = [max(map(cells, column)) for column in zip(*texts, strict=True)]
    return [
        "  ".join(cell + " " * (width - cells(cell)) for cell, width in zip(row, widths, strict=True)).rstrip()
        for row in texts
    ]


def measure_text(op: Operation, x: Quantity, settings: Settings) -> str:
    """A measure of the set as it is shown, rounded to the safe side."""
    shown, p = shown_set(x, settings), settings.precision
    try:
        is_rational = (shown is x.exact or x.is_inner) and (shown.is_common or op in (INF, SUP))
        value = op.rule(EXACT, shown) if is_rational and shown.pieces else op.rule(p, outward(p, shown))
    except NotExact:
        value = op.rule(p, x.value)
    digits = settings.shown_digits
    if x.is_inner and op in (INF, SUP, MID):
        digits = max([digits, *(digits_inside(piece, digits) for piece in shown.pieces)])
    return decimal(value, digits, _INWARD[op] if x.is_inner else op.direction)
