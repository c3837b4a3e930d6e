"""Runs text for a caller in Python: no output, no files, and errors as exceptions."""

from contextlib import suppress

from gmpy2 import is_finite

from ivcalc.core.precision import Precision
from ivcalc.core.realset import RealSet, point
from ivcalc.errors import IvcalcError
from ivcalc.language.hints import short
from ivcalc.language.parser import Parser
from ivcalc.language.source import split_lines
from ivcalc.runtime.host import Host
from ivcalc.runtime.reports import Failure, Report
from ivcalc.runtime.session import Quit, Session
from ivcalc.runtime.settings import Settings
from ivcalc.runtime.values import Measure, Quantity, Result


class _Stop(Exception):
    def __init__(self, failure: Failure) -> None:
        self.failure = failure


class _Collector(Host):
    last: tuple[Result, Settings] | None = None

    def report(self, report: Report) -> None:
        if isinstance(report.outcome, Failure):
            raise _Stop(report.outcome)
        if report.outcome is not None:
            self.last = report.outcome, report.settings


def last_result(text: str, settings: Settings) -> tuple[Result, Settings] | None:
    host = _Collector()
    try:
        with suppress(Quit):
            Session(settings, host, Parser()).run_lines("<text>", split_lines(text))
    except _Stop as stop:
        raise IvcalcError(stop.failure.message, stop.failure.line, stop.failure.column) from None
    return host.last


def set_from_text(text: str, p: Precision) -> RealSet:
    last = last_result(text, Settings(precision=p))
    if last and isinstance(last[0], Quantity):
        return last[0].value
    if last and isinstance(last[0], Measure) and is_finite(last[0].value):
        return point(last[0].value)
    raise IvcalcError(f"'{short(text)}' is not an interval or a number")
