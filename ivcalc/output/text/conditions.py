"""Solution sets, roots and the solutions of a system."""

from collections.abc import Sequence
from itertools import combinations, pairwise

from gmpy2 import is_finite, mpfr, mpq

from ivcalc.core.realset import RealSet, closed_interval
from ivcalc.core.text import DOWN, UP, decimal, exact_value
from ivcalc.output.safe import safe
from ivcalc.output.text import as_text
from ivcalc.output.text.values import quantity
from ivcalc.runtime.calls.conditions.roots import RootList, SolutionList
from ivcalc.runtime.calls.conditions.solve import SafeSet, SolutionSet
from ivcalc.runtime.state.describe import set_text
from ivcalc.runtime.state.settings import Settings

as_text.of(SolutionSet, SafeSet)(quantity)


def _printed(x: mpfr, digits: int, direction: str) -> mpq | mpfr:
    return exact_value(decimal(x, digits, direction)) if is_finite(x) else x


def _is_below(a: RealSet, b: RealSet, digits: int) -> bool:
    return a.hi < b.lo and _printed(a.hi, digits, UP) < _printed(b.lo, digits, DOWN)


def _apart(pairs: Sequence[tuple[Sequence[RealSet], Sequence[RealSet]]], settings: Settings) -> Settings:
    """The settings, with enough digits that boxes which do not meet do not seem to."""
    digits = settings.shown_digits
    for first, second in pairs if settings.format != "hex" else ():
        sides = [(a, b) for x, y in zip(first, second, strict=True) for a, b in ((x, y), (y, x)) if a.hi < b.lo]
        while sides and not any(_is_below(a, b, digits) for a, b in sides):
            digits += 1 + digits // 20
    return settings._replace(digits=digits)


def root_boxes(result: RootList, settings: Settings) -> list[str]:
    boxes = [[closed_interval(root.lo, root.hi)] for root in result.boxes]
    settings = _apart(list(pairwise(boxes)), settings)
    return [set_text(x, settings) for [x] in boxes]


def solution_boxes(result: SolutionList, settings: Settings) -> list[list[str]]:
    boxes = [solution.box for solution in result.solutions]
    settings = _apart(list(combinations(boxes, 2) if len(boxes) < 200 else pairwise(boxes)), settings)
    return [[f"{name} = {set_text(x, settings)}" for name, x in zip(result.names, box, strict=True)] for box in boxes]


@as_text.of(RootList)
def _roots(result: RootList, settings: Settings) -> str:
    texts = zip(root_boxes(result, settings), result.boxes, strict=True)
    return "; ".join(f"{text} {root.status}" for text, root in texts) or "no roots"


@as_text.of(SolutionList)
def _solutions(result: SolutionList, settings: Settings) -> str:
    texts = zip(solution_boxes(result, settings), result.solutions, strict=True)
    return safe("; ".join(f"{', '.join(sides)} {solution.status}" for sides, solution in texts)) or "no solutions"
