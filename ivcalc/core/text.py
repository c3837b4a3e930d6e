"""Numbers and sets as text that reads back. A printed set encloses the stored one."""

from gmpy2 import is_finite, mpfr, mpq

from ivcalc.core.realset import RealSet

# MPFR's letters for the directions of rounding.
DOWN, UP, NEAREST = "D", "U", "N"


def decimal(x: mpfr, digits: int, direction: str) -> str:
    """As C's %g, without -0."""
    return format(x, f".{digits}{direction}g").removesuffix(".0") if x else "0"


def hexadecimal(x: mpfr) -> str:
    """Exact C99 hex, such as 0x1.8p+1."""
    if not is_finite(x):
        return decimal(x, 1, NEAREST)
    if not x:
        return "0x0p+0"
    mantissa, exponent = x.as_mantissa_exp()
    places = mantissa.bit_length() - 1
    fraction = f"{abs(mantissa) << -places % 4:x}"[1:].rstrip("0")
    return f"{'-' * (mantissa < 0)}0x1{'.' * bool(fraction)}{fraction}p{int(exponent + places):+d}"


def exact_value(text: str) -> mpq:
    """The value of what `decimal` printed for a finite number."""
    mantissa, _, exponent = text.partition("e")
    return mpq(mantissa) * mpq(10) ** int(exponent or 0)


def _written(lo: str, hi: str, lo_open: bool, hi_open: bool) -> str:
    return f"{'(' if lo_open else '['}{lo}, {hi}{')' if hi_open else ']'}"


def decimal_set(x: RealSet, digits: int) -> str:
    if len(x.pieces) == 1:
        lo, hi, lo_open, hi_open = x.pieces[0]
        return _written(decimal(lo, digits, DOWN), decimal(hi, digits, UP), lo_open, hi_open)
    printed: list[tuple[str, str, bool, bool]] = []
    for lo, hi, lo_open, hi_open in x.pieces:
        start, end = decimal(lo, digits, DOWN), decimal(hi, digits, UP)
        # With few digits, neighbouring pieces can grow together.
        if printed:
            gap = exact_value(start) - exact_value(printed[-1][1])
            if gap < 0 or (not gap and not (lo_open and printed[-1][3])):
                earlier = printed.pop()
                lo_open = earlier[2] and (lo_open or start != earlier[0])
                hi_open = hi_open and (earlier[3] or end != earlier[1])
                start = earlier[0]
        printed.append((start, end, lo_open, hi_open))
    return " ∪ ".join(_written(*piece) for piece in printed) or "∅"


def hexadecimal_set(x: RealSet) -> str:
    return " ∪ ".join(_written(hexadecimal(a), hexadecimal(b), ao, bo) for a, b, ao, bo in x.pieces) or "∅"
