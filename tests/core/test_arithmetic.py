"""The four operations and the literals, against exact rationals and against classic software rounding."""

import math
import operator
from fractions import Fraction
from itertools import product

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import fraction, holds, last, value

from ivcalc.core.precision import precision_named

OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
NUDGE = Fraction(1, 10**6)


def small_intervals():
    for a, b in product([-4, -1, 0, 2, 8], repeat=2):
        yield from ((a, b, brackets) for brackets in (["[]", "[)", "(]", "()"] if a < b else ["[]"] * (a == b)))


def members(a, b, brackets):
    """A bilinear or linear-fractional function attains a bound at one of these, or nowhere."""
    inside = [a + NUDGE, b - NUDGE, *(t for t in (-NUDGE, Fraction(0), NUDGE) if a < t < b)] if a < b else []
    return inside + [Fraction(a)] * (brackets[0] == "[") + [Fraction(b)] * (brackets[1] == "]")


@pytest.mark.parametrize("symbol", OPERATORS)
def test_an_end_is_closed_exactly_when_it_is_attained(symbol):
    for x, y in product(small_intervals(), repeat=2):
        program = f" {symbol} ".join(f"{brackets[0]}{a}, {b}{brackets[1]}" for a, b, brackets in (x, y))
        result = value(program)
        attained = {OPERATORS[symbol](s, t) for s in members(*x) for t in members(*y) if t or symbol != "/"}
        assert all(holds(result, z) for z in attained), program
        for lo, hi, lo_open, hi_open in result.pieces:
            for end, is_open in (fraction(lo), lo_open), (fraction(hi), hi_open):
                assert is_open == (end not in attained), program
                assert math.isinf(end) or min(abs(z - end) for z in attained) < 100 * NUDGE, program


def corrected(nearest, residual):
    """Round-to-nearest, moved one float toward the true value on the side that the residual shows."""
    lo = math.nextafter(nearest, -math.inf) if residual < 0 else nearest
    return lo, math.nextafter(nearest, math.inf) if residual > 0 else nearest


def two_sum_residual(a, b):
    s = a + b
    b_share = s - a
    return (a - (s - b_share)) + (b - b_share)


def fma(a, b, c):
    return float(Fraction(a) * Fraction(b) + Fraction(c))


MODERATE = st.floats(1e-100, 1e100) | st.floats(-1e100, -1e-100) | st.floats(1, 4)


@given(MODERATE, MODERATE)
def test_double_equals_classic_software_rounding(a, b):
    root = math.sqrt(abs(a))
    expected = {
        "{} + {}": corrected(a + b, two_sum_residual(a, b)),
        "{} - {}": corrected(a - b, two_sum_residual(a, -b)),
        "{} * {}": corrected(a * b, fma(a, b, -(a * b))),
        "{} / {}": corrected(a / b, fma(-(a / b), b, a) * math.copysign(1, b)),
        "sqrt(abs({}))": corrected(root, fma(-root, root, abs(a))),
    }
    for template, bounds in expected.items():
        result = value(template.format(a.hex(), b.hex()))
        assert (result.lo, result.hi) == bounds


DECIMALS = st.builds(
    "{}.{}e{}".format, st.integers(-999, 999), st.integers(0, 10**25), st.integers(-330, 310) | st.integers(-9, 6)
)


@pytest.mark.parametrize("precision", ["half", "float", "double", "long-double", "quad", "2", "200"])
@given(DECIMALS, DECIMALS, st.integers(1, 40))
def test_numbers_are_enclosed_from_their_text_and_printed_outward(precision, a, b, digits):
    p, x = precision_named(precision), value(a, precision=precision)
    assert holds(x, Fraction(a))
    assert x.hi <= p.above(x.lo)
    assert x.is_point or Fraction(a) not in (fraction(x.lo), fraction(x.hi))
    both = value(f"[{a}, {b}]", precision=precision)
    assert holds(both, Fraction(a)) and holds(both, Fraction(b))
    assert both.pieces == value(f"[{a} + 0, {b} + 0]", precision=precision).pieces
    assume(x.is_common)
    printed = last(a, precision=precision, digits=digits)
    assert Fraction(printed["lower"]) <= fraction(x.lo) and fraction(x.hi) <= Fraction(printed["upper"])


@given(st.floats(allow_nan=False, allow_infinity=False), st.integers(1, 20))
def test_numbers_look_like_c(x, digits):
    assert last(f"mid({x.hex()})", digits=digits)["text"] == f"{x + 0.0:.{digits}g}"


@pytest.mark.parametrize(
    ("precision", "largest", "least"),
    [
        ("half", "0x1.ffcp+15", "0x1p-24"),
        ("float", "0x1.fffffep+127", "0x1p-149"),
        ("double", "0x1.fffffffffffffp+1023", "0x1p-1074"),
        ("long-double", "0x1.fffffffffffffffep+16383", "0x1p-16445"),
        ("quad", "0x1.ffffffffffffffffffffffffffffp+16383", "0x1p-16494"),
        ("5", "0x1.fp+262143", "0x1p-262146"),
    ],
)
def test_each_format_has_its_exponent_range(precision, largest, least):
    assert last("1e99999999", precision=precision)["pieces"][0]["lo"] == largest
    assert last("1e-99999999", precision=precision)["pieces"][0]["hi"] == least
