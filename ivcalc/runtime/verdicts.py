"""Comparisons and tests, with exact sides where they can be had; and why an assert failed."""

from collections.abc import Sequence

from ivcalc.analysis.boxes import width
from ivcalc.analysis.exact import Exact
from ivcalc.analysis.graph import INTERVAL, enclose, ingredients, repeated_input
from ivcalc.core import relations
from ivcalc.core.precision import HALF, INF, MINUS_INF, ROUGH, with_bits
from ivcalc.core.realset import RealSet, narrowed
from ivcalc.core.text import decimal_set
from ivcalc.language.hints import short
from ivcalc.runtime.builtins import Builtin
from ivcalc.runtime.settings import Settings
from ivcalc.runtime.values import Quantity, Tight, Verdict, Word


def decide(test: Builtin, sides: Sequence[Quantity], exact: Exact) -> Verdict | Word:
    rationals = [exact.value(side.node) for side in sides]
    sets = [side.value if x is None else narrowed(x, side.value) for side, x in zip(sides, rationals, strict=True)]
    outcome = test.function(*sets)
    if isinstance(outcome, str):
        return Word(outcome)
    if test.name in ("==", "!=") and any(map(_is_inexact_number, sides, sets)):
        outcome = test.name == "!=" if relations.disjoint(*sets) else None
    return Verdict(outcome, sides, [x is not None for x in rationals])


def _is_inexact_number(side: Quantity, value: RealSet) -> bool:
    return not side.node.feeds & INTERVAL and value.lo < value.hi


def failed_assertion(claim: str, verdict: Verdict, settings: Settings) -> str:
    message = f"assert failed: {short(claim, 80)} is {verdict.text}"
    texts = [decimal_set(side.value, settings.shown_digits) for side in verdict.sides]
    if len(texts) == 2:
        message += f": the left side is {texts[0]} and the right side is {texts[1]}"
    elif texts:
        message += f": the value is {texts[0]}"
    # A false comparison is a proof. A false test on sets may still come from an enclosure that is too wide.
    if verdict.truth is False and len(texts) == 2 and relations.disjoint(*(side.value for side in verdict.sides)):
        return message
    open_sides = [side for side in verdict.sides if not (isinstance(side, Tight) and side.method == "range")]
    if repeated := repeated_input(*(side.node for side in open_sides)):
        name = repeated.name or "an input"
        on_one_side = any(repeated_input(side.node) for side in open_sides)
        call = "range(...)" if on_one_side else "range(left - right)"
        message += f". The repeated input {name} may be the cause: try {call}"
    if any(not exact and _rounding_shows(side, verdict, settings) for side, exact in zip(*verdict[1:], strict=True)):
        message += ". Rounding may be the cause: try refine(...) or a higher :precision"
    return message


def _rounding_shows(side: Quantity, verdict: Verdict, settings: Settings) -> bool:
    """Whether more bits narrow the side much, or one of its ends all but meets an end of the other side."""
    bits = settings.precision.bits
    if not side.node.feeds & INTERVAL:
        return not side.value.is_point
    finer = enclose(side.node, with_bits(bits + 256), children=ingredients)
    if width(finer) < ROUGH.near.mul(HALF, width(side.value)):
        return True
    near = ROUGH.near
    slack = near.div_2exp(max(near.abs(side.value.lo), near.abs(side.value.hi)), bits // 2)
    ends = [end for other in verdict.sides if other is not side for end in (other.value.lo, other.value.hi)]
    return any(
        own != better and MINUS_INF < own < INF and near.abs(near.sub(own, end)) <= slack
        for own, better in ((side.value.lo, finer.lo), (side.value.hi, finer.hi))
        for end in ends
    )
