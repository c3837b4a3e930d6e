"""Errors and warnings as `source:line:column: error: cause`, then the line and a caret."""

from collections.abc import Iterator
from typing import NamedTuple

from ivcalc.language.source import Place
from ivcalc.output.safe import cells, safe
from ivcalc.runtime.reports import Failure, Report

_CONTEXT = 70
_CALLS_SHOWN = 4


class Diagnostic(NamedTuple):
    place: Place
    severity: str
    message: str

    def parts(self, ascii_only: bool) -> tuple[str, str, str, str]:
        """The place, the message, the line (cut around the caret if long), and the caret under it."""
        text, at = self.place.text, self.place.column - 1
        start = max(at - _CONTEXT, 0) if len(text) > 3 * _CONTEXT else 0
        end = at + _CONTEXT if len(text) > 3 * _CONTEXT else len(text)
        before = "..." * (start > 0) + safe(text[start:at], ascii_only)
        after = safe(text[at:end], ascii_only) + "..." * (end < len(text))
        return (
            safe(str(self.place)),
            safe(self.message, ascii_only),
            before + after,
            " " * cells(before) + "^",
        )

    def text(self, ascii_only: bool) -> str:
        place, message, line, caret = self.parts(ascii_only)
        return f"{place}: {self.severity}: {message}\n{line}\n{caret}\n"


def callers(failure: Failure, report: Report) -> list[Diagnostic]:
    """How the run came to the failure, innermost first. The middle of a long chain is left out."""
    notes = [Diagnostic(place, "note", f"{name} was called from here") for name, place in failure.calls]
    notes += [Diagnostic(place, "note", "loaded from here") for place in report.loads]
    return notes if len(notes) <= _CALLS_SHOWN else [*notes[: _CALLS_SHOWN - 1], notes[-1]]


def diagnostics(report: Report) -> Iterator[Diagnostic]:
    for notice in report.warnings:
        yield Diagnostic(notice.place, "warning", notice.message)
    if isinstance(failure := report.outcome, Failure):
        yield Diagnostic(failure.place, "error", failure.message)
        yield from callers(failure, report)
