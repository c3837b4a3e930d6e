"""One result, drawn for one stream, and the parts that panels are made of."""

import io
import shutil
from collections.abc import Sequence

from rich import box
from rich.console import Console, Group, RenderableType
from rich.panel import Panel
from rich.text import Text

from ivcalc.language.syntax import short
from ivcalc.output.diagnostics import Diagnostic
from ivcalc.output.rich import as_rich
from ivcalc.output.safe import safe
from ivcalc.runtime.state.reports import Report
from ivcalc.runtime.state.values import Result

FRAME = 4
NARROW = 60

_SEVERITY_STYLES = {"error": "bold red", "warning": "bold magenta", "note": "bold"}
_BAR = 16


def console_for(is_terminal: bool) -> Console:
    """It only draws. Were it to write too, it would end the program at a closed pipe."""
    columns, lines = shutil.get_terminal_size()
    console = Console(
        file=io.StringIO(), force_terminal=is_terminal or None, width=max(columns, 12), height=lines or 24
    )
    # An old Windows console would show the escape codes.
    return Console(file=io.StringIO(), width=console.width, color_system=None) if console.legacy_windows else console


def printed(console: Console, *items: RenderableType, soft_wrap: bool = False) -> str:
    with console.capture() as capture:
        for item in items:
            console.print(item, soft_wrap=soft_wrap)
    return capture.get()


def diagnostic_text(diagnostic: Diagnostic, ascii_only: bool) -> str:
    console = console_for(is_terminal=True)
    place, message, line, caret = diagnostic.parts(ascii_only, console.width)
    style = _SEVERITY_STYLES[diagnostic.severity]
    head = Text.assemble((place, "dim"), (f"{diagnostic.severity}: ", style), message)
    return printed(console, head, Text(line), Text(caret, style), soft_wrap=console.width >= NARROW)


class View:
    def __init__(self, report: Report, is_terminal: bool) -> None:
        self.report = report
        self.settings = report.settings
        self.console = console_for(is_terminal)

    def drawn(self, result: Result) -> str:
        advice = [self.text(self.report.advice, "dim")] if self.report.advice else []
        return printed(self.console, as_rich(result, self), *advice)

    def text(self, text: str, style: str = "") -> Text:
        return Text(safe(text, self.settings.ascii), style, overflow="fold")

    def line(self, text: str, style: str = "bold") -> Text:
        """A result that needs no panel, after the variable's name if it echoes an assignment."""
        return self.text(f"{self.report.name} = " if self.report.name else "") + self.text(text, style)

    def panel(self, body: Sequence[RenderableType], method: str = "", title: str = "") -> Panel:
        room = max(self.console.width - 2 * FRAME, 8)
        return Panel(
            Group(*body),
            box=box.ASCII if self.settings.ascii else box.ROUNDED,
            title=Text(short(safe(title or self.report.input, self.settings.ascii), min(room, 100)), "not dim"),
            title_align="left",
            subtitle=self.text(f"{self.settings.precision.label}, {method}") if method else None,
            subtitle_align="right",
            border_style="dim",
            expand=False,
        )

    def grid(self, rows: Sequence[Sequence[str | Text]], first_style: str = "dim") -> RenderableType:
        texts = [[self.text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
        widths = [max(cell.cell_len for cell in column) for column in zip(*texts, strict=True)]
        for row in texts:
            row[0].stylize(first_style)
        if sum(widths) + 2 * len(widths) - 2 <= self.console.width - FRAME:
            # Nothing wraps, so Rich's tables, which are slow to load, are not needed.
            padded = (
                [cell + " " * (width - cell.cell_len) for cell, width in zip(row, widths, strict=True)] for row in texts
            )
            return Group(*(Text("  ").join(row) for row in padded))
        from rich.table import Table

        grid = Table.grid(padding=(0, 2))
        for _ in widths:
            grid.add_column(overflow="fold")
        for row in texts:
            grid.add_row(*row)
        return grid

    def bar(self, share: float, figure: str = "") -> Text:
        length = _BAR if self.console.width >= NARROW + 30 else _BAR // 2
        blocks = ("#" if self.settings.ascii else "█") * round(share * length)
        return Text.assemble(f"{figure or f'{share:.0%}':>{len(figure and '100.0%') or 4}} ", (blocks, "cyan"))
