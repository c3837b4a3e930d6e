"""A term to be minimised, with its gradient and the lowest value seen so far."""

from ivcalc.analysis.derivatives import gradient
from ivcalc.analysis.tape import Program, Term
from ivcalc.core.precision import INF
from ivcalc.core.realset import RealSet


class Objective:
    def __init__(self, f: Term) -> None:
        self.tape = f.tape
        self.slot = f.slot
        self.gradient = gradient(f)
        self.slope_slots = [term.slot for term in self.gradient]
        self.value = Program([f])
        self.slopes = Program([f, *self.gradient], after=self.value)
        # The term is defined throughout `best_at`, and at most `best` there.
        self.best = INF
        self.best_at: list[RealSet] | None = None

    def image(self, box: list[RealSet], values: list[RealSet] | None = None) -> tuple[RealSet, bool]:
        """The enclosure on a box, and whether the term is proved defined throughout it."""
        values = values or self.tape.load(box)
        _, undefined = self.value.run(values)
        return values[self.slot], bool(values[self.slot].pieces) and not undefined

    def try_point(self, box: list[RealSet], values: list[RealSet] | None = None) -> RealSet:
        """The enclosure on a point or a thin box, which becomes the best if it is."""
        image, defined = self.image(box, values)
        if defined and (image.hi < self.best or self.best_at is None):
            self.best, self.best_at = image.hi, box
        return image
