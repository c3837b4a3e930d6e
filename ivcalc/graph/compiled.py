"""Compiles a graph to a Python function on bare pieces, for a formula that runs again and again on new numbers.

Each step is the function on pieces from which the operation's rule was made. The source is made from numbers of
slots alone. A run gives up where there would be something to say: a piece that is unbounded, split or out of a domain.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias

from ivcalc.core.functions.lift import IMAGES, Parts
from ivcalc.core.precision import INF, MINUS_INF, Precision
from ivcalc.core.rational import EXACT
from ivcalc.core.realset import COM, Piece, RealSet, join
from ivcalc.graph.nodes import Node, Stored
from ivcalc.graph.walks import postorder
from ivcalc.operations.record import REAL

# From a piece for each leaf to one for each root, or None.
Compiled: TypeAlias = Callable[..., tuple[Piece, ...] | None]


def _single(image: Parts | RealSet) -> Piece | None:
    pieces = join(image.pieces)
    return pieces[0] if image.decoration == COM and len(pieces) == 1 else None


def _through_sets(rule: Callable[..., RealSet], p: Precision, *pieces: Piece) -> RealSet:
    return rule(p, *(RealSet((piece,), COM) for piece in pieces))


def compiled(roots: Sequence[Node], leaves: Sequence[Node], p: Precision) -> Compiled | None:
    """None if something in the graph is more than a function of reals. Other leaves are constants."""
    names: dict[str, Any] = {"p": p, "single": _single, "low": MINUS_INF, "high": INF}
    slots, lines = {leaf: f"x{k}" for k, leaf in enumerate(leaves)}, []
    head = f"def run({', '.join(slots.values())}):"
    for node in (each for root in roots for each in postorder(root, lambda n: () if n in slots else n.args)):
        if node in slots:
            continue
        z, op = slots.setdefault(node, f"x{len(slots)}"), node.op
        if not node.args:
            value = node.evaluate(p, ())
            if not (piece := _single(value)) or value.remarks or (p is EXACT and isinstance(node, Stored)):
                return None
            names[z] = piece
        elif type(node) is not Node or op.kind is not REAL or op.check:
            return None
        else:
            names[f"f{z}"] = IMAGES.get(op.rule) or partial(_through_sets, op.rule)
            lines.append(f"{z} = f{z}(p, {', '.join(slots[arg] for arg in node.args)})")
            lines.append(f"if type({z}) is not tuple and not ({z} := single({z})): return None")
            lines.append(f"if not ({z}[0] > low and {z}[1] < high): return None")
    exec("\n ".join([head, *lines, f"return {''.join(slots[root] + ',' for root in roots) or '()'}"]), names)
    run: Compiled = names["run"]
    return run
