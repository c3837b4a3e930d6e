"""The rich format. All text goes in as `Text`, so none of it is read as markup.

Colours are the terminal's own cyan, green, red and magenta, which read on light and dark backgrounds.
"""

from collections.abc import Iterator, Sequence
from typing import TextIO

from gmpy2 import mpq
from rich import box
from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from ivcalc.analysis.boxes import width
from ivcalc.analysis.forms import Form
from ivcalc.analysis.graph import INTERVAL
from ivcalc.analysis.ranges import Extreme, Range
from ivcalc.core import measures, relations
from ivcalc.core.realset import COM, RealSet
from ivcalc.core.text import DOWN, NEAREST, UP, decimal, exact_value
from ivcalc.language.hints import short
from ivcalc.output import plain
from ivcalc.output.diagnostics import Diagnostic
from ivcalc.output.form import labels, written_form
from ivcalc.output.number_line import number_line
from ivcalc.output.safe import safe
from ivcalc.output.short_forms import SHORT_DIGITS, centre_digits, midpoint_and_radius, shortest_inside
from ivcalc.runtime.reports import Report
from ivcalc.runtime.values import Listing, Plot, Quantity, Result, RootList, Tight, Verdict

_SEVERITY_STYLES = {"error": "bold red", "warning": "bold magenta", "note": "bold"}
_TRUTH_STYLES = {True: "bold green", False: "bold red", None: "bold magenta"}
_STATUS = {
    "unique": ("green", "exactly one root, proved"),
    "exists": ("cyan", "at least one root, proved"),
    "possible": ("magenta", "not decided"),
}
_INPUTS_SHOWN = 24
_TERMS_WRITTEN = 6
_BAR = 16
_NUMBER_LINE = 44
_FRAME = 4
_NARROW = 60


def _printed(console: Console, *items: RenderableType, soft_wrap: bool = False) -> str:
    with console.capture() as capture:
        for item in items:
            console.print(item, soft_wrap=soft_wrap)
    return capture.get()


def diagnostic_text(diagnostic: Diagnostic, stream: TextIO, ascii_only: bool) -> str:
    console = Console(file=stream)
    place, message, line, caret = diagnostic.parts(ascii_only, console.width)
    style = _SEVERITY_STYLES[diagnostic.severity]
    head = Text.assemble((f"{place}: ", "dim"), (f"{diagnostic.severity}: ", style), message)
    return _printed(console, head, Text(line), Text(caret, style), soft_wrap=console.width >= _NARROW)


class View:
    """One result, drawn for one stream."""

    def __init__(self, report: Report, stream: TextIO) -> None:
        self._report = report
        self._settings = report.settings
        self._console = Console(file=stream)

    def text(self, result: Result) -> str:
        console = self._console
        if isinstance(result, Plot):
            return plain.plot(result, self._settings, colour=console.is_terminal and not console.no_color) + "\n"
        items = [self._result(result)]
        if self._report.advice:
            items.append(self._text(self._report.advice, "dim"))
        return _printed(console, *items)

    def _text(self, text: str, style: str = "") -> Text:
        return Text(safe(text, self._settings.ascii), style, overflow="fold")

    def _result(self, result: Result) -> RenderableType:
        if isinstance(result, Quantity) and not result.value.is_point:
            return self._quantity(result)
        if isinstance(result, RootList) and result.boxes:
            return self._roots(result)
        if isinstance(result, Listing):
            return self._listing(result)
        name = self._report.name
        style = _TRUTH_STYLES[result.truth] if isinstance(result, Verdict) else "bold"
        return self._text(f"{name} = " if name else "") + self._text(self._one_line(result), style)

    def _listing(self, listing: Listing) -> Panel:
        if max(len(first) for first, _ in listing.rows) <= self._console.width // 2:
            return self._panel(listing.title, [self._grid(listing.rows, "cyan")])
        # Two columns would both wrap, so the second goes under the first.
        stacked = [(self._text(first, "cyan"), Padding.indent(self._text(second), 2)) for first, second in listing.rows]
        return self._panel(listing.title, [line for pair in stacked for line in pair])

    def _one_line(self, result: Result) -> str:
        if isinstance(result, Quantity):
            lo, hi = (decimal(result.value.lo, self._settings.shown_digits, way) for way in (DOWN, UP))
            if lo == hi:
                return lo
        return plain.text(result, self._settings)

    def _panel(self, title: str, body: Sequence[RenderableType], subtitle: str = "") -> Panel:
        room = max(self._console.width - 2 * _FRAME, 8)
        return Panel(
            Group(*body),
            box=box.ASCII if self._settings.ascii else box.ROUNDED,
            title=Text(short(safe(title, self._settings.ascii), min(room, 100)), "not dim"),
            title_align="left",
            subtitle=self._text(subtitle) if subtitle else None,
            subtitle_align="right",
            border_style="dim",
            expand=False,
        )

    def _grid(self, rows: Sequence[Sequence[str | Text]], first_style: str = "dim") -> Table:
        grid = Table.grid(padding=(0, 2))
        grid.add_column(style=first_style, overflow="fold")
        for _ in rows[0][1:]:
            grid.add_column(overflow="fold")
        for row in rows:
            grid.add_row(*(self._text(cell) if isinstance(cell, str) else cell for cell in row))
        return grid

    def _footer(self, method: str) -> str:
        return f"{self._settings.precision.label}, {method}"

    def _quantity(self, result: Quantity) -> Panel:
        x, p = result.value, self._settings.precision
        body: list[RenderableType] = []
        if x.is_common:
            body.append(self._text(self._headline(result), "bold"))
        rows = list(self._facts(x))
        if isinstance(result, Tight) and result.range:
            rows += self._range_facts(result.range)
        body.append(self._grid(rows))
        if x.pieces and result.node.feeds & INTERVAL:
            room = max(min(self._console.width - _FRAME, _NUMBER_LINE), 16)
            line, label = number_line(x, room, self._settings.ascii)
            drawn = Text(line, no_wrap=True, overflow="crop")
            drawn.highlight_regex(r"[━╋◀▶●○=<>\[\]()]+", "cyan")
            drawn.highlight_regex(r"[─┄┼:+-]+", "dim")
            body += [drawn, Text(label, "dim")]
        if isinstance(result, Tight) and result.form and x.is_common:
            body += self._affine(result.form, centre_digits(p, x))
        method = result.method if isinstance(result, Tight) else "interval"
        return self._panel(self._report.input, body, self._footer(method))

    def _headline(self, result: Quantity) -> str:
        x, p = result.value, self._settings.precision
        if result.node.feeds & INTERVAL:
            return midpoint_and_radius(p, x)
        # Unless the enclosure is narrow, a short form would pass off one of its members as the value.
        if mpq(width(x)) * 1000 < mpq(measures.mag(p, x)) or x.hi <= p.above(x.lo):
            return f"≈ {shortest_inside(p, x)}"
        return f"≈ {midpoint_and_radius(p, x)}"

    def _facts(self, x: RealSet) -> Iterator[tuple[str, str | Text]]:
        yield "bounds", self._text(plain.set_text(x, self._settings), "cyan")
        yield "class", measures.sign_class(x)
        yield "width", plain.measure_text("wid", x, self._settings)
        yield "midpoint", plain.measure_text("mid", x, self._settings)
        remarks = [
            ("improper", relations.is_improper(x)),
            (f"{len(x.pieces)} pieces", len(x.pieces) > 1),
            (f"decoration {measures.decoration(x)}", x.is_common and x.decoration < COM),
        ]
        yield "type", ", ".join([measures.bracket_type(x), *(text for text, applies in remarks if applies)])

    def _range_facts(self, found: Range) -> Iterator[tuple[str, str]]:
        if attained := plain.attained(found, self._settings.shown_digits):
            yield "attained", " to ".join(attained)
        for name, extreme in ("lowest", found.lowest), ("highest", found.highest):
            if extreme and extreme.at:
                yield name, "at " + self._where(extreme)
        if not found.converged:
            yield "sharp", "not proved to the tolerance"

    def _where(self, extreme: Extreme) -> str:
        inputs = list(extreme.at)[:_INPUTS_SHOWN]
        values = (
            decimal(measures.mid(self._settings.precision.scratch(), extreme.at[node]), SHORT_DIGITS, NEAREST)
            for node in inputs
        )
        text = ", ".join(f"{label} = {value}" for label, value in zip(labels(inputs), values, strict=True))
        return text + ", ..." * (len(extreme.at) > len(inputs))

    def _affine(self, form: Form, digits: int) -> list[RenderableType]:
        brief = written_form(form, digits, most_terms=_TERMS_WRITTEN)
        sum_text = "".join(
            f" {'-' if c[0] == '-' else '+'} {c.lstrip('-')}·ε({name})" for name, c in brief.terms.items()
        )
        formula = self._text(brief.centre + sum_text + (f" ± {brief.rest}" if brief.rest != "0" else ""))
        _, terms, rest = written_form(form, digits, most_terms=_INPUTS_SHOWN)
        shares = [*terms.items(), ("(rest)", rest)]
        total = sum((abs(exact_value(text)) for _, text in shares), mpq(0))
        if not total:
            return [formula]
        length, block = _BAR if self._console.width >= _NARROW else _BAR // 2, "#" if self._settings.ascii else "█"
        rows = []
        for name, text in shares:
            share = float(abs(exact_value(text)) / total)
            bar = Text.assemble(f"{share:4.0%} ", (block * round(share * length), "cyan"))
            rows.append((name, text, bar))
        return [formula, self._grid(rows, "")]

    def _roots(self, result: RootList) -> Panel:
        rows = [
            (self._text(root.status, _STATUS[root.status][0]), plain.root_box(root, self._settings))
            for root in result.boxes
        ]
        statuses = {root.status for root in result.boxes}
        legend = [self._text(f"{name}: {text}", "dim") for name, (_, text) in _STATUS.items() if name in statuses]
        return self._panel(self._report.input, [self._grid(rows, ""), *legend], self._footer("roots"))
