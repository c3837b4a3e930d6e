"""A table of cases at two sizes, beside the same formula in a piped file."""

import random
import tempfile

from benchmarks.timing import IVCALC, once, race, ratio, row, with_memory

FORMULA = "4*pi^2*{}/{}^2"


def _readings(count: int) -> list[tuple[str, str]]:
    rng = random.Random(3)
    return [(f"{rng.uniform(0.5, 2):.3f}", f"{rng.uniform(1, 3):.2f}") for _ in range(count)]


def _workbooks() -> bool:
    import openpyxl

    seconds, agreed = {}, True
    for count in 1, 10_000, 100_000:
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for cells in [("L", "L_err", "T", "T_err"), *((float(a), 0.001, float(b), 0.01) for a, b in _readings(count))]:
            sheet.append(cells)
        with tempfile.TemporaryDirectory() as folder:
            book.save(path := f"{folder}/runs.xlsx")
            timed = race(2, ours=([*IVCALC, "--table", path, "-e", FORMULA.format("L", "T")], ""))["ours"]
        seconds[count], agreed = timed.seconds, agreed and timed.output.count("\n") == count + 1
    ratio("a workbook of 100,000 rows, against 10,000", seconds[100_000] - seconds[1], seconds[10_000] - seconds[1], 12)
    return agreed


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
    ratio("100,000 rows, against 10,000", seconds[100_000], seconds[10_000], 12)
    agreed &= _workbooks()
    return agreed and once(command, "L,T\n1,2\n").output.splitlines()[1].startswith("1,2,9.8696")
