"""What each method gains, and what it costs."""

import time

from ivcalc import Interval, evaluate

# Hartmann's function of six variables: for each of its four wells, the depth, the steepness and the place.
_WELLS = [
    (1.0, (10, 3, 17, 3.5, 1.7, 8), (0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886)),
    (1.2, (0.05, 10, 17, 0.1, 8, 14), (0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991)),
    (3.0, (3, 3.5, 1.7, 10, 17, 8), (0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665)),
    (3.2, (17, 8, 0.05, 10, 0.1, 14), (0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381)),
]
_HARTMANN = " ".join(
    f"- {depth}*exp(-({' + '.join(f'{steepness[k]}*(x{k} - {place[k]})^2' for k in range(6))}))"
    for depth, steepness, place in _WELLS
)
PROBLEMS = {
    "parabola": ("x = [4,6]", "x*(10 - x)"),
    "parallel resistors": ("a = 100 ± 5%; b = 300 ± 5%", "a*b/(a + b)"),
    "thin lens": ("f = 50 ± 0.5; u = 200 ± 10", "u*f/(u - f)"),
    "slider crank": ("r = 40 ± 0.1; l = 120 ± 0.2; t = [0,pi]", "r*cos(t) + sqrt(l^2 - (r*sin(t))^2)"),
    "projectile": ("v = 20 ± 1; t = [30°,60°]", "v*cos(t) * 2*v*sin(t)/9.81"),
    "damped wave": ("t = [0,10]; k = 0.3 ± 0.05", "exp(-k*t)*cos(3*t) + t/20"),
    "bridge circuit": ("a = 350 ± 1%; b = 350 ± 1%; c = 350 ± 1%; d = 352 ± 1%", "(a*d - b*c)/((a + b)*(c + d))"),
    "six-hump camel": ("x = [-2,2]; y = [-1,1]", "(4 - 2.1*x^2 + x^4/3)*x^2 + x*y + (4*y^2 - 4)*y^2"),
    "eight ripples": ("f(x) = x*sin(x)", " + ".join(["f([0,10])"] * 8)),
    "hartman6": ("; ".join(f"x{k} = [0,1]" for k in range(6)), _HARTMANN),
    "a ridge of maxima": ("x = [1,2]; y = [1,2]", "x*y/(x^2 + y^2)"),
}
SEARCH = {"tolerance": 1e-6, "time_limit": 4}


def _timed(program: str, method: str = "interval") -> tuple[Interval, float]:
    start = time.perf_counter()
    return evaluate(program, method=method, **SEARCH), time.perf_counter() - start


def run() -> bool:
    print("Width (and milliseconds) by each method, at a tolerance of 1e-6 and a limit of 4 s")
    print(f"  {'':<20}{'interval':>22}{'affine':>22}{'range':>22}")
    evaluate("1")
    nested = True
    for title, (inputs, expression) in PROBLEMS.items():
        runs = [_timed(f"{inputs}; {expression}", method) for method in ("interval", "affine", "range")]
        cells = (f"{float(x.wid()):.6g} ({seconds * 1e3:.1f})" for x, seconds in runs)
        print(f"  {title:<20}" + "".join(f"{cell:>22}" for cell in cells), flush=True)
        (plain, _), (affine, _), (true, _) = runs
        nested &= true.subset(affine) and affine.subset(plain)
    return nested
