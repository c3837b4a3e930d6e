"""An affine form in decimals, by input. What the decimals lose goes into the rest, so the text still encloses."""

from collections import Counter
from typing import NamedTuple

from gmpy2 import mpfr, mpq

from ivcalc.analysis.forms import Form
from ivcalc.analysis.graph import Node, Stored, Written
from ivcalc.core import literals
from ivcalc.core.precision import DOUBLE, guarded
from ivcalc.core.text import NEAREST, UP, decimal, decimal_set, exact_value
from ivcalc.language.hints import short

_TOLERANCES = {literals.plus_minus: "", literals.plus_minus_percent: "%"}


class WrittenForm(NamedTuple):
    centre: str
    # Largest first.
    terms: dict[str, str]
    rest: str


def _label(node: Node) -> str:
    """An input's variable, or else how it was written."""
    if node.name:
        return node.name
    if isinstance(node, Written):
        a, b, brackets = node.text
        return short(f"{brackets[0]}{a}, {b}{brackets[1]}")
    if isinstance(node, Stored) and node.recipe and node.recipe.op in _TOLERANCES:
        centre, radius = node.recipe.args
        if isinstance(centre, Written) and isinstance(radius, Written) and not centre.is_input:
            return short(f"{centre.text[0]} ± {radius.text[0]}{_TOLERANCES[node.recipe.op]}")
    return short(decimal_set(node.evaluate(DOUBLE, ()), 6))


def labels(inputs: list[Node]) -> list[str]:
    """A label for each input. Where one repeats, a number tells them apart."""
    seen: Counter[str] = Counter()
    result = []
    for label in map(_label, inputs):
        seen[label] += 1
        result.append(label if seen[label] == 1 else f"{label} #{seen[label]}")
    return result


def written_form(form: Form, digits: int, most_terms: int | None = None) -> WrittenForm:
    inputs = sorted((s for s in form.terms if s.is_input), key=lambda s: -abs(mpq(form.terms[s])))[:most_terms]
    rest = sum((abs(mpq(form.terms[symbol])) for symbol in form.terms.keys() - inputs), mpq(0))
    texts = []
    for value in form.centre, *(form.terms[symbol] for symbol in inputs):
        texts.append(decimal(value, digits, NEAREST))
        rest += abs(mpq(value) - exact_value(texts[-1]))
    terms = dict(zip(labels(inputs), texts[1:], strict=True))
    return WrittenForm(texts[0], terms, rounded_up(rest, digits))


def rounded_up(x: mpq, digits: int) -> str:
    return decimal(mpfr(x, 0, guarded(4 * digits + 64).up), digits, UP)
