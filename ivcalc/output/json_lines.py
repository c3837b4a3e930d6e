"""The JSON format: one object a line. Numbers are strings, so that no reader rounds them."""

import json
from typing import Any

from ivcalc.core import measures
from ivcalc.core.realset import RealSet
from ivcalc.core.text import hexadecimal
from ivcalc.output import plain
from ivcalc.output.diagnostics import callers
from ivcalc.output.form import written_form
from ivcalc.runtime.reports import Failure, Report
from ivcalc.runtime.settings import Settings
from ivcalc.runtime.values import Measure, Plot, Quantity, Result, RootList, Tight, Verdict

_MEASURES = {"lower": "inf", "upper": "sup", "width": "wid", "midpoint": "mid", "radius": "rad"}


def json_line(report: Report) -> str:
    outcome, settings = report.outcome, report.settings
    assert outcome is not None
    line = report.line.place(report.start).line
    entry: dict[str, Any] = {"line": line, "input": report.input}
    if isinstance(outcome, Failure):
        # The line and the column belong to the statement, wherever the fault lies.
        place = outcome.calls[-1][1] if outcome.calls else outcome.place
        trail = [f"{note.message.removesuffix(' here')} {note.place}" for note in callers(outcome, report)]
        where = f" (at {'; '.join([str(outcome.place), *trail])})" if trail else ""
        entry |= {
            "line": place.line,
            "kind": "error",
            "message": outcome.message + where,
            "column": place.column,
        }
    else:
        kind, details = _details(outcome, settings)
        entry |= {"kind": kind, "text": plain.text(outcome, settings), **details}
    entry["warnings"] = [notice.message for notice in report.warnings]
    return json.dumps(entry)


def _details(result: Result, settings: Settings) -> tuple[str, dict[str, Any]]:
    if isinstance(result, Quantity):
        tighter = _tighter(result, settings.shown_digits) if isinstance(result, Tight) else {}
        return "interval", _interval(result.value, settings) | tighter
    if isinstance(result, Measure):
        return "number", {"hex": hexadecimal(result.value)}
    if isinstance(result, RootList):
        roots = [{"lo": hexadecimal(lo), "hi": hexadecimal(hi), "status": status} for lo, hi, status in result.boxes]
        return "roots", {"roots": roots}
    if isinstance(result, Plot):
        boxes = [
            {"x": [hexadecimal(lo), hexadecimal(hi)], "interval": _hull(interval), "affine": _hull(affine)}
            for lo, hi, interval, affine in result.slices.slices
        ]
        return "plot", {"boxes": boxes}
    return "truth" if isinstance(result, Verdict) else "word", {}


def _hull(x: RealSet) -> list[str] | None:
    return [hexadecimal(x.lo), hexadecimal(x.hi)] if x.pieces else None


def _interval(x: RealSet, settings: Settings) -> dict[str, Any]:
    numbers = {key: plain.measure_text(name, x, settings) if x.pieces else None for key, name in _MEASURES.items()}
    pieces = [
        {"lo": hexadecimal(lo), "hi": hexadecimal(hi), "lo_open": lo_open, "hi_open": hi_open}
        for lo, hi, lo_open, hi_open in x.pieces
    ]
    words = {
        "class": measures.sign_class(x),
        "type": measures.bracket_type(x),
        "decoration": measures.decoration(x),
    }
    return {"pieces": pieces, **numbers, **words}


def _tighter(result: Tight, digits: int) -> dict[str, Any]:
    if result.range:
        return {"attained": plain.attained(result.range, digits), "converged": result.range.converged}
    if result.method != "affine":
        return {}
    if not result.value.pieces:
        return {"affine": None}
    centre, terms, rest = written_form(result.form, digits) if result.form else ("0", {}, "inf")
    return {"affine": {"center": centre, "terms": terms, "rest": rest}}
