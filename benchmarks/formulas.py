"""Times a file of cases, in the format of `tests/cases`: those that claim `covers` or `solves`."""

import json
from fractions import Fraction
from pathlib import Path
from typing import Any

from benchmarks.timing import IVCALC, once, row


def _covers(result: dict[str, Any], lo: str, hi: str, _: str = "", most: str = "inf") -> tuple[str, bool, bool]:
    lower, upper = (float(end) if "inf" in end else Fraction(end) for end in (result["lower"], result["upper"]))
    is_narrow, figure = upper - lower <= float(most), f"width {float(upper - lower):.7g}"
    if "roundoff" in result:
        figure = f"bound {float(upper):.4g}, seen {float(result['roundoff']['seen']):.4g}"
    return figure, lower <= Fraction(lo) and Fraction(hi) <= upper, is_narrow


def _solves(result: dict[str, Any], *points: str) -> tuple[str, bool, bool]:
    def holds(solution: dict[str, Any], point: str) -> bool:
        sides = zip(solution["box"].values(), point.partition(":")[0].split(","), strict=True)
        return all(float.fromhex(lo) <= float(x) <= float.fromhex(hi) for (lo, hi), x in sides)

    found = result["solutions"]
    proved = sum(solution["status"] == "unique" for solution in found)
    is_complete = all(any(holds(solution, point) for solution in found) for point in points)
    return f"{proved} of {len(points)} proved", is_complete, proved == len(found) == len(points)


def run(path: Path) -> bool:
    print(f"{path.name}, start-up included")
    flags, title, are_held = list[str](), "", list[bool]()
    for line in path.read_text(encoding="utf-8").splitlines():
        program, _, claim = line.partition(" ==> ")
        form, *words = claim.partition(" !")[0].split() or [""]
        if line.startswith("@"):
            flags = line.split()[1:]
        elif line.startswith("#"):
            title = line[1:].strip()
        elif judge := {"covers": _covers, "solves": _solves}.get(form):
            timed = once([*IVCALC, "--format", "json", *flags], program.replace("\\n", "\n"))
            figure, is_held, is_sharp = judge(json.loads(timed.output.splitlines()[-1]), *words)
            row(title[:46], f"{figure}, {timed.seconds:.2f} s", "its claim", is_held and is_sharp)
            are_held.append(is_held)
    return all(are_held)
