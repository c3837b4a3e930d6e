"""Finds the gaps that poles leave in a range.

A box on which the term is continuous attains all between the values that are sampled in it. What no box is seen to
attain may be a gap. It is one if the boxes can be cut until none of their enclosures holds its middle.
"""

from itertools import pairwise
from typing import NamedTuple

from gmpy2 import mpfr

from ivcalc.analysis.search.boxes import Box, with_side
from ivcalc.analysis.search.clock import Clock
from ivcalc.analysis.search.objective import Objective
from ivcalc.core.functions.arithmetic import add, mul, sub
from ivcalc.core.measures import mid, width
from ivcalc.core.precision import ONE, ROUGH
from ivcalc.core.realset import DAC, TRV, Piece, RealSet, assemble, closed_interval, join, narrowed
from ivcalc.graph.gradient import slopes

_MOST_BOXES = 3000


class _Part(NamedTuple):
    box: Box
    image: RealSet
    last_cut: int


def with_gaps(f: Objective, box: Box, known: RealSet, tolerance: float, clock: Clock) -> tuple[RealSet, bool]:
    """A narrower enclosure, and whether every stretch that was not seen attained proved to hold a gap."""
    cutter, attained = f.cutter, list[Piece]()

    def look(part: Box, last_cut: int, outer: RealSet) -> _Part:
        values = f.slopes.run(f.value.on(part))
        image = narrowed(f.sharp_image(part, values), outer)
        corners = [[cutter.sample(x) for x in part]]
        if is_connected := image.decoration >= DAC and all(len(x.pieces) == 1 for x in part):
            is_rising = [values[term.slot].hi > ROUGH.near.minus(values[term.slot].lo) for term in f.gradient]
            corners += (
                [cutter.face(x, up == rises) for x, rises in zip(part, is_rising, strict=True)] for up in (False, True)
            )
        if seen := [value for value in map(f.image, corners) if value.decoration > TRV]:
            lo, hi = min(value.hi for value in seen), max(value.lo for value in seen)
            attained.append((min(lo, hi), max(lo, hi), False, False))
        if is_connected and image.pieces:
            image = narrowed(image, _by_mean_value(f, part, values, corners[0]))
        return _Part(part, image, last_cut)

    def middles() -> list[mpfr]:
        attained[:] = join(attained)
        unseen = (closed_interval(before[1], after[0]) for before, after in pairwise(attained))
        slack = ROUGH.nearest(tolerance)
        wide = (
            x for x in unseen if width(x) > ROUGH.near.mul(slack, max(ROUGH.up.abs(x.lo), min(ONE, ROUGH.up.abs(x.hi))))
        )
        return [mid(f.tape.p, x) for x in wide]

    parts, looks = [look(box, -1, known)], 0
    while looks < _MOST_BOXES and not clock.expired(lambda: "looking for gaps", 0.3):
        targets, kept, before = middles(), list[_Part](), looks
        for part in parts:
            # A few rounds of cutting all boxes first bring values from each side of a pole.
            is_suspect = any(target in part.image for target in targets) or (looks < 64 and not part.image.is_common)
            turn = [(part.last_cut + 1 + k) % len(box) for k in range(len(box))] if is_suspect else []
            split = cutter.halves if part.image.decoration >= DAC else cutter.around_simplest
            side = next((i for i in turn if split(part.box[i])), None)
            if side is None or looks >= _MOST_BOXES:
                kept.append(part)
                continue
            halves = [look(with_side(part.box, side, half), side, part.image) for half in split(part.box[side])]
            kept += (half for half in halves if half.image.pieces)
            looks += len(halves)
        parts = kept
        if looks == before:
            break
    found = narrowed(known, assemble(piece for part in parts for piece in part.image.pieces))
    return found, not any(target in found for target in middles())


def _by_mean_value(f: Objective, box: Box, values: list[RealSet], centre: Box) -> RealSet:
    q, total = f.tape.p, f.image(centre)
    for x, c, term in zip(box, centre, f.gradient, strict=True):
        total = add(q, total, mul(q, slopes(values[term.slot]), sub(q, x, c)))
    return total
