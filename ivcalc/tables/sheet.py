"""The rows of a file that a spreadsheet or an instrument saved: its separator, its header, and its limits."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

from ivcalc.language.source import Guessed, Place
from ivcalc.language.syntax import short
from ivcalc.runtime.state.reports import Failure
from ivcalc.tables.numbers import HALF_WIDTH, looks_numeric

MAX_CELL = 100_000
MAX_ROW = 1_000_000
# The header is looked for in so many lines, and the decimal mark in so many rows.
_LINES_BEFORE_DATA = 200
LOOK_AHEAD = 1000

_PADDING = " \t\u00a0\u2007\u202f\u200b\ufeff"
_PADDED_QUOTE = re.compile(r'" +(?=[,;\t|]|$)')
_UNIT_IN_BRACKETS = re.compile(r"\s*(?:\((.*)\)|\[(.*)\]|(?<=[\w ])(%))$")
_UNIT = (
    r"(?:[pnuµμmcdkMGh]?(?:m|g|s|A|V|W|F|H|N|J|K|Hz|Pa|Ω|[oO]hms?|l|L|mol|bar|rad|T|S|C|eV|Wh|Nm)"
    r"|°[CF]?|%|ppm|deg[CF]?|min|h|sec|in|inch|ft|lbs?|psi|dB|rpm|1)"
)
_BARE_UNIT = re.compile(
    rf"(?!1$){_UNIT}(?:\^?-?[23²³])?(?:[/*·]{_UNIT}(?:\^?-?[123²³])?)*|-|–|#|units?:?|\(\D.*\)|\[\D[^,;]*\]"
)


class Row(NamedTuple):
    line: int
    text: str
    cells: list[str]


class Column(NamedTuple):
    position: int
    title: str
    name: str
    unit: str


def name_and_unit(title: str) -> tuple[str, str]:
    title = unicodedata.normalize("NFC", title).translate(HALF_WIDTH).removeprefix("#").strip()
    found = _UNIT_IN_BRACKETS.search(title[-200:])
    unit = next((part for part in found.groups() if part is not None), "").strip() if found else ""
    bare = title[: len(title) - len(found[0])] if found else title
    return "_".join(bare.split()), unicodedata.normalize("NFKC", unit)


class _Records:
    """Feeds lines to the `csv` module, and knows where each record began."""

    def __init__(self, source: str, lines: Iterable[str], separator: str, first: int, is_strict: bool = True) -> None:
        self._source, self._lines, self._separator, self._is_strict = source, lines, separator, is_strict
        self._number, self._size, self._start, self._text = first - 1, 0, first, ""

    def _feed(self) -> Iterator[str]:
        for line in self._lines:
            self._number += 1
            if not self._size:
                self._start, self._text = self._number, line
            self._size += len(line) + 1
            if self._size > MAX_ROW:
                raise self._refusal(f"a row can be {MAX_ROW:,} characters long")
            yield (_PADDED_QUOTE.sub('"', line) if '" ' in line else line) + "\n"

    def _refusal(self, cause: str) -> Failure:
        hint = "; is a quote never closed?" * (self._number > self._start)
        return Failure(
            f"line {self._start}: {cause}{hint}", Place(self._source, self._start, 1, short(self._text, 200))
        )

    def __iter__(self) -> Iterator[Row]:
        too_long = f"a cell can be {MAX_CELL:,} characters long"
        try:
            for cells in csv.reader(
                self._feed(), delimiter=self._separator, skipinitialspace=True, strict=self._is_strict
            ):
                if self._number > self._start and self._is_strict and self._swallows_a_row(cells):
                    raise self._refusal(f"a quoted cell runs on to line {self._number}, and takes in a whole row")
                if self._size > MAX_CELL and max(map(len, cells)) > MAX_CELL:
                    raise self._refusal(too_long)
                self._size, cells = 0, [cell.strip(_PADDING) for cell in cells]
                if any(cells):
                    yield Row(self._start, self._text, cells)
        except csv.Error as error:
            causes = {
                "limit": too_long,
                "end of data": "a quote is never closed",
                "after": "text follows a closing quote",
            }
            raise self._refusal(next((causes[key] for key in causes if key in str(error)), str(error))) from None

    def _swallows_a_row(self, cells: list[str]) -> bool:
        """Two inch marks, some rows apart, read as the quotes around one cell."""
        rows = (line.split(self._separator) for cell in cells for line in cell.split("\n")[1:])
        return any(len(row) >= len(cells) > 1 and any(looks_numeric(each.strip()) for each in row[1:]) for row in rows)


def _filled(row: Row) -> int:
    return max(index for index, cell in enumerate(row.cells, 1) if cell)


class Sheet:
    """`recognised` counts the titles in a row that the caller is looking for. The row with most is the header."""

    def __init__(self, source: str, lines: Iterable[str], recognised: Callable[[Sequence[str]], int]) -> None:
        self.source, lines = source, iter(lines)
        head, size = list[str](), 0
        for line in islice(lines, _LINES_BEFORE_DATA):
            head.append(line)
            if (size := size + len(line)) > MAX_ROW:
                break
        declared = re.fullmatch(r'\s*"?sep=(.)"?[,;\s]*', head[0], re.I) if head and len(head[0]) < 1000 else None
        first = 2 if declared else 1
        if declared and declared[1] not in ",;\t|":
            raise Failure(
                f"the separator can be a comma, a semicolon or a tab, not '{declared[1]}'", Place(source, 1, 1, head[0])
            )
        guesses = [
            self._guess(head[first - 1 :], each, first, recognised) for each in (declared[1] if declared else ",;\t")
        ]
        _, self.separator, header_line, above = max(guesses, key=lambda guess: guess[0])
        rows = iter(_Records(source, chain(head[header_line - 1 :], lines), self.separator, header_line))
        if (header := next(rows, None)) is None:
            raise Failure("the table is empty: it needs a header and rows", Place(source, 1, 1, ""))
        self.header, self.sample, self._rest = header, list[Row](), rows
        for row in islice(rows, LOOK_AHEAD):
            self.sample.append(row)
            if (size := size + len(row.text)) > 8 * MAX_ROW:
                break
        self._check_preamble(above, recognised)
        units = self.sample.pop(0).cells if self.sample and self._is_units(*self.sample[:20]) else []
        self.columns = [self._column(i, title, units) for i, title in enumerate(header.cells[: _filled(header)])]

    def _guess(
        self, head: list[str], separator: str, first: int, recognised: Callable[[Sequence[str]], int]
    ) -> tuple[tuple[int, ...], str, int, list[Row]]:
        """How good a header this separator gives, its line, and the rows above it."""
        rows: list[Row] = []
        # The lines may end inside a quoted cell.
        with suppress(Failure):
            rows += _Records(self.source, head, separator, first, is_strict=False)

        def merit(index: int) -> tuple[int, ...]:
            row, below = rows[index], rows[index + 1 : index + 6]
            fits = all(_filled(each) <= _filled(row) for each in below)
            is_words = not any(map(looks_numeric, row.cells))
            return recognised(row.cells[:1000]), is_words, fits, _filled(row) if fits else 0, -index

        best = max(range(len(rows)), key=merit, default=None)
        return ((), separator, first, []) if best is None else (merit(best), separator, rows[best].line, rows[:best])

    def _check_preamble(self, above: list[Row], recognised: Callable[[Sequence[str]], int]) -> None:
        """Titles and notes may stand above the header, but no data."""
        titles, first = (
            {cell.casefold() for cell in self.header.cells if cell},
            self.sample[0].cells if self.sample else [],
        )
        numeric, has_header = [i for i, cell in enumerate(first) if looks_numeric(cell)], False
        for row in above:
            own, words = (
                [i for i, cell in enumerate(row.cells) if looks_numeric(cell)],
                {c.casefold() for c in row.cells if c},
            )
            if own and (has_header or (own == numeric and len(own) > 1)):
                cause = (
                    f"this row has data, but the header is on line {self.header.line}; keep one header, above all rows"
                )
                raise Failure(f"line {row.line}: {cause}", Place(self.source, row.line, 1, row.text))
            has_header |= not own and (words <= titles or len(words & titles) > 1 or recognised(row.cells[:1000]) > 1)

    def _is_units(self, row: Row, *below: Row) -> bool:
        """A row of data has a number somewhere, or else a word in a column of words: the sample A is no ampere."""
        for index, cell in enumerate(unicodedata.normalize("NFKC", cell) for cell in row.cells):
            if cell and (len(cell) >= 40 or not _BARE_UNIT.fullmatch(cell) or looks_numeric(cell)):
                return False
            column = [each.cells[index] for each in below if any(each.cells[index : index + 1])]
            if cell.isalpha() and not cell.startswith("unit") and column and all(each[0].isalpha() for each in column):
                return False
        return True

    def _column(self, index: int, title: str, units: list[str]) -> Column:
        name, unit = name_and_unit(title.removeprefix("'"))
        below = unicodedata.normalize("NFKC", units[index].strip("()[] ")) if index < len(units) else ""
        if below.strip("-–#") and not re.fullmatch("units?:?", below) and below != unit:
            if unit:
                raise self.fault(self.header, index, f"it has two units, {unit} and {below}")
            title, unit = f"{title} ({below})", below
        return Column(index, title, name, unit)

    def rows(self) -> Iterator[Row]:
        sample, self.sample = self.sample, []
        return chain(sample, self._rest)

    def checked(self, row: Row) -> list[str]:
        """A cell for each column. Raises if there are more."""
        count = len(self.columns)
        if len(row.cells) > count and any(row.cells[count:]):
            hint = "; a number with a decimal comma needs quotes here" * (self.separator == ",")
            index = next(i for i in range(count, len(row.cells)) if row.cells[i])
            raise self.fault(row, index, f"'{short(row.cells[index])}' lies beyond the header's {count} columns{hint}")
        return row.cells[:count] + [""] * (count - len(row.cells))

    def fault(self, row: Row, index: int, cause: str) -> Failure:
        title = (
            f" ({short(self.header.cells[index])})"
            if index < len(self.header.cells) and self.header.cells[index]
            else ""
        )
        at = 0
        for cell in row.cells[:index]:
            at = row.text.find(self.separator, max(row.text.find(cell, at), at) + len(cell)) + 1 or len(row.text)
        if isinstance(row.text, Guessed) and not "".join(row.cells[index : index + 1]).isascii():
            cause += ". The file is not UTF-8: if its encoding is one such as Shift JIS or GBK, save it as UTF-8"
        return Failure(
            f"line {row.line}, column {index + 1}{title}: {cause}", Place(self.source, row.line, at + 1, row.text)
        )
