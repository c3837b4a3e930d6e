"""A plot as SVG or PNG."""

import io
import logging
import warnings
from typing import Any

from ivcalc.errors import IvcalcError
from ivcalc.language.hints import short
from ivcalc.output.picture import picture
from ivcalc.output.safe import safe
from ivcalc.runtime.values import Plot

_INTERVAL: dict[str, Any] = {
    "facecolor": "#cfe0f3",
    "edgecolor": "#7fa6d4",
    "linewidth": 0.6,
    "label": "interval",
}
_AFFINE: dict[str, Any] = {
    "facecolor": "#f6b26b",
    "edgecolor": "#b45f06",
    "linewidth": 0.6,
    "label": "affine",
}
_CURVE: dict[str, Any] = {"color": "#111111", "linewidth": 1.1, "label": "curve"}


def render(plot: Plot, file_format: str) -> bytes:
    # Matplotlib logs its troubles with a read-only home folder, which do not harm the picture.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    try:
        import matplotlib
        from matplotlib.collections import PolyCollection
        from matplotlib.figure import Figure
        from matplotlib.lines import Line2D
        from matplotlib.patches import Patch
    except ImportError:
        raise IvcalcError(
            "SVG and PNG plots need matplotlib: run 'pip install matplotlib', "
            """or 'pip install ".[plot]"' in a clone of ivcalc"""
        ) from None

    shapes, image = picture(plot.slices), io.BytesIO()
    style: dict[Any, Any] = {
        "text.parse_math": False,
        "text.usetex": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "ivcalc",
    }
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(8, 5), layout="constrained")
        axes = figure.add_subplot(xlim=(0, 1), ylim=(0, 1), xlabel=short(safe(plot.variable), 80))
        axes.set_title(short(safe(plot.title), 80))
        for rectangles, look in (shapes.interval, _INTERVAL), (shapes.affine, _AFFINE):
            corners = [[(x0, y0), (x1, y0), (x1, y1), (x0, y1)] for x0, x1, y0, y1 in rectangles]
            axes.add_collection(PolyCollection(corners, **look), autolim=False)
        for xs, ys in shapes.strokes:
            axes.plot(xs, ys, marker="." if len(xs) == 1 else "", markersize=2, **_CURVE)
        axes.set_xticks(*shapes.x.ticks(9))
        axes.set_yticks(*shapes.y.ticks(9))
        keys = [Patch(**_INTERVAL), Patch(**_AFFINE), Line2D([], [], **_CURVE)]
        figure.legend(handles=keys, loc="outside lower center", ncols=3, frameon=False)
        metadata = {"Date": None, "Creator": None} if file_format == "svg" else {"Software": None}
        figure.savefig(image, format=file_format, dpi=120, metadata=metadata)
    return image.getvalue()
