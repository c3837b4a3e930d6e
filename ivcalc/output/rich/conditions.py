"""The panels of solution sets, roots and the solutions of a system."""

from collections.abc import Sequence

from rich.console import RenderableType

from ivcalc.output.rich import as_rich
from ivcalc.output.rich.values import quantity
from ivcalc.output.rich.view import View
from ivcalc.output.text import as_text
from ivcalc.output.text.conditions import root_boxes, solution_boxes
from ivcalc.runtime.calls.conditions.roots import RootList, SolutionList
from ivcalc.runtime.calls.conditions.solve import SafeSet, SolutionSet

_STATUS = {
    "unique": ("green", "exactly one {}, proved"),
    "exists": ("cyan", "at least one {}, proved"),
    "possible": ("magenta", "not decided"),
}


@as_rich.of(SolutionSet, SafeSet)
def _set(result: SolutionSet, view: View) -> RenderableType:
    return quantity(result, view, [] if result.converged else [("sharp", "not proved to the tolerance")])


def _boxes(statuses: Sequence[str], boxes: Sequence[Sequence[str]], noun: str, view: View) -> RenderableType:
    rows = [
        (view.text("" if index else status, _STATUS[status][0]), side)
        for status, box in zip(statuses, boxes, strict=True)
        for index, side in enumerate(box)
    ]
    legend = [
        view.text(f"{name}: {text.format(noun)}", "dim") for name, (_, text) in _STATUS.items() if name in statuses
    ]
    return view.panel([view.grid(rows, ""), *legend], "roots")


@as_rich.of(RootList)
def _roots(result: RootList, view: View) -> RenderableType:
    if not result.boxes:
        return view.line(as_text(result, view.settings))
    return _boxes(
        [root.status for root in result.boxes], [[text] for text in root_boxes(result, view.settings)], "root", view
    )


@as_rich.of(SolutionList)
def _solutions(result: SolutionList, view: View) -> RenderableType:
    if not result.solutions:
        return view.line(as_text(result, view.settings))
    return _boxes([each.status for each in result.solutions], solution_boxes(result, view.settings), "solution", view)
