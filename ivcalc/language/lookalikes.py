"""Text that is a valid formula, but that was probably meant as another notation. It keeps its value, and warns."""

import re

from ivcalc.language.syntax import BRACKETS, DIGITS, LITERAL, NUMBER, OPERATOR, TOLERANCE, Expr, NeedsNumbers, short

_SIGN = "[-+−–]"
_PAIR = re.compile(rf"(\s*)({_SIGN}{DIGITS})\s*/\s*({_SIGN}{DIGITS}|{DIGITS})")
_TWO_TERMS = re.compile(rf"\s+({_SIGN}{DIGITS})\s+({_SIGN}{DIGITS})")
_PAIR_IN_PARENTHESES = re.compile(rf"\s*\+\s*\(\s*(\+{DIGITS})\s*/\s*([-−–]{DIGITS}|0)\s*\)")
_PLUS_MINUS = re.compile(rf"\s*(?:\+[-−–]|[-−–]\+)\s*({DIGITS})")
_TWO_ENDS = re.compile(rf"\[\s*({_SIGN}?{DIGITS})(\s*)({_SIGN})(\s*)({DIGITS})\s*\]")
_ASCII = str.maketrans("−–", "--")


def _float(text: str) -> float:
    return float(text.translate(_ASCII))


def _last_number(expr: Expr) -> Expr | None:
    """The plain number with which a sum or a product ends."""
    while expr.kind is OPERATOR and expr.text in ("+", "-", "*", "neg") and not expr.grouped:
        expr = expr.args[-1]
    return expr if expr.kind is NUMBER and not expr.grouped else None


def _is_angle(expr: Expr, text: str) -> bool:
    return text[expr.start : expr.end].endswith("°")


def lookalike(expr: Expr, text: str, is_shape: bool) -> str | None:
    """The warning for an expression, if it needs one. A shape has 1 for each number, so it cannot tell."""
    if expr.kind is OPERATOR:
        found = _in_sum(expr, text, is_shape) if expr.text in "+-" else _in_quotient(expr, text)
    elif expr.kind is BRACKETS and len(expr.args) == 1:
        found = _in_brackets(text[expr.start : expr.end], is_shape)
    elif expr.kind is BRACKETS and expr.text == "[]" and all(x.kind is LITERAL and x.text == "[]" for x in expr.args):
        found = "this is one interval, whose two ends are intervals; a matrix is written matrix(1, 2; 3, 4)"
    else:
        found = _with_one_angle(expr, text)
    if found and is_shape:
        raise NeedsNumbers
    return found


def _in_sum(expr: Expr, text: str, is_shape: bool) -> str | None:
    left = expr.args[0]
    if not (number := _last_number(left)):
        is_spaced = text.startswith("+- ", expr.at)
        return "'+-' adds a negative number; for a tolerance write ± or +/-" if is_spaced else None
    size, rest = text[number.start : number.end], text[left.end : expr.end]
    if not re.fullmatch(DIGITS, size):
        return None
    if found := _PLUS_MINUS.fullmatch(rest):
        return f"this adds a negative number; for a tolerance write {short(size)} ± {short(found[1])}, or +/-"
    if text.startswith("+- ", expr.at):
        return "'+-' adds a negative number; for a tolerance write ± or +/-"
    if (
        rest[:1] == "–"
        and re.fullmatch(DIGITS, rest[1:])
        and left is number
        and (is_shape or _float(size) < _float(rest[1:]))
    ):
        return f"this dash is a minus; for a range write [{short(size)}, {short(rest[1:])}]"
    pair: tuple[str, str] | None = None
    if found := _PAIR.fullmatch(rest):
        space, a, b = found.groups()
        is_small = max(abs(_float(a)), abs(_float(b))) * (1 if space else 4) < _float(size)
        pair = (a, b) if is_shape or (is_small and (b[0] in "-+−–" or not _float(b))) else None
    elif found := _PAIR_IN_PARENTHESES.fullmatch(rest):
        pair = found[1], found[2]
    elif left.kind is OPERATOR and left.text in ("+", "-") and (first := _last_number(left.args[0])):
        size = text[first.start : first.end]
        if (found := _TWO_TERMS.fullmatch(text[first.end : expr.end])) and re.fullmatch(DIGITS, size):
            a, b = map(_float, found.groups())
            # Two terms of one sign are ordinary arithmetic, unless they are as small as a fit's deviations.
            is_small = max(abs(a), abs(b)) * (5 if a * b <= 0 else 100) < _float(size)
            pair = (found[1], found[2]) if is_shape or is_small else None
    return (
        pair
        and f"this is plain arithmetic; for a size and its deviations write {short(size)} ({short('/'.join(pair))})"
    )


def _in_quotient(expr: Expr, text: str) -> str | None:
    left, right = (text[x.start : x.end] for x in expr.args)
    if expr.text == "\\":
        is_number = _last_number(expr.args[0])
        return f"'\\' takes one set from another; to divide write {short(left)}/{short(right)}" if is_number else None
    if found := re.fullmatch(r"(.{1,40}(?:\^|\*\*))1/(\d{1,3})", text[expr.start : expr.end]):
        return f"this divides a first power by {found[2]}; for a root write {found[1]}(1/{found[2]})"
    return None


def _in_brackets(written: str, is_shape: bool) -> str | None:
    if not (found := _TWO_ENDS.fullmatch(written)):
        return None
    a, before, sign, after, b = found.groups()
    is_signed = bool(before and not after)
    if not (is_signed or (sign != "+" and (is_shape or _float(a) < _float(b)))):
        return None
    second = (
        sign + b
        if is_signed and sign != "+" and (a[0] in "-+−–" or _float(a) * 2 < _float(b) or _float(a) >= _float(b))
        else b
    )
    return f"this is one number; for an interval write [{short(a)}, {short(second)}]"


def _with_one_angle(expr: Expr, text: str) -> str | None:
    """In `30 ± 0.5°` and `[30, 60°]`, one number is in degrees and the other in radians."""
    a, b = expr.args
    bare = [x for x in (a, b) if x.kind is NUMBER and text[x.start : x.end].strip("0.")]
    if len(bare) != 1 or not (_is_angle(a, text) or _is_angle(b, text)) or (expr.kind is TOLERANCE and expr.text):
        return None
    first, second = (short(text[x.start : x.end].removesuffix("°")) for x in (a, b))
    meant = f"({first} ± {second})°" if expr.kind is TOLERANCE else f"{expr.text[0]}{first}°, {second}°{expr.text[1]}"
    return f"only one of these numbers is in degrees, and the other in radians; for both write {meant}"
