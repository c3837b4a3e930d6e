"""The least value of a term over a box, by branch and bound: the box with the lowest bound comes first."""

import heapq
from collections import Counter
from itertools import count
from typing import TypeAlias

from gmpy2 import mpfr

from ivcalc.analysis.boxes import Cutter, width
from ivcalc.analysis.derivatives import derivative
from ivcalc.analysis.descent import descend
from ivcalc.analysis.objective import Objective
from ivcalc.analysis.tape import Program, bit
from ivcalc.core.precision import INF, MINUS_INF, ROUGH, ZERO
from ivcalc.core.realset import RealSet, point

Box: TypeAlias = list[RealSet]

_MOST_TRIALS = 16


class Minimum:
    """At any moment the least value lies between `bound` and `objective.best`."""

    def __init__(self, objective: Objective, box: Box, known_bound: mpfr, cutter: Cutter) -> None:
        self.objective = objective
        # A lower bound that comes from elsewhere.
        self.floor = known_bound
        self._whole = box
        self._cutter = cutter
        # The bound, the order among equal bounds (newest first), the box, the side to cut, and its parts.
        self._boxes: list[tuple[mpfr, int, Box, int, list[RealSet]]] = []
        self._order = count(0, -1)
        self._curvatures: dict[int, tuple[int, Program]] = {}
        self._concavity_misses: Counter[int] = Counter()
        self._steps = 0
        self._descended_from = INF
        self._examine(list(box), known_bound, -1)

    @property
    def bound(self) -> mpfr:
        return min(max(self._boxes[0][0], self.floor), self.objective.best) if self._boxes else self.objective.best

    @property
    def finished(self) -> bool:
        """Whether no cut can raise the bound."""
        return self.bound == self.objective.best or not self._boxes[0][4]

    def step(self) -> None:
        bound, _, box, side, parts = heapq.heappop(self._boxes)
        for part in parts:
            self._examine([*box[:side], part, *box[side + 1 :]], bound, side)
        self._steps += 1
        is_due = self._steps & (self._steps - 1) == 0 and self._steps >= 4
        if is_due and self.objective.best < self._descended_from:
            descend(self.objective, self._whole, self._cutter)
            self._descended_from = self.objective.best

    def _examine(self, box: Box, bound: mpfr, last_cut: int) -> None:
        f = self.objective
        while True:
            values = f.tape.load(box)
            broken, _ = f.value.run(values)
            bound = max(bound, values[f.slot].lo)
            if bound >= f.best:
                return
            kinked, _ = f.slopes.run(values)
            smooth, rough, shrunk = self._monotonicity_test(box, values, broken)
            if not shrunk:
                break

        # The mean-value form, in the sides along which f is continuous. The others stay whole.
        centre, losses = list(box), {}
        for i, (least, most) in smooth.items():
            if (c := self._best_centre(box[i], least, most)) is not None:
                centre[i], losses[i] = point(c), self._loss(box[i], c, least, most)
        at_centre = f.try_point(centre)
        if rough:
            f.try_point([self._cutter.sample(x) if i in rough else x for i, x in enumerate(centre)])
        total_loss = f.tape.p.up.fsum(losses.values())
        if at_centre.pieces:
            bound = max(bound, f.tape.p.down.sub(at_centre.lo, total_loss))
        if bound >= f.best or not at_centre.pieces:
            return

        # Once round-off outweighs a loss, cutting is no use.
        blur = width(at_centre)
        if total_loss <= blur < INF:
            losses = {}
        elif 1 < len(losses) <= _MOST_TRIALS and not rough:
            losses = self._losses_by_trial(box, centre, values[f.slot].lo, at_centre.lo, losses) or losses
        losses.update((i, blur) for i in rough)
        bendable = {i for i in smooth if not kinked & bit(i)}
        side, parts = self._cut(box, values, losses, bendable, last_cut)
        heapq.heappush(self._boxes, (bound, next(self._order), box, side, parts))

    def _cut(
        self, box: Box, values: list[RealSet], losses: dict[int, mpfr], bendable: set[int], last_cut: int
    ) -> tuple[int, list[RealSet]]:
        """The side where most is lost, equal ones in turn, and its parts. Along `bendable` sides f' is continuous."""
        for side in sorted(losses, key=lambda i: (losses[i], (last_cut - i) % len(box)), reverse=True):
            if side in bendable and self._is_concave(side, values):
                return side, [self._cutter.face(box[side], upper) for upper in (False, True)]
            if parts := self._cutter.halves(box[side]):
                return side, parts
        return last_cut, []

    def _monotonicity_test(
        self, box: Box, values: list[RealSet], broken: int
    ) -> tuple[dict[int, tuple[mpfr, mpfr]], set[int], bool]:
        """Shrinks each side along which f is monotone to its lower face. Of the others, returns the slopes
        where f is continuous and the sides where it may not be; and whether any side shrank."""
        smooth, rough, shrunk = {}, set(), False
        for i, x in enumerate(box):
            if len(x.pieces) == 1 and x.pieces[0][0] == x.pieces[0][1]:
                continue
            if len(x.pieces) > 1 or broken & bit(i):
                rough.add(i)
                continue
            slope = values[self.objective.slope_slots[i]].pieces
            least, most = (slope[0][0], slope[-1][1]) if slope else (MINUS_INF, INF)
            if least < ZERO < most:
                smooth[i] = least, most
            else:
                box[i] = self._cutter.face(x, upper=least < ZERO)
                shrunk = shrunk or box[i].pieces != x.pieces
        return smooth, rough, shrunk

    def _best_centre(self, x: RealSet, least: mpfr, most: mpfr) -> mpfr | None:
        """Baumann's centre, from which f can fall equally far to either side."""
        near = self.objective.tape.p.near
        lo, hi, _, _ = piece = x.pieces[0]
        c = near.fma(near.sub(hi, lo), near.div(least, near.sub(least, most)), lo)
        return c if lo < c < hi else self._cutter.middle(piece)

    def _loss(self, x: RealSet, c: mpfr, least: mpfr, most: mpfr) -> mpfr:
        up, (lo, hi, _, _) = self.objective.tape.p.up, x.pieces[0]
        return max(up.mul(most, up.sub(c, lo)), up.mul(up.minus(least), up.sub(hi, c)))

    def _losses_by_trial(
        self, box: Box, centre: Box, plain: mpfr, at_centre: mpfr, losses: dict[int, mpfr]
    ) -> dict[int, mpfr] | None:
        """Where the mean-value form is far worse than the plain bound, as in a fast oscillation, its losses
        mislead. Then each side is judged by what the plain bound gains when that side shrinks to a point."""
        near, f = ROUGH.near, self.objective
        if not max(losses.values()) > near.mul_2exp(near.sub(at_centre, plain), 5):
            return None
        gains = {i: near.sub(f.image([*box[:i], centre[i], *box[i + 1 :]])[0].lo, plain) for i in losses}
        return gains if max(gains.values()) > near.div_2exp(near.sub(f.best, plain), 8) else None

    def _is_concave(self, side: int, values: list[RealSet]) -> bool:
        """If so, the least value is on one of the two faces. The test is dear, so it must keep paying."""
        if self._concavity_misses[side] > 16 + self._steps // 16:
            return False
        if side not in self._curvatures:
            curvature = derivative(self.objective.gradient[side], side)
            self._curvatures[side] = curvature.slot, Program([curvature], after=self.objective.slopes)
        slot, program = self._curvatures[side]
        program.run(values)
        concave = MINUS_INF < values[slot].hi <= ZERO
        self._concavity_misses[side] += -4 if concave else 1
        return concave
