"""ISO 286-1: the limits of a tolerance class. The two tables are in µm, by sizes up to and including `up_to` mm."""

import os
from functools import cache

from gmpy2 import mpq

from ivcalc.errors import IvcalcError

LARGEST_SIZE = 500


@cache
def _table(name: str) -> list[dict[str, str]]:
    with open(os.path.join(os.path.dirname(__file__), f"iso286-{name}.csv"), encoding="utf-8") as file:
        header, *rows = (line.strip().split(",") for line in file)
    return [dict(zip(header, row, strict=True)) for row in rows]


def _cell(name: str, size: mpq, column: str) -> mpq | None:
    text = next(row for row in _table(name) if size <= int(row["up_to"])).get(column)
    return mpq(text) if text else None


def _width(size: mpq, grade: int) -> mpq:
    return _cell("grades", size, f"IT{grade}") or mpq(0)


def _lower_deviation(size: mpq, letters: str, grade: int) -> mpq | None:
    width, shaft = _width(size, grade), letters.lower()
    if size <= 1 and (shaft in ("a", "b") or grade > 13 or (letters == "N" and grade > 8)):
        return None
    if shaft == "js":
        return -width / 2
    if letters == "k" and not 4 <= grade <= 7:
        return mpq(0)
    column = {"j": "j5-6" if grade in (5, 6) else f"j{grade}", "J": f"J{grade}"}.get(
        letters, "k4-7" if shaft == "k" else shaft
    )
    if (cell := _cell("deviations", size, column)) is None:
        return None
    if shaft <= "h":
        return cell - width if letters == shaft else -cell
    if shaft == letters or letters == "J":
        return cell if shaft == letters else cell - width
    if grade < 3 or (letters == "K" and grade > 8 and size > 3):
        return None
    if letters == "N" and grade > 8 and size > 3:
        return -width
    if (letters, grade) == ("M", 6) and 250 < size <= 315:
        return -width - 9
    has_delta = size > 3 and grade <= (8 if letters in ("K", "M", "N") else 7)
    return -cell + (width - _width(size, grade - 1)) * has_delta - width


def deviations(size: mpq, name: str) -> tuple[mpq, mpq]:
    """The lower and the upper one, in mm as the size is."""
    letters = name.rstrip("0123456789")
    digits = name[len(letters) :]
    if not 1 <= int(digits) <= 18 or digits[0] == "0":
        raise IvcalcError(f"{name}: the grades of ISO 286 are 1 to 18 here")
    if not 0 < size <= LARGEST_SIZE:
        raise IvcalcError(f"{name}: the sizes of ISO 286 are above 0 and up to {LARGEST_SIZE} mm here")
    if (lower := _lower_deviation(size, letters, int(digits))) is None:
        raise IvcalcError(f"ISO 286 gives no class {name} for a size of {float(size):g} mm")
    return lower / 1000, (lower + _width(size, int(digits))) / 1000
