"""Tolerances as people write them, what only looks like them, and the advice for the rest."""

import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import command_line, exact_pieces, holds, last, results, run, value

PREFIXES = {"p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "k": 3, "M": 6, "G": 9}
THOUSANDTHS = st.integers(1, 10**6).map(lambda n: f"{n // 1000}.{n % 1000:03}")
DEVIATIONS = st.just("0") | st.builds("{}{}".format, st.sampled_from("+-−"), THOUSANDTHS)


def assert_is(text, lo, hi):
    assert exact_pieces(text) == [(lo, hi)]
    for precision in "half", "double":
        assert holds(value(text, precision=precision), lo) and holds(value(text, precision=precision), hi)


@given(THOUSANDTHS, DEVIATIONS, DEVIATIONS, st.sampled_from(["", " "]))
def test_a_size_with_two_deviations(size, a, b, space):
    assert_is(f"{size}{space}({a}/{b})", *sorted(Fraction(size) + Fraction(d.replace("−", "-")) for d in (a, b)))


@given(THOUSANDTHS, st.integers(0, 999), st.integers(-30, 30))
def test_the_last_digits_and_a_shared_exponent(centre, count, exponent):
    ends = [(Fraction(centre) + Fraction(sign * count, 1000)) * Fraction(10) ** exponent for sign in (-1, 1)]
    assert_is(f"{centre}({count})e{exponent}", *ends)
    assert_is(f"({centre} ± 0.{count:03})e{exponent}", *ends)


@given(THOUSANDTHS, st.sampled_from(sorted(PREFIXES)), st.integers(0, 500), st.sampled_from(["%", "ppm"]))
def test_prefixes_and_relative_radii(number, prefix, parts, unit):
    size, share = Fraction(number) * Fraction(10) ** PREFIXES[prefix], Fraction(parts, 100 if unit == "%" else 10**6)
    assert_is(f"{number}{prefix} ± {parts}{unit}", size * (1 - share), size * (1 + share))


ENDS = st.sampled_from(["0", "0.1", "0.2", "1/3", "0.5", "1", "2", "pi", "sqrt(2)", "0.1 + 0.2"])
SETS = st.builds("{}{}, {}{}".format, st.sampled_from("[("), ENDS, ENDS, st.sampled_from("])"))


@pytest.mark.parametrize("precision", ["half", "double"])
@given(SETS, st.lists(SETS | ENDS, min_size=1, max_size=3), st.data())
def test_a_difference_loses_no_member(precision, whole, parts, data):
    taken = " | ".join(f"({part})" for part in parts)
    found, [kept, removed] = (
        value(f"{whole} \\ ({taken})", precision=precision),
        (value(x, precision=300) for x in (whole, taken)),
    )
    for lo, hi, _, _ in (*kept.pieces, *removed.pieces):
        for end in lo, hi:
            step = data.draw(st.sampled_from([-1, 1])) * Fraction(1, 2 ** data.draw(st.integers(1, 200)))
            x = Fraction(*map(int, end.as_integer_ratio())) + step
            assert holds(found, x) or holds(removed, x) or not holds(kept, x)


@pytest.mark.parametrize(
    ("program", "text"),
    [
        ("[0,1] \\ [0.1,0.2]", "[0, 0.1) ∪ (0.2, 1]"),
        ("complement({1, 2})", "(-inf, 1) ∪ (1, 2) ∪ (2, inf)"),
        ("mod([7.1, 7.2], -2)", "[-0.9, -0.8]"),
        ("clamp([-1, 0.7], 0.1, 0.5) + mean(0.1, 0.2, [0.3, 0.6])", "[0.3, 0.8]"),
        ("hypot(1, 2, 2)", "[3, 3]"),
        ("x = [0.1, 0.3]; 0.1 <= x < 0.4 <= 0.4", "true"),
        ("sum(a, b) = a - b; mod = 2; if(a) = a; if(sum(5, mod))", "[3, 3]"),
        ('print("gap:", 0.3 ± 0.1, 1 < 2)', "gap: [0.2, 0.4] true"),
        ("x = 25 (+0.1/-0.05); x - 25 == [-0.05, 0.1]", "true"),
    ],
)
def test_exact_results(program, text):
    assert last(program, exact="on")["text"] == text


@pytest.mark.parametrize(
    ("written", "worth", "meant"),
    [
        ("25 +0.1/-0.05", "23", "[24.95, 25.1]"),
        ("25 +0.1 -0.05", "25.05", "[24.95, 25.1]"),
        ("25 -0.007/-0.020", "25.35", "[24.98, 24.993]"),
        ("25 +0.021/0", "∅", "[25, 25.021]"),
        ("0.20+-0.01", "0.19", "[0.19, 0.21]"),
        ("[24.98-25.02]", "-0.04", "[24.98, 25.02]"),
        ("[-2 -1]", "-3", "[-2, -1]"),
        ("10–20", "-10", "[10, 20]"),
        ("8^1/3", "8/3", "8^(1/3)"),
        ("10\\2", "10", "5"),
        ("30 ± 0.5°", "30 ± (0.5*deg)", "[29.5, 30.5]*deg"),
    ],
)
def test_a_lookalike_keeps_its_value_and_shows_what_was_meant(written, worth, meant):
    result = last(written, digits=12, exact="on")
    assert result["text"] == last(worth, digits=12, exact="on")["text"]
    [fix] = [found[1] for warning in result["warnings"] if (found := re.search(r"write (.*?)(, or .*)?$", warning))]
    assert last(fix, digits=12, exact="on")["text"] == last(meant, digits=12, exact="on")["text"]


@pytest.mark.parametrize(
    "formula",
    [
        *["1 + 1/2", "1+1/2", "3 - 1/-2", "10 + 2 - 1", "10 +2 +3", "2*-3", "1 + -x", "x -1 +2", "[x-1]", "[5 - 3]"],
        *["[1-x, 1+x]", "x^2/2", "x^1 / 3", "sin(30° ± 0.5°)", "sin(x ± 1°)", "[0, 90°]", "1e-3+1e-4", "[0,4] \\ 2"],
        *["[[0,1], 3]", "100 - 1/3", "9.81(2)", "1 -1/2 +1/3", "2024-12-21"],
    ],
)
def test_an_ordinary_formula_is_quiet(formula):
    assert last(f"x = 2; {formula}")["warnings"] == []


@pytest.mark.parametrize(
    ("written", "fix", "meant"),
    [
        ("[-0.05 0.1]", "[-0.05, 0.1]", "0 (+0.1/-0.05)"),
        ("25 [+0.1,-0.05]", "25 (+0.1/-0.05)", "[24.95, 25.1]"),
        ("25 (0.1/0.05)", "25 (+0.1/-0.05)", "[24.95, 25.1]"),
        ("25 ± 0.1/-0.05", "25 (+0.1/-0.05)", "[24.95, 25.1]"),
        ("-40 (+2/-1)", "[-41, -38]", "-40 + [-1, 2]"),
        ("1/2 (+0.005/0)", "(2 (+0.005/0))", "[2, 2.005]"),
        ("981(2)", "981 ± 2", "[979, 983]"),
        ("4.7 k", "4.7k", "4700"),
        ("4k7", "4.7k", "4700"),
        ("k = 2; 4.7k", "4.7*k", "9.4"),
        ("(4.7 ± 0.1)k", "(4.7 ± 0.1)e3", "[4600, 4800]"),
        ("100 +- 5%", "100 ± 5%", "[95, 105]"),
        ("1.5 x 10^3", "1.5 * 10^3", "1500"),
        ("7 % 3", "mod(7, 3)", "1"),
        ("2 * 10 ± 0.5", "2 * (10 ± 0.5)", "[19, 21]"),
    ],
)
def test_advice_is_right_when_followed(written, fix, meant):
    assert fix in last(written)["message"]
    assert [each["text"] for each in results(f"k = 2; {fix} == {meant}" if "*k" in fix else f"({fix}) == {meant}")] == [
        "true"
    ]


def test_an_unknown_function_is_named_before_its_argument():
    assert "unknown function 'sqtr'" in last("sqtr(oops)")["message"]


def test_an_equation_at_the_prompt_points_to_calls_that_run():
    calls = re.findall(r"(?:roots|solve)\(.*?, x\)", last("x^2 = 4")["message"])
    assert [last(call)["text"] for call in calls] == ["[-2, -2] unique; [2, 2] unique", "[-2, -2] ∪ [2, 2]"]


def test_advice_on_the_command_line():
    assert 'ivcalc -e "1+2"' in command_line("1+2").stderr
    done = command_line("--float", "--double", "-e", ":precision")
    assert done.stdout == "double\n" and "the last one wins: double" in done.stderr


@pytest.mark.parametrize("encoding", ["shift_jis", "gbk"])
def test_an_encoding_that_is_not_read_is_named(encoding):
    done = run(stdin="寸法 = 25 ± 0.1\n".encode(encoding))
    assert done.returncode == 1 and "save it as UTF-8" in done.stderr
