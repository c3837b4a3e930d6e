"""The words for what goes wrong while evaluating: the cause, and the likely fix."""

import re
from collections.abc import Collection, Sequence

from ivcalc.core.text import decimal
from ivcalc.errors import IvcalcError
from ivcalc.language.hints import short
from ivcalc.runtime.builtins import CONSTANTS, FUNCTIONS, TRUTHS, Builtin
from ivcalc.runtime.spelling import did_you_mean
from ivcalc.runtime.values import Infinity, Measure, Quantity, Quoted, RootList, Value, Verdict, Word

_OPERATOR_NAMES = {"/": "division (/)", "^": "power (^)"}
_OTHER_SPELLINGS = {
    **{"arc" + name[1:]: name for name in ("asin", "acos", "atan", "acot", "asinh", "acosh", "atanh")},
    "lg": "log10",
    "sgn": "sign",
    "solve": "roots",
    "fabs": "abs",
    "ceiling": "ceil",
    "tg": "tan",
}


def kind_of(value: Value) -> str:
    if isinstance(value, Verdict):
        return f"the truth '{value.text}'"
    if isinstance(value, Word):
        return f"the word '{value.text}'"
    if isinstance(value, Quantity | Measure | Infinity):
        return "a number or an interval"
    return (
        "quoted text" if isinstance(value, Quoted) else "a list of roots" if isinstance(value, RootList) else "a plot"
    )


def not_a_number(value: Value, user: str) -> IvcalcError:
    if isinstance(value, Infinity):
        return IvcalcError("inf is not a number: it can only be an end of an interval, as in [0, inf)")
    if isinstance(value, Measure):
        return IvcalcError(
            f"{user} needs a finite number, but this measure is {decimal(value.value, 3, value.direction)}"
        )
    if isinstance(value, Quoted):
        return IvcalcError("quoted text is only for the file name of a plot")
    return IvcalcError(f"{user} needs a number or an interval, not {kind_of(value)}")


def outside_domain(builtin: Builtin, wholly: bool) -> str:
    name = _OPERATOR_NAMES.get(builtin.name, builtin.name)
    if wholly:
        return f"{name}: outside the domain ({builtin.domain}), so the result is empty"
    return f"{name}: what lies outside the domain ({builtin.domain}) is left out"


def unknown_name(name: str, variables: Collection[str], functions: Collection[str]) -> IvcalcError:
    lower = name.lower()
    if lower == "ans":
        return IvcalcError("ans has no value yet: it is the last interval or measure that was printed")
    if lower == "nai":
        return IvcalcError("[nai] is not supported: an interval that cannot be made is an error here")
    if name in functions or (lower in FUNCTIONS and name not in variables):
        return IvcalcError(f"'{name}' is a function and needs parentheses, as in {name}(x)")
    if lower in ("help", "quit", "exit", "vars"):
        return IvcalcError(f"unknown name '{name}'; did you mean :{lower.replace('exit', 'quit')}?")
    known = [*CONSTANTS, *TRUTHS, *variables]
    factors = ((name[:k], name[k:]) for k in range(1, min(len(name), 20)))
    product = next((f"{a}*{b}" for a, b in factors if a in known and b in known), None)
    hint = f"; for a product write {product}" if product else did_you_mean(name, known)
    return IvcalcError(
        f"unknown name '{short(name)}'{hint or f'; give it a value first, as in {short(name)} = [1, 2]'}"
    )


def unknown_function(name: str, call: str, variables: Collection[str], functions: Collection[str]) -> IvcalcError:
    if name in variables or name.lower() in CONSTANTS:
        product = f"{name}*{short(call[len(name) :].strip())}"
        return IvcalcError(f"'{name}' is not a function, and multiplication is never implicit: write {product}")
    hint = did_you_mean(_OTHER_SPELLINGS.get(name.lower(), name), [*FUNCTIONS, *functions])
    return IvcalcError(f"unknown function '{short(name)}'{hint}")


def wrong_count(signature: str, least: int, most: float, given: Sequence[str], call: str) -> IvcalcError:
    """`given` holds each argument's text, and `call` the whole call's."""
    name = signature.partition("(")[0]
    wanted = f"{least}" if least == most else f"{least} or more" if most == float("inf") else f"{least} to {most}"
    message = f"{signature} takes {wanted} argument{'s' * (most != 1)}, not {len(given)}"
    if most == 1 and len(given) == 2:
        x, y = map(short, given)
        if name == "log":
            return IvcalcError(f"{message}; use log2, log10, or log({x})/log({y}) for another base")
        if name == "round":
            return IvcalcError(f"{message}; to show fewer digits use :digits {y}")
        message += f"; an open interval needs its own parentheses: {name}(({x}, {y}))"
    if len(given) > most and re.search(r"\d,\d", call):
        message += "; a number has no decimal comma or thousands separator"
    return IvcalcError(message)
