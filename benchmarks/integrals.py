"""Integrals beside Arb's, at 53 bits. Most follow Fredrik Johansson's test integrals for Arb."""

import importlib.util
import warnings
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

from benchmarks.timing import best, row
from ivcalc import IvcalcWarning, evaluate

TOLERANCE = 1e-12


def _polynomial(x: Any) -> Any:
    return x**4 + 10 * x**3 + 19 * x**2 - 6 * x - 6


def _spikes(x: Any) -> Any:
    return (10 * x - 2).sech() ** 2 + (100 * x - 40).sech() ** 4 + (1000 * x - 600).sech() ** 6


def _sawtooth(x: Any, analytic: bool) -> Any:
    return x - x.real_floor(analytic=analytic)


# The integrand, its ends, and the integrand for Arb, which is told whether it must check for analyticity.
# Arb takes no infinite end.
INTEGRALS: list[tuple[str, str, str, Callable[[Any, bool], Any] | None]] = [
    ("1/(1 + x^2)", "0", "1", lambda x, a: 1 / (1 + x * x)),
    ("x*sin(x)/(1 + cos(x)^2)", "0", "pi", lambda x, a: x * x.sin() / (1 + x.cos() ** 2)),
    ("gamma(x)", "1", "10", lambda x, a: x.gamma()),
    ("sech(10*x - 2)^2 + sech(100*x - 40)^4 + sech(1000*x - 600)^6", "0", "1", lambda x, a: _spikes(x)),
    ("1/(x^2 + 2^-26)", "-1", "1", lambda x, a: 1 / (x * x + 2.0**-26)),
    ("exp(-x)*erf(35*x + 1.5)", "-1", "1", lambda x, a: (-x).exp() * (35 * x + 1.5).erf()),
    ("sin(x)", "0", "100", lambda x, a: x.sin()),
    ("sin(x^2)", "0", "100", lambda x, a: (x * x).sin()),
    ("exp(-x^2)", "0", "3", lambda x, a: (-x * x).exp()),
    ("sqrt(1 + cos(x)^2)", "0", "6", lambda x, a: (1 + x.cos() ** 2).sqrt(analytic=a)),
    ("besselj(0, x)", "0", "30", lambda x, a: x.bessel_j(0)),
    ("sin(x + exp(x))", "0", "8", lambda x, a: (x + x.exp()).sin()),
    (
        "abs(x^4 + 10*x^3 + 19*x^2 - 6*x - 6)*exp(x)",
        "0",
        "1",
        lambda x, a: _polynomial(x).real_abs(analytic=a) * x.exp(),
    ),
    ("ceil(x)", "0", "100", lambda x, a: x.real_ceil(analytic=a)),
    (
        "(x - floor(x) - 0.5)*max(sin(x), cos(x))",
        "0",
        "10",
        lambda x, a: (_sawtooth(x, a) - 0.5) * x.sin().real_max(x.cos(), analytic=a),
    ),
    ("(exp(x) - floor(exp(x)))*sin(x + exp(x))", "0", "8", lambda x, a: _sawtooth(x.exp(), a) * (x + x.exp()).sin()),
    ("sqrt(1 - x^2)", "0", "1", lambda x, a: (1 - x * x).sqrt(analytic=a)),
    ("sin(x)/x", "0", "1", lambda x, a: x.sin() / x),
    ("cos(x)/sqrt(x)", "0", "1", lambda x, a: x.cos() / x.sqrt(analytic=a)),
    ("log(x)/(1 + x)", "0", "1", lambda x, a: x.log(analytic=a) / (1 + x)),
    ("sech(x)^3", "0", "inf", None),
    ("exp(-x^2)*cos(x)", "0", "inf", None),
    ("sin(x)/x", "0", "inf", None),
]
# So many come first that are smooth.
SMOOTH = 12


def _by_arb(f: Callable[[Any, bool], Any], a: str, b: str) -> Any:
    from flint import acb, arb, ctx

    ctx.prec, end = 53, arb.pi() if b == "pi" else int(b)
    return acb.integral(
        f, int(a), end, rel_tol=TOLERANCE, abs_tol=TOLERANCE, eval_limit=2 * 10**6, depth_limit=200
    ).real


def run() -> bool:
    print(f"Integrals at a tolerance of {TOLERANCE}: width and seconds, then Arb's")
    warnings.simplefilter("ignore", IvcalcWarning)
    has_arb, agreed, ratios, slowest = importlib.util.find_spec("flint"), True, list[float](), 0.0
    for index, (integrand, a, b, f) in enumerate(INTEGRALS):
        rounds, program = 3 if index < SMOOTH else 1, f"integral({integrand}, x, {a}, {b})"
        x, seconds = best(rounds, partial(evaluate, program, tolerance=TOLERANCE, time_limit=20))
        line, slowest = (
            f"  {f'{integrand[:46]}, {a}, {b}':<56}{x.wid():9.1e} {seconds:7.3f}",
            max(slowest, seconds * (index < SMOOTH)),
        )
        if f and has_arb:
            ball, arbs = best(rounds, partial(_by_arb, f, a, b))
            line += f"   {2 * float(ball.rad()) if ball.is_finite() else float('inf'):9.1e} {arbs:8.4f}"
            agreed &= not ball.is_finite() or not (ball < x.lo or ball > x.hi)
            ratios += [seconds / arbs] * (index < SMOOTH)
        print(line, flush=True)
    row(f"the slowest of the {SMOOTH} smooth ones", f"{slowest:.2f} s", "< 1 s", slowest < 1)
    if ratios:
        row("their median, against Arb", f"{median(ratios):.1f}x", "<= 20x", median(ratios) <= 20)
    return agreed
