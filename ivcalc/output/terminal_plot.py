"""A plot in characters, as wide as the terminal."""

import shutil

import plotext

from ivcalc.language.hints import short
from ivcalc.output.picture import picture
from ivcalc.output.safe import safe
from ivcalc.runtime.values import Plot

# The marks of the interval boxes, the affine boxes and the curve. They differ in shape as well as colour.
_MARKS = {False: "░▓•", True: ".#*"}
_COLOURS = ("blue", "green", "red")
_NAMES = ("interval", "affine", "curve")
_ASCII_FRAME = str.maketrans("─│┌┐└┘┤├┬┴┼", "-|+++++++++")
_WIDEST, _TALLEST = 160, 30


def draw(plot: Plot, ascii_only: bool, colour: bool) -> str:
    columns, rows = shutil.get_terminal_size()
    width, height = max(min(columns, _WIDEST), 20), max(min(rows - 5, _TALLEST, columns // 2), 8)
    shapes, marks = picture(plot.slices), _MARKS[ascii_only]
    markers = [plotext.marker(mark, pixel=hue) for mark, hue in zip(marks, _COLOURS, strict=True)]

    plotext.terminal.limit(False, False)
    figure = plotext.figure
    figure.clear()
    figure.theme("colorless")
    figure.plot_size(width, height)
    for marker, rectangles in zip(markers, (shapes.interval, shapes.affine), strict=False):
        for left, right, bottom, top in rectangles:
            figure.draw(figure.rectangle((left, right), (bottom, top), marker=marker))
    for xs, ys in shapes.strokes:
        figure.draw(figure.signal(xs, ys, marker=markers[2]).lines())
    for name, axis, most in ("x", shapes.x, max(width // 12, 3)), ("y", shapes.y, max(height // 3, 3)):
        figure.ruler(name).lim(0, 1).ticks(*axis.ticks(most))
    lines = [line.rstrip() for line in figure.build().string(colorless=not colour).splitlines()]

    keys = [
        plotext.colorize(mark * 2, pixel=hue).string() if colour else mark * 2
        for mark, hue in zip(marks, _COLOURS, strict=True)
    ]
    legend = "  ".join(f"{key} {name}" for key, name in zip(keys, _NAMES, strict=True))
    title = short(safe(f"{plot.title} over {plot.variable}", ascii_only), width)
    body = "\n".join(lines).translate(_ASCII_FRAME if ascii_only else {})
    return f"{title}\n{body}\n{legend}"
