"""A table of cases: the statements run afresh for each row, with the columns as variables."""

import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from ivcalc.core.literals import between_numbers, number
from ivcalc.errors import IvcalcError
from ivcalc.graph.nodes import INTERVAL, Written
from ivcalc.language import syntax
from ivcalc.language.parser import Parser
from ivcalc.language.source import Line
from ivcalc.language.syntax import BadSyntax, Statement, short
from ivcalc.operations import notation
from ivcalc.runtime.session import Quit, Session
from ivcalc.runtime.state.context import Context
from ivcalc.runtime.state.reports import Failure, Report
from ivcalc.runtime.state.settings import Settings
from ivcalc.runtime.state.values import Quantity, Value
from ivcalc.runtime.state.workspace import Variable, Workspace
from ivcalc.tables.cells import Cells, Ends, Literal
from ivcalc.tables.columns import Recipe, suggests_tolerance
from ivcalc.tables.formulas import Formulas
from ivcalc.tables.numbers import DecimalMarks
from ivcalc.tables.quantities import evaluated
from ivcalc.tables.sheet import Column, Row, Sheet, name_and_unit

_SUFFIXES = {"err": "radius", "tol": "radius", "lo": "lo", "min": "lo", "hi": "hi", "max": "hi"}


def _base_and_role(name: str) -> tuple[str, str | None]:
    base, _, suffix = name.rpartition("_")
    return (base, _SUFFIXES[suffix.lower()]) if base and suffix.lower() in _SUFFIXES else (name, None)


class Script:
    """The statements, parsed once. If none of them prints, each variable that they assign is printed at the end."""

    def __init__(self, lines: Sequence[Line], parser: Parser) -> None:
        self.lines = [(line, statements) for line in lines if (statements := self._parsed(line, parser))]
        found = [(line, each) for line, statements in self.lines for each in _flat(statements)]
        self.names = {name for _, each in found if hasattr(each, "expr") for name in _names_in(each.expr)}
        self.results = list(dict.fromkeys(line.excerpt(s.start, s.end) for line, s in found if s.kind is syntax.SHOW))
        self.assigned = {s.name for _, s in found if s.kind is syntax.ASSIGN}
        self.is_plain = all(s.kind in (syntax.SHOW, syntax.ASSIGN, syntax.DEFINE) for _, s in found)
        if not self.results:
            assigned = {
                s.name: line
                for line, s in found
                if s.kind is syntax.ASSIGN and not line.source.lower().endswith((".csv", ".tsv"))
            }
            self.results = list(assigned)
            shown = [Line(line.source, line.number, name) for name, line in assigned.items()]
            self.lines += [(line, self._parsed(line, parser)) for line in shown]

    @staticmethod
    def _parsed(line: Line, parser: Parser) -> list[Statement]:
        try:
            return list(parser.parse_text(line.text))
        except BadSyntax as error:
            raise Failure(error.message, line.place(error.at)) from None


def _flat(statements: Iterable[Statement]) -> Iterator[Statement]:
    for statement in statements:
        yield statement
        yield from _flat(statement.body) if statement.kind is syntax.REPEAT else ()


def _names_in(root: syntax.Expr) -> Iterator[str]:
    waiting = [root]
    while waiting:
        if (expr := waiting.pop()).kind is syntax.NAME:
            yield expr.text
        waiting += expr.args


class Case(NamedTuple):
    number: int
    where: str
    cells: list[str]
    reports: list[Report]
    has_failed: bool


class _RowVariables(dict[str, Variable]):
    """A cell is read when a statement first uses it, so a column of remarks can hold anything."""

    def __init__(self, cases: "Cases", row: Row, cells: list[str], settings: Settings) -> None:
        self._cases, self._row, self._cells, self._settings = cases, row, cells, settings
        self.used: dict[str, Quantity] = {}

    def get(self, name: str, default: Any = None) -> Any:
        if not super().__contains__(name) and name in self._cases.recipes:
            value = self._cases.quantity(name, self._row, self._cells, self._settings)
            value.node.name = name
            self.used[name] = value
            self[name] = Variable(value, self._settings.precision, 0)
        return super().get(name, default)

    def copy(self) -> "_RowVariables":
        twin = _RowVariables(self._cases, self._row, self._cells, self._settings)
        twin.update(self.items())
        return twin

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or name in self._cases.recipes

    def __iter__(self) -> Iterator[str]:
        return iter({**dict.fromkeys(self._cases.recipes), **dict.fromkeys(self.keys())})


def _compiled(
    trace: Sequence[tuple[Context, Value]] | None, cells: dict[str, Quantity], reports: list[Report]
) -> Formulas | None:
    """From a row that ran quietly on plain numbers, and in which no value decided anything."""
    values = [value for context, value in trace or () if context.is_generic and type(value) is Quantity]
    is_quiet = all(type(each.outcome) is Quantity and not each.warnings for each in reports)
    if not (
        trace and len(values) == len(trace) and is_quiet and all(isinstance(x.node, Written) for x in cells.values())
    ):
        return None
    return (
        Formulas(cells, values, reports, trace[0][0].precision) if trace[0][0].settings.method == "interval" else None
    )


class Cases:
    def __init__(self, source: str, lines: Iterable[str], script: Script, parser: Parser) -> None:
        def recognised(titles: Sequence[str]) -> int:
            names = {name_and_unit(title)[0] for title in titles}
            return sum(name in script.names or _base_and_role(name)[0] in script.names for name in names)

        self.script, self._parser, self.failures = script, parser, 0
        self.sheet = sheet = Sheet(source, lines, recognised)
        self.marks = DecimalMarks((row.cells for row in sheet.sample), sheet.separator)
        self._cells = Cells(self.marks, parser, sheet.columns)
        self.recipes = self._recipes()
        self.notes = list(self._stray_tolerances())

    def _recipes(self) -> dict[str, Recipe]:
        sheet, recipes, parts = self.sheet, dict[str, Recipe](), dict[str, dict[str, Column]]()
        for column in sheet.columns:
            # A column that was named after a call, such as wid(a), is no variable with a unit.
            is_call = re.search(r"\w\(", column.title) and column.name not in self.script.names
            if not column.name or (is_call and column.name in recipes):
                continue
            if (twin := recipes.get(column.name)) and twin.value:
                raise sheet.fault(
                    sheet.header,
                    column.position,
                    f"it gets the name {short(column.name)}, as does the column '{short(twin.value.title)}'",
                )
            recipes[column.name] = Recipe(column)
            base, role = _base_and_role(column.name)
            if role and role in parts.setdefault(base, {}):
                raise sheet.fault(
                    sheet.header, column.position, f"it means the same as the column '{short(parts[base][role].title)}'"
                )
            if role:
                parts[base][role] = column
        for base, roles in parts.items():
            value = recipes[base].value if base in recipes else None
            ends = {role: roles[role] for role in ("lo", "hi")} if roles.keys() >= {"lo", "hi"} else {}
            if value or ends:
                recipes[base] = Recipe(value, roles.get("radius") if value else None, **ends)
                recipes[base].check_units(sheet)
        return recipes

    def _stray_tolerances(self) -> Iterator[str]:
        used = {column for name in self.script.names for column in self.recipes.get(name, ()) if column}
        names = {name.casefold(): name for name in self.script.names & self.recipes.keys()}
        for column in self.sheet.columns:
            words = column.name.casefold().split("_")
            owner = next((names[rest] for rest in ("_".join(words[:-1]), "_".join(words[1:])) if rest in names), None)
            if column not in used and suggests_tolerance(column.name) and (owner or (len(words) == 1 and names)):
                name = owner or "x"
                yield (
                    f"the column '{short(column.title)}' looks like a tolerance, but is not used as one; "
                    f"that takes {name}_err, or {name}_min and {name}_max"
                )

    def _read(self, row: Row, cells: list[str], name: str) -> Literal | Ends:
        return self.recipes[name].read(self.sheet, self._cells, row, cells, needs_radius=True)

    def quantity(self, name: str, row: Row, cells: list[str], settings: Settings) -> Quantity:
        recipe, p = self.recipes[name], settings.precision
        found = self._read(row, cells, name)
        if isinstance(found, Ends):
            words = str(found.lo).lower(), str(found.hi).lower(), "[]"
            return Quantity(between_numbers(p, *words), Written(notation.LITERAL, words, INTERVAL))
        if isinstance(found, Decimal):
            return Quantity(number(p, text := str(found).lower()), Written(notation.NUMBER, (text,), 0))
        try:
            x = evaluated(found, self._parser, settings)
        except IvcalcError as error:
            index = next(column.position for column in recipe if column)
            raise self.sheet.fault(row, index, f"'{short(cells[index])}': {error.message}") from None
        return Quantity(x.value, x.node)

    def run(self, session: Session, reports: list[Report]) -> Iterator[Case]:
        """`reports` is where the session's host collects them."""
        sheet, settings = self.sheet, session.workspace.settings._replace(exact=True)
        formulas: Formulas | None = None
        for count, row in enumerate(sheet.rows(), 1):
            before, where = session.failures, f"{sheet.source}, line {row.line}"
            try:
                cells = sheet.checked(row)
                if formulas and (printed := formulas.reports(partial(self._read, row, cells))):
                    yield Case(count, where, cells, printed, False)
                    continue
                session.workspace = Workspace(settings)
                session.workspace.variables = variables = _RowVariables(self, row, cells, settings)
                session.trace = [] if self.script.is_plain and not formulas else None
                for line, statements in self.script.lines:
                    session.run_line(line, statements)
                    if session.failures > before:
                        break
                formulas = formulas or _compiled(session.trace, variables.used, reports)
            except Failure as failure:
                cells = row.cells[: len(sheet.columns)]
                reports.append(
                    Report(failure, Line(sheet.source, row.line, row.text), 0, len(row.text), settings, (), ())
                )
            except Quit:
                pass
            failures = [report.outcome for report in reports if isinstance(report.outcome, Failure)]
            for each in failures:
                each.message = each.message if each.place.source == sheet.source else f"{where}: {each.message}"
            self.failures += bool(failures)
            yield Case(count, where, cells, reports.copy(), bool(failures))
            reports.clear()
