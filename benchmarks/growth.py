"""Ten times the work should take about ten times as long."""

from benchmarks.timing import IVCALC, race, row


def _budget(count: int) -> str:
    names = [f"p{k}" for k in range(count)]
    return "".join(f"{name} = {k} ± 0.{k % 9 + 1}\n" for k, name in enumerate(names)) + f"budget({' + '.join(names)})"


HENON = "x = 0 ± 1e-5; y = 0 ± 1e-5\n:repeat {} t = 1 - 1.05*x^2 + y; y = 0.3*x; x = t\naffine(x)\n"
PROGRAMS = {
    "affine steps of the Hénon map": (500, HENON.format),
    "terms of a flat sum": (10_000, lambda n: " + ".join(["0.1"] * n)),
    "asserts in a loop": (4_000, "x = 0\n:repeat {} x += 0.1; assert x > 0".format),
    "terms of a call of sum": (100_000, "sum(1/k^2, k, 1, {})".format),
    "inputs of a budget": (100, _budget),
    "printed affine steps": (500, ":method affine\nx = [0,1]\n:repeat {} x = x/2 + 1; x".format),
}


def run() -> bool:
    print("Growth of the time with the work, start-up left out")
    for title, (size, program) in PROGRAMS.items():
        times = race(3, none=(IVCALC, ""), small=(IVCALC, program(size)), large=(IVCALC, program(10 * size)))
        small, large = (times[name].seconds - times["none"].seconds for name in ("small", "large"))
        figure = f"{large / small:.1f}x ({large:.2f} s, {small:.2f} s)"
        row(f"{10 * size:,} {title}, against {size:,}", figure, "<= 15x", large <= 15 * small)
    return True
