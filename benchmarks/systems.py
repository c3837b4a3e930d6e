"""Classic square systems, each with the number of its real solutions in the box."""

import time

from benchmarks.timing import row
from ivcalc import evaluate


def _system(equations: list[str], domain: str) -> str:
    unknowns = ", ".join(f"x{k}, {domain}" for k in range(1, len(equations) + 1))
    return f"roots({' and '.join(f'{each} == 0' for each in equations)}, {unknowns})"


def _x(k: int, n: int) -> str:
    return f"x{k}" if 1 <= k <= n else "0"


def _brown(n: int) -> list[str]:
    xs = [f"x{k}" for k in range(1, n + 1)]
    return [*(f"{x} + {' + '.join(xs)} - {n + 1}" for x in xs[:-1]), f"{'*'.join(xs)} - 1"]


def _broyden_banded(n: int) -> list[str]:
    def band(i: int) -> str:
        return " + ".join(f"x{j}*(1 + x{j})" for j in range(max(1, i - 5), min(n, i + 1) + 1) if j != i)

    return [f"x{i}*(2 + 5*x{i}^2) + 1 - ({band(i)})" for i in range(1, n + 1)]


def _broyden_tridiagonal(n: int) -> list[str]:
    return [f"(3 - 2*x{i})*x{i} - {_x(i - 1, n)} - 2*{_x(i + 1, n)} + 1" for i in range(1, n + 1)]


def _economics(n: int) -> list[str]:
    def products(k: int) -> str:
        return "".join(f" + x{i}*x{i + k}" for i in range(1, n - k))

    return [
        *(f"(x{k}{products(k)})*x{n} - {k}" for k in range(1, n)),
        " + ".join(f"x{k}" for k in range(1, n)) + " + 1",
    ]


def _katsura(n: int) -> list[str]:
    def u(k: int) -> str:
        return _x(abs(k) + 1, n)

    spread = range(1 - n, n)
    sums = [" + ".join(f"{u(i)}*{u(m - i)}" for i in spread if abs(m - i) < n) + f" - {u(m)}" for m in range(n - 1)]
    return [*sums, " + ".join(map(u, spread)) + " - 1"]


def _yamamura(n: int) -> list[str]:
    total = " + ".join(f"x{k}" for k in range(1, n + 1))
    return [f"2.5*x{i}^3 - 10.5*x{i}^2 + 11.8*x{i} + {total} - {i}" for i in range(1, n + 1)]


def _trigexp(n: int) -> list[str]:
    def ahead(i: int) -> str:
        return f"2*x{i + 1} + sin(x{i} - x{i + 1})*sin(x{i} + x{i + 1})"

    def behind(i: int) -> str:
        return f"-x{i - 1}*exp(x{i - 1} - x{i})"

    inner = [f"{behind(i)} + x{i}*(4 + 3*x{i}^2) + {ahead(i)} - 8" for i in range(2, n)]
    return [f"3*x1^3 + {ahead(1)} - 5", *inner, f"{behind(n)} + 4*x{n} - 3"]


_CAPRASSE = [
    "x2^2*x3 + 2*x1*x2*x4 - 2*x1 - x3",
    "-x1^3*x3 + 4*x1*x2^2*x3 + 4*x1^2*x2*x4 + 2*x2^3*x4 + 4*x1^2 - 10*x2^2 + 4*x1*x3 - 10*x2*x4 + 2",
    "2*x2*x3*x4 + x1*x4^2 - x1 - 2*x3",
    "-x1*x3^3 + 4*x2*x3^2*x4 + 4*x1*x3*x4^2 + 2*x2*x4^3 + 4*x1*x3 + 4*x3^2 - 10*x2*x4 - 10*x4^2 + 2",
]
_BELLIDO = [
    "(x1 - 6)^2 + x2^2 + x3^2 - 104",
    "x4^2 + (x5 - 6)^2 + x6^2 - 104",
    "x7^2 + (x8 - 12)^2 + (x9 - 6)^2 - 80",
    "x1*(x4 - 6) + x5*(x2 - 6) + x3*x6 - 52",
    "x1*(x7 - 6) + x8*(x2 - 12) + x9*(x3 - 6) + 64",
    "x4*x7 + x8*(x5 - 12) + x9*(x6 - 6) - 6*x5 + 32",
    "2*x2 + 2*x3 - 2*x6 - x4 - x5 - x7 - x9 + 18",
    "x1 + x2 + 2*x3 + 2*x4 + 2*x6 - 2*x7 + x8 - x9 - 38",
    "x1 + x3 + x5 - x6 + 2*x7 - 2*x8 - 2*x4 + 8",
]
_ROBOT_ARM = [
    "sin(x2)*cos(x5)*sin(x6) - sin(x3)*cos(x5)*sin(x6) - sin(x4)*cos(x5)*sin(x6)"
    " + cos(x2)*cos(x6) + cos(x3)*cos(x6) + cos(x4)*cos(x6) - 0.4077",
    "cos(x1)*cos(x2)*sin(x5) + cos(x1)*cos(x3)*sin(x5) + cos(x1)*cos(x4)*sin(x5) + sin(x1)*cos(x5) - 1.9115",
    "sin(x2)*sin(x5) + sin(x3)*sin(x5) + sin(x4)*sin(x5) - 1.9791",
    "3*cos(x1)*cos(x2) + 2*cos(x1)*cos(x3) + cos(x1)*cos(x4) - 4.0616",
    "3*sin(x1)*cos(x2) + 2*sin(x1)*cos(x3) + sin(x1)*cos(x4) - 1.7172",
    "3*sin(x2) + 2*sin(x3) + sin(x4) - 3.9701",
]
_WIDE = "[-1e8, 1e8]"
SYSTEMS = {
    "Brown, 5 unknowns": (_system(_brown(5), _WIDE), 3),
    "Brown, 8": (_system(_brown(8), _WIDE), 2),
    "Broyden banded, 10": (_system(_broyden_banded(10), "[-100, 100]"), 1),
    "Broyden tridiagonal, 10": (_system(_broyden_tridiagonal(10), "[-100, 100]"), 2),
    "economics, 6": (_system(_economics(6), _WIDE), 4),
    "economics, 7": (_system(_economics(7), _WIDE), 8),
    "Katsura, 5": (_system(_katsura(5), "[-10, 10]"), 12),
    "Katsura, 6": (_system(_katsura(6), "[-10, 10]"), 16),
    "Yamamura, 8": (_system(_yamamura(8), _WIDE), 7),
    "Trigexp, 10": (_system(_trigexp(10), "[-100, 100]"), 1),
    "Caprasse, 4": (_system(_CAPRASSE, "[-10, 10]"), 18),
    "Bellido, 9": (_system(_BELLIDO, _WIDE), 8),
    "robot arm, 6": (_system(_ROBOT_ARM, "[0, 2*pi]"), 16),
}


def run() -> bool:
    print("Systems of equations, at a limit of 20 s")
    agreed = True
    for title, (program, count) in SYSTEMS.items():
        start = time.perf_counter()
        statuses = [status for _, status in evaluate(program, time_limit=20)]
        seconds, proved = time.perf_counter() - start, statuses.count("unique")
        row(title, f"{proved} of {count} proved in {seconds:.2f} s", "all", statuses == ["unique"] * count)
        agreed &= proved == count or len(statuses) > proved
    return agreed
