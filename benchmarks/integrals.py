"""Integrals beside Arb's, at 53 bits. Most follow Fredrik Johansson's test integrals for Arb."""

import importlib.util
import time
from collections.abc import Callable
from typing import Any

from ivcalc import evaluate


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
]
SMOOTH = ["exp(-x^2), x, 0, 3", "1/(1 + x^4), x, 0, 10", "sqrt(1 + cos(x)^2), x, 0, 2*pi", "gamma(x), x, 1, 2"]


def _by_arb(f: Callable[[Any, bool], Any], a: str, b: str) -> tuple[Any, float]:
    from flint import acb, arb, ctx

    ctx.prec, start = 53, time.perf_counter()
    ball = acb.integral(f, int(a), arb.pi() if b == "pi" else int(b), eval_limit=2 * 10**6, depth_limit=200).real
    return ball, time.perf_counter() - start


def run() -> bool:
    print("Integrals at a tolerance of 1e-14: width and seconds, then Arb's")
    has_arb, agreed = importlib.util.find_spec("flint"), True
    evaluate("integral(sin(x), x, 0, 1)")
    for integrand, a, b, f in INTEGRALS:
        start = time.perf_counter()
        x = evaluate(f"integral({integrand}, x, {a}, {b})", tolerance=1e-14, time_limit=20)
        line = f"  {f'{integrand[:46]}, {a}, {b}':<56}{x.wid():9.1e} {time.perf_counter() - start:6.2f}"
        allowed = 1e-12 * x.mag()
        if f and has_arb:
            ball, seconds = _by_arb(f, a, b)
            width = 2 * float(ball.rad()) if ball.is_finite() else float("inf")
            line, allowed = f"{line}   {width:9.1e} {seconds:7.3f}", max(allowed, width)
            agreed &= not ball.is_finite() or not (ball < x.lo or ball > x.hi)
        print(f"{line:<96}{'met' if x.wid() <= allowed else 'MISSED'}", flush=True)
    print("Smooth integrals at the default tolerance")
    for arguments in SMOOTH:
        start = time.perf_counter()
        evaluate(f"integral({arguments})")
        print(f"  {arguments:<56}{time.perf_counter() - start:16.3f}")
    return agreed
