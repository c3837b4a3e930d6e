"""A set on a small number line, with its open and closed ends, its gaps, and zero."""

from gmpy2 import is_finite, mpfr, mpq

from ivcalc.core.precision import ZERO
from ivcalc.core.realset import RealSet

# The axis, a break in it, the set, the mark at zero outside and inside the set, and the two infinities.
_STROKES = {False: list("─┄━┼╋◀▶"), True: list("-:=+=<>")}
_MARGIN = 3
# A zero further away than this many widths is drawn beyond a break in the axis.
_FAR = 2


def number_line(x: RealSet, width: int, ascii_only: bool) -> tuple[str, str]:
    """The line, and the one under it that labels zero."""
    axis, gap, inside, zero_outside, zero_inside, leftward, rightward = _STROKES[ascii_only]
    ends = [mpq(end) for piece in x.pieces for end in piece[:2] if is_finite(end)] or [mpq(0)]
    lo, hi = min(ends), max(ends)
    cells = [axis] * width
    first, last = _MARGIN, width - 1 - _MARGIN
    zero_at = None
    if lo < hi and lo > (hi - lo) * _FAR and is_finite(x.lo):
        zero_at, first = 1, first + 4
        cells[3:5] = gap * 2
    elif lo < hi and -hi > (hi - lo) * _FAR and is_finite(x.hi):
        zero_at, last = width - 2, last - 4
        cells[-5:-3] = gap * 2
    else:
        lo, hi = min(lo, mpq(0)), max(hi, mpq(0))

    def column(t: mpfr) -> int:
        if not is_finite(t):
            return 0 if t < ZERO else width - 1
        return first + round((mpq(t) - lo) / (hi - lo) * (last - first)) if lo < hi else width // 2

    zero_at = column(ZERO) if zero_at is None else zero_at
    for piece in x.pieces:
        cells[column(piece[0]) : column(piece[1]) + 1] = inside * (column(piece[1]) + 1 - column(piece[0]))
    cells[zero_at] = zero_inside if ZERO in x else zero_outside
    for a, b, a_open, b_open in x.pieces:
        for end, is_open, arrow, brackets in (a, a_open, leftward, "[("), (b, b_open, rightward, "])"):
            cells[column(end)] = (brackets if ascii_only else "●○")[is_open] if is_finite(end) else arrow
    return "".join(cells), " " * zero_at + "0"
