"""Python's values as the variables of `evaluate`."""

from gmpy2 import mpq

from ivcalc.api.interval import Interval, Operand
from ivcalc.api.numbers import as_number, as_set
from ivcalc.api.scripts import quantity_from_text
from ivcalc.core import literals
from ivcalc.core.realset import outward
from ivcalc.errors import IvcalcError
from ivcalc.graph.nodes import Stored, Written
from ivcalc.language.parser import Parser
from ivcalc.language.syntax import short
from ivcalc.operations.notation import RATIONAL
from ivcalc.runtime.state.settings import Settings
from ivcalc.runtime.state.values import Quantity


def as_quantity(name: str, value: "Operand | str", settings: Settings) -> Quantity:
    """Each counts exactly, in verdicts and at a higher precision too."""
    p = settings.precision
    if not (isinstance(name, str) and Parser().is_name(name)):
        raise IvcalcError(f"'{short(str(name))}' cannot name a variable")
    if isinstance(value, Interval | str):
        x = quantity_from_text(value.hex() if isinstance(value, Interval) else value, p)
        return Quantity(x.value, x.node)
    if (number := as_number(value)) is None:
        raise TypeError(f"the variable {name} needs an Interval, a number or text, not {type(value).__name__}")
    if not (exact := as_set(p, number)).is_point:
        return Quantity(outward(p, exact), Stored(exact, 0))
    return Quantity(literals.rational(p, mpq(exact.lo)), Written(RATIONAL, (mpq(exact.lo),), 0))
