"""The columns that together give one quantity."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple, TypeVar

from ivcalc.errors import IvcalcError
from ivcalc.language.notation import UNROUNDED
from ivcalc.tables.cells import Cells, Ends, Literal, between, with_radius
from ivcalc.tables.sheet import Column, Row, Sheet

T = TypeVar("T")

_TOLERANCE_WORDS = re.compile(
    r"tol(er.*|s)?|dev(iation.*|s)?|(std|st|s)d?ev|std|sd|sigma|σ|unc(ert.*)?|err(ors?)?|upper|lower|plus|minus|limits?"
    r"|[lu]sl|[lu]tl|min(imum)?|max(imum)?|hi|lo|high|low|delta|Δ|δ"
    r"|accuracy|allowance|variation|spread|range|margin|abweichung|abmass"
)


def suggests_tolerance(name: str) -> bool:
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
    return "±" in name or name in ("+", "-", "+/-", "+-") or any(map(_TOLERANCE_WORDS.fullmatch, words))


def _holds(wide: Literal | Ends, narrow: Literal | Ends) -> bool:
    """Ends that were written beside a tolerance may have been rounded outward."""
    if isinstance(wide, Ends) and isinstance(narrow, Ends):
        return wide.lo <= narrow.lo and narrow.hi <= wide.hi
    return wide == narrow


class Recipe(NamedTuple):
    value: Column | None = None
    radius: Column | None = None
    plus: Column | None = None
    minus: Column | None = None
    lo: Column | None = None
    hi: Column | None = None

    def check_units(self, sheet: Sheet) -> None:
        is_tolerance = [column in (self.radius, self.plus, self.minus) for column in self]
        named = [
            c
            for c, relative in zip(self, is_tolerance, strict=True)
            if c and c.unit and not (relative and c.unit.lower() in ("%", "ppm"))
        ]
        if other := next((column for column in named if column.unit != named[0].unit), None):
            cause = f"its unit {other.unit} differs from the unit {named[0].unit} of '{named[0].title}'"
            raise sheet.fault(sheet.header, other.position, f"{cause}, and units are not converted")

    def read(self, sheet: Sheet, reader: Cells, row: Row, cells: Sequence[str], needs_radius: bool) -> Literal | Ends:
        def at(column: Column | None, work: Callable[[str, Column], T]) -> T:
            assert column
            try:
                return work(cells[column.position], column)
            except IvcalcError as error:
                raise sheet.fault(row, column.position, error.message) from None

        def is_filled(first: Column | None, second: Column | None = None) -> bool:
            return bool((first and cells[first.position]) or (second and cells[second.position]))

        def around(value: Literal, plus: str, column: Column) -> Ends:
            up, down = reader.deviation(plus, column), at(self.minus, reader.deviation)
            if not isinstance(value, Decimal):
                raise IvcalcError("deviations need a plain number as the value")
            offsets = up.of(value), down.of(value) if down.sign else down.of(value).copy_negate()
            return Ends(*sorted(UNROUNDED.add(value, offset) for offset in offsets))

        readings: list[tuple[Column | None, Literal | Ends]] = []
        if is_filled(self.lo, self.hi) or not self.value:
            lo = at(self.lo, reader.literal)
            readings.append((self.hi, at(self.hi, lambda cell, column: between(lo, reader.literal(cell, column)))))
        if is_filled(self.radius) or (needs_radius and self.radius and not readings):
            value = at(self.value, reader.literal)
            readings.append(
                (self.radius, at(self.radius, lambda cell, column: with_radius(value, reader.deviation(cell, column))))
            )
        if is_filled(self.plus, self.minus):
            value = at(self.value, reader.literal)
            at(self.minus, reader.deviation)
            readings.append((self.plus, at(self.plus, lambda cell, column: around(value, cell, column))))
        if not readings:
            return at(self.lo if needs_radius and self.lo else self.value, reader.literal)
        for column, reading in readings[1:]:
            if column and not _holds(readings[0][1], reading):
                raise sheet.fault(
                    row,
                    column.position,
                    f"the row gives its tolerance twice, and '{cells[column.position]}' does not agree with the other",
                )
        return readings[0][1]
