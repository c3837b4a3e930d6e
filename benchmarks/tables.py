"""A table of cases at two sizes, beside the same formula in a piped file."""

import random

from benchmarks.timing import IVCALC, once, race, row, with_memory

FORMULA = "4*pi^2*{}/{}^2"


def _readings(count: int) -> list[tuple[str, str]]:
    rng = random.Random(3)
    return [(f"{rng.uniform(0.5, 2):.3f}", f"{rng.uniform(1, 3):.2f}") for _ in range(count)]


def run() -> bool:
    print("A table of cases, start-up left out")
    start_up, seconds, megabytes, agreed = race(3, none=(IVCALC, ""))["none"].seconds, {}, {}, True
    command = [*IVCALC, "--table", "-", "-e", f"g = {FORMULA.format('L', 'T')}"]
    for count in 10_000, 100_000:
        readings = _readings(count)
        table = "L,L_err,T,T_err\n" + "".join(f"{length},0.001,{period},0.01\n" for length, period in readings)
        piped = "".join(
            FORMULA.format(f"({length} ± 0.001)", f"({period} ± 0.01)") + "\n" for length, period in readings
        )
        times = race(2, table=(command, table), piped=(IVCALC, piped))
        ours, theirs = (times[name].seconds - start_up for name in ("table", "piped"))
        seconds[count], megabytes[count] = ours, with_memory(command, table)[1]
        figure = f"{ours / theirs:.2f}x ({ours:.2f} s, {theirs:.2f} s), {megabytes[count]:.0f} MB"
        row(f"{count:,} rows, against piped lines", figure, "<= 2x", ours <= 2 * theirs)
        agreed &= times["table"].output.count("\n") == count + 1
    ratio = seconds[100_000] / seconds[10_000]
    row("100,000 rows, against 10,000", f"{ratio:.1f}x", "about 10x", ratio <= 12)
    return agreed and once(command, "L,T\n1,2\n").output.splitlines()[1].startswith("1,2,9.8696")
