"""Standard output and standard error, and the choice of what goes to which."""

import sys
from contextlib import suppress

from ivcalc.output import plain
from ivcalc.output.diagnostics import diagnostics
from ivcalc.output.safe import safe
from ivcalc.runtime.reports import Failure, Report


class OutputLost(Exception):
    """Standard output cannot be written. It is not an OSError, lest it be taken for trouble with a file."""

    def __init__(self, cause: OSError) -> None:
        self.cause = cause


def has_symbols() -> bool:
    try:
        "∅∪±≈ε╭━●█".encode(sys.stdout.encoding)
    except (UnicodeError, LookupError):
        return False
    return True


def write(text: str) -> None:
    try:
        sys.stdout.write(text)
    except OSError as error:
        raise OutputLost(error) from None


def flush() -> None:
    try:
        sys.stdout.flush()
    except OSError as error:
        raise OutputLost(error) from None


def complain(text: str) -> None:
    """Writes to standard error, in order with the results."""
    flush()
    with suppress(OSError):
        sys.stderr.write(text)
        sys.stderr.flush()


def fatal(message: str) -> None:
    complain(f"ivcalc: error: {safe(message)}\n")


def show(report: Report) -> None:
    outcome, settings = report.outcome, report.settings
    if settings.format == "json" and outcome is not None:
        from ivcalc.output.json_lines import json_line

        return write(json_line(report) + "\n")
    if report.warnings or isinstance(outcome, Failure):
        _show_diagnostics(report)
    if outcome is None or isinstance(outcome, Failure):
        return None
    if settings.format == "rich":
        from ivcalc.output.panels import View

        return write(View(report, sys.stdout).text(outcome))
    write(plain.text(outcome, settings) + "\n")
    if report.advice:
        complain(safe(report.advice, settings.ascii) + "\n")
    return None


def _show_diagnostics(report: Report) -> None:
    for diagnostic in diagnostics(report):
        if report.settings.format == "rich" and sys.stderr.isatty():
            from ivcalc.output.panels import diagnostic_text

            complain(diagnostic_text(diagnostic, sys.stderr, report.settings.ascii))
        else:
            complain(diagnostic.text(report.settings.ascii))
