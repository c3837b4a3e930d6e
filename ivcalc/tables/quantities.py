"""A list of quantities: one variable a row."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

from ivcalc.analysis.search.clock import Watcher
from ivcalc.errors import IvcalcError
from ivcalc.language.parser import Parser
from ivcalc.language.source import Line
from ivcalc.language.syntax import short
from ivcalc.runtime.builtins import apply
from ivcalc.runtime.evaluation.machine import Machine
from ivcalc.runtime.state.analyst import Analyst
from ivcalc.runtime.state.settings import Settings
from ivcalc.runtime.state.values import Quantity
from ivcalc.runtime.state.workspace import Workspace
from ivcalc.tables.cells import Cells, as_text
from ivcalc.tables.columns import Recipe, suggests_tolerance
from ivcalc.tables.numbers import DecimalMarks
from ivcalc.tables.sheet import Column, Row, Sheet, name_and_unit

_ROLES = {
    "name": "name",
    **dict.fromkeys(["value", "nominal"], "value"),
    **dict.fromkeys(["tol", "tolerance", "uncertainty", "error", "±", "+/-"], "radius"),
    **dict.fromkeys(["plus", "+tol"], "plus"),
    **dict.fromkeys(["minus", "-tol"], "minus"),
    "min": "lo",
    "max": "hi",
}
_FORMS = "a list has the column name, with value and tol; with value, plus and minus; or with min and max"


def _role(name: str) -> str | None:
    return _ROLES.get(
        name.casefold().replace("_", "").replace("−", "-").replace("–", "-").removeprefix("'").removesuffix(".")
    )


def _recognised(titles: Sequence[str]) -> int:
    return len({_role(name_and_unit(title)[0]) for title in titles} - {None})


def evaluated(literal: str, parser: Parser, settings: Settings) -> Quantity:
    line = Line("", 1, literal)
    [statement] = parser.parse(line)
    context = Machine(Workspace(settings), Analyst(Watcher()), line)
    return apply.quantity(context, context.evaluate(statement.expr), "a cell")


def _recipe(sheet: Sheet) -> tuple[Column, Recipe]:
    roles: dict[str, Column] = {}
    for column in sheet.columns:
        if (role := _role(column.name)) in roles:
            raise sheet.fault(sheet.header, column.position, f"it means the same as the column '{roles[role].title}'")
        if role:
            roles[role] = column
        elif suggests_tolerance(column.name) and "name" in map(_role, (each.name for each in sheet.columns)):
            raise sheet.fault(
                sheet.header, column.position, f"this looks like a tolerance, which would be left out; {_FORMS}"
            )
    needs = {"radius": "value", "plus": "minus", "minus": "plus", "lo": "hi", "hi": "lo"}
    lacks = next((column for role, column in roles.items() if needs.get(role, role) not in roles), None)
    if lacks or "name" not in roles or not roles.keys() & {"value", "lo"} or ("plus" in roles and "value" not in roles):
        hint = "" if "name" in roles else ". For a table of cases use --table"
        raise sheet.fault(sheet.header, lacks.position if lacks else 0, f"a column is missing: {_FORMS}{hint}")
    name = roles.pop("name")
    (recipe := Recipe(**roles)).check_units(sheet)
    return name, recipe


def _check_signs(sheet: Sheet, reader: Cells, minus: Column, rows: Sequence[Row]) -> None:
    """Spreadsheets drop a plus sign, so beside negative cells an unsigned one may point up or down."""
    first: dict[str, Row] = {}
    for row in rows:
        if (cell := sheet.checked(row)[minus.position]) and (deviation := reader.deviation(cell, minus)).size:
            first.setdefault(deviation.sign, row)
    if "-" in first and "" in first:
        cause = f"'{first[''].cells[minus.position]}' has no sign, but line {first['-'].line} is negative"
        raise sheet.fault(first[""], minus.position, f"{cause}, so it is ambiguous; give every cell its sign, as text")


def assignments(source: str, lines: Iterable[str], parser: Parser, warn: Callable[[str], None]) -> list[Line]:
    """Raises at the first bad row, before anything is defined."""
    sheet = Sheet(source, lines, _recognised)
    names, recipe = _recipe(sheet)
    rows = list(sheet.rows())
    used = {column.position for column in recipe if column}
    marks = DecimalMarks(([cell * (i in used) for i, cell in enumerate(row.cells)] for row in rows), sheet.separator)
    reader, defined = Cells(marks, parser, sheet.columns), dict[str, Line]()
    for row in rows:
        cells = sheet.checked(row)
        name, unit = name_and_unit(cells[names.position])
        if not parser.is_name(name):
            rule = "use letters, digits and _, and start with a letter"
            cause = f"'{short(cells[names.position])}' cannot name a variable: {rule}"
            raise sheet.fault(row, names.position, cause if name else "the name is empty")
        if name in defined:
            raise sheet.fault(row, names.position, f"the name {short(name)} is on line {defined[name].number} too")
        recipe._replace(value=recipe.value and recipe.value._replace(unit=recipe.value.unit or unit)).check_units(sheet)
        literal = as_text(reading := recipe.read(sheet, reader, row, cells, needs_radius=False))
        if isinstance(reading, Decimal) and len(used) > 1:
            warn(f"{source}:{row.line}: warning: the tolerance of {short(name)} is empty, so it counts as exact")
        try:
            evaluated(literal, parser, Settings())
        except IvcalcError as error:
            raise sheet.fault(row, min(used), f"'{short(cells[min(used)])}': {error.message}") from None
        defined[name] = Line(source, row.line, f"{name} = {literal}")
    if recipe.minus:
        _check_signs(sheet, reader, recipe.minus, rows)
    return list(defined.values())
