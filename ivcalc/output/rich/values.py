"""The panel of a set, and the single lines of simpler results."""

from collections.abc import Sequence

from gmpy2 import mpq
from rich.console import RenderableType
from rich.padding import Padding
from rich.text import Text

from ivcalc.core import measures, relations
from ivcalc.core.realset import COM
from ivcalc.core.text import DOWN, UP, decimal, decimal_set, short_form
from ivcalc.graph.nodes import INTERVAL
from ivcalc.operations.measures import MID, WID
from ivcalc.output.rich import as_rich
from ivcalc.output.rich.number_line import number_line
from ivcalc.output.rich.short_forms import SHORT_DIGITS, midpoint_and_radius, shortest_inside
from ivcalc.output.rich.view import FRAME, View
from ivcalc.output.text import as_text
from ivcalc.output.text.values import measure_text
from ivcalc.runtime.state.describe import quantity_text, shown_set
from ivcalc.runtime.state.values import Deferred, Listing, Measure, Quantity, Verdict, Word

_TRUTH_STYLES = {True: "bold green", False: "bold red", None: "bold magenta"}
_NUMBER_LINE = 44


@as_rich.of(Quantity, Deferred)
def quantity(
    x: Quantity, view: View, facts: Sequence[tuple[str, str]] = (), more: Sequence[RenderableType] = ()
) -> RenderableType:
    settings, shown = view.settings, shown_set(x, view.settings)
    if shown.is_point and not x.is_inner:
        lo, hi = (decimal(shown.lo, settings.shown_digits, way) for way in (DOWN, UP))
        return view.line(lo if lo == hi else quantity_text(x, settings))
    if view.report.name:
        return view.line(quantity_text(x, settings))
    body: list[RenderableType] = [headline] if (headline := _headline(x, view)) else []
    body.append(view.grid([*_facts(x, view), *facts]))
    if shown.pieces and x.node.feeds & INTERVAL:
        room = max(min(view.console.width - FRAME, _NUMBER_LINE), 16)
        line, labels = number_line(
            shown, room, settings.ascii, min(settings.digits or SHORT_DIGITS, SHORT_DIGITS), x.is_inner
        )
        drawn = Text(line, no_wrap=True, overflow="crop")
        drawn.highlight_regex(r"[━╋◀▶●○=<>\[\]()]+", "cyan")
        drawn.highlight_regex(r"[─┄┼:+-]+", "dim")
        body += [drawn, Text(labels, "dim")]
    return view.panel([*body, *more], x.method)


def _headline(x: Quantity, view: View) -> Text | None:
    settings, shown, p = view.settings, shown_set(x, view.settings), view.settings.precision
    digits = min(settings.digits or SHORT_DIGITS, SHORT_DIGITS)
    if x.is_inner:
        return view.text(
            "rounded inward: proved for every value in it" if shown.pieces else "no value is proved safe", "bold green"
        )
    if shown is x.exact:
        is_plain = len(shown.pieces) == 1 and shown.is_common and not any(shown.span[2:])
        beside = f"   {short_form(shown, digits, settings.shown_digits)}" if is_plain else ""
        return view.text(quantity_text(x, settings), "bold") + view.text(beside, "not bold")
    if not shown.is_common:
        return None
    if x.node.feeds & INTERVAL:
        return view.text(midpoint_and_radius(p, shown, settings.digits), "bold")
    # Unless the enclosure is narrow, a short form would pass off one of its members as the value.
    if mpq(measures.width(shown)) * 1000 < mpq(measures.mag(p, shown)) or shown.hi <= p.above(shown.lo):
        return view.text(f"≈ {shortest_inside(p, shown, settings.shown_digits)}", "bold")
    return view.text(f"≈ {midpoint_and_radius(p, shown, settings.digits)}", "bold")


def _facts(x: Quantity, view: View) -> list[tuple[str, str | Text]]:
    settings, shown = view.settings, shown_set(x, view.settings)
    remarks = [
        (measures.bracket_type(shown), shown.pieces),
        ("improper", relations.is_improper(x.value)),
        (f"{len(shown.pieces)} pieces", len(shown.pieces) > 1),
        (f"decoration {measures.decoration(x.value)}", x.value.is_common and x.value.decoration < COM),
    ]
    stored = (settings.precision.label, decimal_set(x.value, settings.shown_digits))
    name, bounds = stored if shown is x.exact else ("bounds", quantity_text(x, settings))
    sizes = (
        view.text(measure_text(WID, x, settings)) + view.text("   midpoint  ", "dim") + measure_text(MID, x, settings)
    )
    kind = ", ".join([measures.sign_class(shown), *(text for text, applies in remarks if applies)])
    return [(name, view.text(bounds, "cyan")), ("class", kind), ("width", sizes)]


@as_rich.of(Measure)
def _measure(result: Measure, view: View) -> RenderableType:
    return view.line(as_text(result, view.settings)) + view.text(result.caveat and f"  ({result.caveat})", "dim")


@as_rich.of(Word)
def _word(result: Word, view: View) -> RenderableType:
    return view.line(result.text)


@as_rich.of(Verdict)
def _verdict(result: Verdict, view: View) -> RenderableType:
    where = ", ".join(f"{name} = {value}" for name, value in (result.counterexample or {}).items())
    return view.line(result.text, _TRUTH_STYLES[result.truth]) + view.text(where and f"  at {where}")


@as_rich.of(Listing)
def _listing(listing: Listing, view: View) -> RenderableType:
    if max(len(first) for first, _ in listing.rows) <= view.console.width // 2:
        return view.panel([view.grid(listing.rows, "cyan")], title=listing.title)
    # Two columns would both wrap, so the second goes under the first.
    stacked = [(view.text(first, "cyan"), Padding.indent(view.text(second), 2)) for first, second in listing.rows]
    return view.panel([line for pair in stacked for line in pair], title=listing.title)
