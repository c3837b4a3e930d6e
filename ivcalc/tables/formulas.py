"""Runs a row by the short cut of `evaluation.closed`, if the statements are plain formulas."""

from collections.abc import Callable, Sequence
from decimal import Decimal

from gmpy2 import mpfr, mpq

from ivcalc.core.rational import EXACT, NotExact, checked
from ivcalc.core.realset import COM, Piece, RealSet
from ivcalc.errors import IvcalcError
from ivcalc.graph.nodes import INTERVAL, Stored
from ivcalc.language.source import Line
from ivcalc.language.syntax import ASSIGN, SHOW, Statement
from ivcalc.operations.table import CONSTANTS
from ivcalc.runtime.evaluation.closed import closed_form
from ivcalc.runtime.state.reports import Report
from ivcalc.runtime.state.settings import Settings
from ivcalc.runtime.state.values import Quantity
from ivcalc.tables.cells import Ends, Literal


class Formulas:
    def __init__(
        self, lines: Sequence[tuple[Line, list[Statement]]], columns: Sequence[str], settings: Settings
    ) -> None:
        self._settings = settings
        found = [(line, each) for line, statements in lines for each in statements]
        is_plain = settings.method == "interval" and all(each.kind in (SHOW, ASSIGN) for _, each in found)
        self._statements = [(line, each, closed_form(each.expr)) for line, each in found] if is_plain else []
        self._columns, assigned = list[str](), set[str]()
        for _, statement, closed in self._statements:
            self._columns += (
                name for name in closed.names if name in columns and name not in {*assigned, *self._columns}
            )
            assigned.add(statement.name)
        # A closed form takes these names to be built in.
        if any(name.lower() == "ans" or name in CONSTANTS for name in {*self._columns, *assigned}):
            self._statements = []

    def reports(self, read: Callable[[str], Literal | Ends]) -> list[Report] | None:
        """What the statements print, or None if they must run in the usual way."""
        try:
            return self._run(read) if self._statements else None
        except (NotExact, IvcalcError):
            return None

    def _run(self, read: Callable[[str], Literal | Ends]) -> list[Report] | None:
        p, rounded, exact, reports = self._settings.precision, dict[str, Piece](), dict[str, Piece](), []
        for name in self._columns:
            if isinstance(cell := read(name), str):
                return None
            lo, hi = (cell, cell) if isinstance(cell, Decimal) else cell
            a, b = checked(mpq(*lo.as_integer_ratio())), checked(mpq(*hi.as_integer_ratio()))
            exact[name], rounded[name] = (a, b, False, False), (mpfr(a, 0, p.down), mpfr(b, 0, p.up), False, False)
        for line, statement, closed in self._statements:
            if (piece := closed.value(p, line.parts, rounded)) is None:
                return None
            try:
                bounds = closed.value(EXACT, line.parts, exact) if closed.is_rational else None
            except NotExact:
                bounds = None
            if statement.kind is ASSIGN:
                rounded[statement.name] = piece
                exact.pop(statement.name, None)
                exact.update({statement.name: bounds} if bounds else {})
                continue
            result = Quantity(value := RealSet((piece,), COM), Stored(value, INTERVAL))
            result.exact = bounds and RealSet((bounds,), COM)
            reports.append(Report(result, line, statement.start, statement.end, self._settings, (), ()))
        return reports
