"""Sets, measures, truths and words as JSON."""

from collections.abc import Callable
from typing import Any

from gmpy2 import mpfr

from ivcalc.core import measures
from ivcalc.core.realset import RealSet
from ivcalc.core.text import fraction, hexadecimal
from ivcalc.operations.measures import INF, MID, RAD, SUP, WID
from ivcalc.output.json import as_json
from ivcalc.output.text.values import measure_text
from ivcalc.runtime.state.describe import shown_set
from ivcalc.runtime.state.settings import Settings
from ivcalc.runtime.state.values import Deferred, Listing, Measure, Quantity, Verdict, Word

_MEASURES = {"lower": INF, "upper": SUP, "width": WID, "midpoint": MID, "radius": RAD}


def _pieces(x: RealSet, write: Callable[[mpfr], str]) -> list[dict[str, Any]]:
    return [
        {"lo": write(lo), "hi": write(hi), "lo_open": lo_open, "hi_open": hi_open}
        for lo, hi, lo_open, hi_open in x.pieces
    ]


def hex_hull(x: RealSet) -> list[str] | None:
    return [hexadecimal(x.lo), hexadecimal(x.hi)] if x.pieces else None


@as_json.of(Quantity, Deferred)
def quantity(x: Quantity, settings: Settings) -> dict[str, Any]:
    shown = shown_set(x, settings)
    return {
        "kind": "interval",
        "pieces": _pieces(x.value, hexadecimal),
        **({"exact": x.exact and _pieces(x.exact, fraction)} if settings.exact else {}),
        **{key: measure_text(op, x, settings) if shown.pieces else None for key, op in _MEASURES.items()},
        "class": measures.sign_class(shown),
        "type": measures.bracket_type(shown),
        "decoration": measures.decoration(x.value),
    }


@as_json.of(Measure)
def _measure(result: Measure, settings: Settings) -> dict[str, Any]:
    return {"kind": "number", "hex": hexadecimal(result.value)}


@as_json.of(Verdict)
def _verdict(result: Verdict, settings: Settings) -> dict[str, Any]:
    return {"kind": "truth", **({} if result.counterexample is None else {"counterexample": result.counterexample})}


@as_json.of(Word, Listing)
def _word(result: Word | Listing, settings: Settings) -> dict[str, Any]:
    return {"kind": "word"}
