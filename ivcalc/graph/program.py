"""Runs a tape's steps on sets. A result's decoration says whether it is proved defined, and continuous."""

from collections.abc import Sequence

from ivcalc.core.realset import RealSet, narrowed
from ivcalc.graph.tape import Term


class Program:
    """The steps that compute some terms, less those of the programs that run before it."""

    def __init__(self, terms: Sequence[Term], after: "Program | None" = None) -> None:
        self.tape = tape = terms[0].tape
        done: frozenset[int] = after.done if after else frozenset()
        self.steps = tape.needed((term.slot for term in terms), stop=done)
        self.done: frozenset[int] = done | {step.slot for step in self.steps}
        self._size = len(tape.constants)
        # Unpacked beforehand, as this loop is where searches spend their time. -1 is no operand.
        self._calls = [
            (op.rule, slot, operands[0], (*operands, -1)[1], operands[2:]) for op, slot, operands in self.steps
        ]

    def run(self, values: list[RealSet]) -> list[RealSet]:
        """Fills the slots of a list from `Tape.load`, and returns it."""
        p, watch = self.tape.p, self.tape.watch
        if len(values) < self._size:
            values += self.tape.constants[len(values) :]
        for rule, slot, first, second, more in self._calls:
            if watch:
                watch()
            if second < 0:
                values[slot] = rule(p, values[first])
            elif not more:
                values[slot] = rule(p, values[first], values[second])
            else:
                values[slot] = rule(p, values[first], values[second], *map(values.__getitem__, more))
        return values

    def on(self, box: Sequence[RealSet]) -> list[RealSet]:
        return self.run(self.tape.load(box))

    def rerun(self, values: list[RealSet]) -> list[RealSet]:
        """Runs again after some slots were narrowed, and keeps what was learnt about each."""
        for op, slot, operands in self.steps:
            values[slot] = narrowed(op.rule(self.tape.p, *(values[each] for each in operands)), values[slot])
        return values
