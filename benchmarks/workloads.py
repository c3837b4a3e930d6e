"""Seeded files of formulas, in a form that can be written out for ivcalc and for each peer."""

import random
from collections.abc import Iterator

HANDFUL = [
    "sqrt({}) * {} + {}",
    "exp({}) / ({} + {}) - log({})",
    "sin({}) * {} + sqrt({} * {}) - 2",
    "({} + {}) * ({} - {}) / sqrt({} + 1.5)",
    "log({} * {} + 1) - exp(sin({}) / {}) * 3",
]

# A template, and the decimal bounds of each of its intervals.
Formula = tuple[str, list[tuple[str, str]]]


def _filled(template: str, rng: random.Random) -> Formula:
    lows = [rng.uniform(0.5, 4) for _ in range(template.count("{}"))]
    return template, [(f"{lo:.4f}", f"{lo + rng.uniform(0.001, 0.5):.4f}") for lo in lows]


def _template(operations: int, rng: random.Random, positive: bool = False) -> str:
    """No operation leaves its domain, as the peers differ in what they do there."""
    if not operations:
        return "{}"
    op = rng.choice(["+", "*", "/", "sqrt", "exp"] + ["-", "log", "sin"] * (not positive))
    if op == "exp" and operations > 2:
        op = "sqrt"
    if op.isalpha():
        return f"{op}({_template(operations - 1, rng, op in ('sqrt', 'log'))})"
    left = rng.randrange(operations)
    return f"({_template(left, rng, positive)} {op} {_template(operations - 1 - left, rng, positive or op == '/')})"


def repeated(lines: int) -> Iterator[Formula]:
    rng = random.Random(1)
    return (_filled(rng.choice(HANDFUL), rng) for _ in range(lines))


def distinct(lines: int) -> Iterator[Formula]:
    rng, templates = random.Random(2), {}
    while len(templates) < lines:
        templates[_template(rng.randint(3, 8), rng)] = None
    return (_filled(template, rng) for template in templates)


def written(formulas: list[Formula], interval: str = "[{}, {}]", line: str = "{}\n") -> str:
    return "".join(line.format(text.format(*(interval.format(*ends) for ends in bounds))) for text, bounds in formulas)
