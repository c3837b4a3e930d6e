"""A term as a function of its first variable, with derivatives of any order on demand."""

from collections.abc import Sequence

from ivcalc.analysis.derivatives import derivative
from ivcalc.analysis.tape import Program, Term, bit
from ivcalc.core.realset import RealSet


class Curve:
    def __init__(self, f: Term) -> None:
        self.tape = f.tape
        self._terms = [f]
        self._programs = [Program([f])]

    def has_order(self, k: int) -> bool:
        return k < len(self._terms)

    def order(self, k: int) -> tuple[int, Program]:
        """The slot of the k-th derivative, and what computes it after those of lower order."""
        while len(self._terms) <= k:
            self._terms.append(derivative(self._terms[-1], 0))
            self._programs.append(Program(self._terms[-1:], after=self._programs[-1]))
        return self._terms[k].slot, self._programs[k]


class Jet:
    """Enclosures of a curve and its derivatives on one set, each computed when it is first asked for."""

    def __init__(self, curve: Curve, x: RealSet, parameters: Sequence[RealSet]) -> None:
        self._curve = curve
        self._values = curve.tape.load([x, *parameters])
        slot, program = curve.order(0)
        broken, undefined = program.run(self._values)
        self.value = self._values[slot]
        self.defined = not undefined
        self._enclosures = [self.value]
        self._continuous = [not broken & bit(0)]

    def __getitem__(self, k: int) -> RealSet:
        while len(self._enclosures) <= k:
            slot, program = self._curve.order(len(self._enclosures))
            broken, _ = program.run(self._values)
            self._enclosures.append(self._values[slot])
            self._continuous.append(self._continuous[-1] and not broken & bit(0))
        return self._enclosures[k]

    def is_continuous(self, k: int = 0) -> bool:
        """Whether all derivatives up to the k-th are. Only then does the next one mean anything."""
        self[k]
        return self._continuous[k]
