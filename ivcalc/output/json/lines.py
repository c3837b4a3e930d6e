"""One object a line."""

import json
from typing import Any

from ivcalc.output.diagnostics import callers
from ivcalc.output.json import as_json
from ivcalc.output.text import as_text
from ivcalc.runtime.state.reports import Failure, Report


def json_line(report: Report, **more: object) -> str:
    outcome, settings = report.outcome, report.settings
    assert outcome is not None
    entry: dict[str, Any] = {**more, "line": report.line.place(report.start).line, "input": report.input}
    if isinstance(outcome, Failure):
        # The line and the column belong to the statement, wherever the fault lies.
        place = outcome.calls[-1][1] if outcome.calls else outcome.place
        trail = [f"{note.message.removesuffix(' here')} {note.place}" for note in callers(outcome, report)]
        where = f" (at {'; '.join([str(outcome.place), *trail])})" if trail else ""
        entry |= {"line": place.line, "kind": "error", "message": outcome.message + where, "column": place.column}
    else:
        details = as_json(outcome, settings)
        entry |= {"kind": details["kind"], "text": as_text(outcome, settings), **details}
    entry["warnings"] = [notice.message for notice in report.warnings]
    return json.dumps(entry)
