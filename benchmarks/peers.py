"""ivcalc beside Sollya, mpmath.iv and Qalculate, on the same work in the same run."""

import importlib.util
import os
import re
import shutil
import sys
import threading
import timeit

from benchmarks import workloads
from benchmarks.timing import IVCALC, once, race, ratio, row, with_memory
from ivcalc import Interval

LINES = 20_000
MANY_LINES = 1_000_000
_MPMATH_PRELUDE = "from mpmath import iv\nI, sqrt, exp, log, sin = iv.mpf, iv.sqrt, iv.exp, iv.log, iv.sin\n"


def _bounds(output: str) -> list[list[float]]:
    return [[float(end) for end in re.split("[,;]", line.strip("[] "))] for line in output.splitlines()]


def _agree(ours: str, theirs: str) -> bool:
    """The peers round in their own ways, so the ends need only be near."""
    mine, other = _bounds(ours), _bounds(theirs)
    return len(mine) == len(other) == LINES and all(
        abs(a - b) <= 1e-9 * max(1, abs(x[0]), abs(x[-1]))
        for x, y in zip(mine, other, strict=True)
        for a, b in ((x[0], y[0]), (x[-1], y[-1]))
    )


def _file(title: str, formulas: list[workloads.Formula], targets: dict[str, float]) -> bool:
    lines = workloads.written(formulas)
    for_sollya = "prec = 53!;\n" + workloads.written(formulas, "[{};{}]", "{};\n") + "quit;\n"
    for_mpmath = _MPMATH_PRELUDE + workloads.written(formulas, "I(['{}','{}'])", "print({})\n")
    peers = {
        "Sollya": shutil.which("sollya") and (["sollya"], for_sollya),
        "mpmath": importlib.util.find_spec("mpmath") and ([sys.executable, "-"], for_mpmath),
    }
    for name in (name for name in targets if not peers[name]):
        print(f"  {name} is not there, so it is skipped")
    times = race(5, ours=(IVCALC, lines), **{name: peers[name] for name in targets if peers[name]})
    ours, agreed = times.pop("ours"), True
    for name, theirs in times.items():
        ratio(f"{title}, against {name}", ours.seconds, theirs.seconds, targets[name])
        if not _agree(ours.output, theirs.output):
            print(f"  the answers of ivcalc and {name} DISAGREE")
            agreed = False
    return agreed


def _start_up() -> None:
    """A panel is drawn where the output is a terminal, which a thread keeps empty."""
    screen, terminal = os.openpty()
    threading.Thread(target=lambda: all(iter(lambda: os.read(screen, 1 << 16), b"")), daemon=True).start()
    plain, with_units = [*IVCALC, "-e", "sqrt([2,3])"], "(25 ± 0.1) mm + 1 in to cm"
    times = race(
        60,
        bare=([sys.executable, "-c", "import gmpy2"], ""),
        plain=(plain, ""),
        panel=(plain, "", terminal),
        units=([*IVCALC, "-e", with_units], ""),
        **({"qalc": (["qalc", "-t", with_units], "")} if shutil.which("qalc") else {}),
    )
    for title, ours, theirs, most in (
        ("one-liner, against import gmpy2", "plain", "bare", 1.15),
        ("panel, against plain", "panel", "plain", None),
        ("one-liner with units, against plain", "units", "plain", 1.25),
        ("one-liner with units, against qalc", "units", "qalc", None),
    ):
        if theirs in times:
            ratio(title, times[ours].seconds, times[theirs].seconds, most)


def _operations() -> bool:
    from mpmath import iv

    ours = {"x": Interval("[1.1, 2.3]"), "y": Interval("[0.7, 1.9]")}
    theirs = {"x": iv.mpf(["1.1", "2.3"]), "y": iv.mpf(["0.7", "1.9"]), "iv": iv}
    calls = [(f"x {op} y",) * 2 for op in "+*/"] + [(f"x.{f}()", f"iv.{f}(x)") for f in ("sqrt", "exp", "sin")]
    agreed = True
    for pair in calls:
        sides = list(zip(pair, (ours, theirs), strict=True))
        a, b = (min(timeit.repeat(code, globals=names, number=5000, repeat=7)) / 5e-3 for code, names in sides)
        row(f"Interval {pair[0]}, against mpmath.iv", f"{a / b:.2f}x ({a:.2f} us, {b:.2f} us)", "<= 1x", a <= b)
        mine, other = (eval(code, names) for code, names in sides)
        if abs(mine.inf() - float(other.a)) + abs(mine.sup() - float(other.b)) > 1e-14:
            print("  the answers DISAGREE")
            agreed = False
    return agreed


def _long_files() -> None:
    start_up = once(IVCALC).seconds
    formulas = workloads.written(list(workloads.repeated(LINES)))
    for title, first, body in ("formulas", "", formulas), ("x += 1", "x = 0\n", "x += 1\n" * LINES):
        short = race(3, short=(IVCALC, first + body))["short"]
        long, megabytes = with_memory(IVCALC, first + body * (MANY_LINES // LINES))
        few, many = (short.seconds - start_up) / LINES * 1e6, (long.seconds - start_up) / MANY_LINES * 1e6
        figure = f"{many / few:.2f}x ({many:.1f} us, {few:.1f} us a line)"
        row(f"1,000,000 lines of {title}, against 20,000", figure, "about 1x", many <= 1.2 * few)
        row("  peak memory", f"{megabytes:.0f} MB", "< 60 MB", megabytes < 60)


def run() -> bool:
    print("Time as a ratio to a peer: less is better")
    agreed = _file("20,000 lines, 5 formulas", list(workloads.repeated(LINES)), {"Sollya": 0.25, "mpmath": 0.5})
    agreed &= _file("20,000 formulas", list(workloads.distinct(LINES)), {"Sollya": 1})
    _start_up()
    if importlib.util.find_spec("mpmath"):
        agreed &= _operations()
    _long_files()
    return agreed
