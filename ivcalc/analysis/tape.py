"""An expression as a straight-line program, to be run on many boxes. Equal subexpressions share a slot."""

from collections.abc import Container, Hashable, Iterable, Sequence
from typing import TypeAlias

from ivcalc.analysis.graph import Node, Tightened, Written, postorder
from ivcalc.core import arithmetic
from ivcalc.core.lift import Operation
from ivcalc.core.precision import Precision, exactly
from ivcalc.core.realset import DAC, EMPTY, OUTSIDE_DOMAIN, TRV, RealSet, fresh, point

# The operation, its slot, and the slots of its one or two operands; -1 for none.
Step: TypeAlias = tuple[Operation, int, int, int]


def bit(variable: int) -> int:
    """The variable's flag in a mask. Beyond 256 they share flags, which only makes a mask cautious."""
    return 1 << variable % 256


class Tape:
    """The first slots are the variables."""

    def __init__(self, p: Precision, variables: int) -> None:
        self.p = p
        self.steps: dict[int, Step] = {}
        self.constants: list[RealSet] = [EMPTY] * variables
        self.depends: list[int] = [bit(index) for index in range(variables)]
        self.variables = [Term(self, index) for index in range(variables)]
        self._slots: dict[Hashable, int] = {}

    def constant(self, value: RealSet, identity: Hashable) -> "Term":
        """Two numbers with one enclosure need not be equal, so only a point is known by its value."""
        key = value.lo if value.is_point else identity
        if key not in self._slots:
            self._add(key, fresh(value), 0)
        return Term(self, self._slots[key])

    def integer(self, n: int) -> "Term":
        return self.constant(point(exactly(n)), n)

    def apply(self, op: Operation, *terms: "Term") -> "Term":
        if op is arithmetic.fma:
            return self.apply(arithmetic.add, self.apply(arithmetic.mul, *terms[:2]), terms[2])
        slots = [term.slot for term in terms]
        if op is arithmetic.mul and slots[0] == slots[1]:
            return self.apply(arithmetic.sqr, terms[0])
        # u - u and u/u are not simply 0 and 1, which would be defined everywhere.
        if op is arithmetic.sub and slots[0] == slots[1]:
            return self.apply(arithmetic.mul, self.integer(0), terms[0])
        if op is arithmetic.div and slots[0] == slots[1]:
            inverse = self.apply(arithmetic.recip, terms[0])
            return self.apply(arithmetic.add, self.integer(1), inverse - inverse)
        if op is arithmetic.add or op is arithmetic.mul:
            slots.sort()
        key = (op, *slots)
        if key not in self._slots:
            if all(term.is_constant for term in terms):
                value = op(self.p, *(self.constants[slot] for slot in slots))
                if value.decoration > TRV:
                    return self.constant(value, key)
            first, second = (*slots, -1)[:2]
            slot = self._add(key, EMPTY, self.depends[first] | self.depends[slots[-1]])
            self.steps[slot] = op, slot, first, second
        return Term(self, self._slots[key])

    def _add(self, key: Hashable, constant: RealSet, depends: int) -> int:
        slot = self._slots[key] = len(self.constants)
        self.constants.append(constant)
        self.depends.append(depends)
        return slot

    def record(self, root: Node, variables: Sequence[Node]) -> dict[Node, "Term"]:
        """The term of each node from the variables up to the root."""
        terms = dict(zip(variables, self.variables, strict=True))
        for node in postorder(root, lambda node: () if node in terms else node.args):
            if node in terms:
                continue
            operands = [terms[arg] for arg in node.args]
            if isinstance(node, Tightened):
                terms[node] = operands[0]
            elif operands:
                terms[node] = self.apply(node.op, *operands)
            else:
                identity = node.text if isinstance(node, Written) else getattr(node, "value", node.op)
                terms[node] = self.constant(node.evaluate(self.p, ()), identity)
        return terms

    def load(self, box: Sequence[RealSet]) -> list[RealSet]:
        return [*box, *self.constants[len(box) :]]

    def needed(self, slots: Iterable[int], stop: Container[int] = ()) -> list[Step]:
        """The steps that lead to these slots from those in `stop` or from the start, in order."""
        found: set[int] = set()
        waiting = list(slots)
        while waiting:
            slot = waiting.pop()
            if slot in self.steps and slot not in found and slot not in stop:
                found.add(slot)
                waiting += self.steps[slot][2:]
        return [self.steps[slot] for slot in sorted(found)]


class Term:
    """A slot, with operators that record new steps. They drop a factor of 1 and a term of 0."""

    __slots__ = ("slot", "tape")

    def __init__(self, tape: Tape, slot: int) -> None:
        self.tape = tape
        self.slot = slot

    @property
    def is_constant(self) -> bool:
        return bool(self.tape.constants[self.slot].pieces)

    def equals(self, n: int) -> bool:
        value = self.tape.constants[self.slot]
        return value.lo == n == value.hi

    def then(self, op: Operation, *others: "Term | int") -> "Term":
        return self.tape.apply(op, self, *map(self._term, others))

    def _term(self, other: "Term | int") -> "Term":
        return other if isinstance(other, Term) else self.tape.integer(other)

    def __neg__(self) -> "Term":
        step = self.tape.steps.get(self.slot)
        return Term(self.tape, step[2]) if step and step[0] is arithmetic.neg else self.then(arithmetic.neg)

    def __add__(self, other: "Term | int") -> "Term":
        other = self._term(other)
        return other if self.equals(0) else self if other.equals(0) else self.then(arithmetic.add, other)

    def __sub__(self, other: "Term | int") -> "Term":
        return self.then(arithmetic.sub, other)

    def __mul__(self, other: "Term | int") -> "Term":
        other = self._term(other)
        for a, b in (self, other), (other, self):
            if a.equals(0):
                return a
            if a.equals(1):
                return b
            if a.equals(-1):
                return -b
        return self.then(arithmetic.mul, other)

    def __truediv__(self, other: "Term | int") -> "Term":
        return self.then(arithmetic.div, other)

    def __rsub__(self, other: int) -> "Term":
        return self._term(other) - self

    def __rtruediv__(self, other: int) -> "Term":
        return self._term(other) / self

    __radd__ = __add__
    __rmul__ = __mul__


class Program:
    """The steps that compute some terms, less those of the programs that run before it."""

    def __init__(self, terms: Sequence[Term], after: "Program | None" = None) -> None:
        self._tape = tape = terms[0].tape
        done: frozenset[int] = after.done if after else frozenset()
        self.steps = [step for step in tape.needed(term.slot for term in terms) if step[1] not in done]
        self.done: frozenset[int] = done | {step[1] for step in self.steps}
        self._size = len(tape.constants)

    def run(self, values: list[RealSet]) -> tuple[int, list[int]]:
        """Fills the slots. Returns the mask of the variables along which the terms are not proved
        continuous, and the slots whose operands are not proved to lie in their domain."""
        p, depends = self._tape.p, self._tape.depends
        if len(values) < self._size:
            values += self._tape.constants[len(values) :]
        broken, undefined = 0, []
        for op, slot, first, second in self.steps:
            z = op(p, values[first]) if second < 0 else op(p, values[first], values[second])
            if z.decoration < DAC:
                broken |= depends[slot]
                if z.remarks & OUTSIDE_DOMAIN:
                    undefined.append(slot)
                z = fresh(z)
            values[slot] = z
        return broken, undefined
