"""A condition in the form whose chance is best enclosed: few atoms, each on a term with no constant wrapped around
it."""

from collections.abc import Sequence

from ivcalc.core.realset import DAC, GAPS_CLOSED, LOOSE, RealSet, assemble, common_pieces, gaps, narrowed, widest_pieces
from ivcalc.graph.contraction import Atom, Goal, Junction
from ivcalc.graph.tape import Tape


def _unwrapped(atom: Atom, tape: Tape, values: Sequence[RealSet]) -> Atom:
    """abs(u - 5) < 1 becomes u in (4, 6), if the operations are defined all over the box."""
    while (step := tape.steps.get(atom.slot)) and step.op.preimage and values[atom.slot].decoration >= DAC:
        varying = [k for k, slot in enumerate(step.operands) if tape.depends[slot]]
        if len(varying) != 1:
            break
        operands, sets = [values[slot] for slot in step.operands], (atom.possible, assemble(gaps(atom.sure)))
        inside, outside = (
            step.op.preimage(tape.p, narrowed(values[atom.slot], z), *operands)[varying[0]] for z in sets
        )
        if (inside.remarks | outside.remarks) & (LOOSE | GAPS_CLOSED):
            break
        atom = Atom(step.operands[varying[0]], widest_pieces(gaps(outside)), inside, atom.if_undefined)
    return atom


def event_of(goal: Goal, tape: Tape, values: Sequence[RealSet]) -> Goal:
    """Atoms on one term become one."""
    if isinstance(goal, Atom):
        return _unwrapped(goal, tape, values)
    by_slot, others = dict[tuple[int, bool], Atom](), list[Goal]()
    for part in (event_of(each, tape, values) for each in goal.parts):
        if not isinstance(part, Atom):
            others.append(part)
        elif twin := by_slot.get(key := (part.slot, part.if_undefined)):
            sure, possible = (
                common_pieces(a, b) if goal.is_all else [*a.pieces, *b.pieces]
                for a, b in zip(part[1:3], twin[1:3], strict=True)
            )
            by_slot[key] = part._replace(sure=widest_pieces(sure), possible=assemble(possible))
        else:
            by_slot[part.slot, part.if_undefined] = part
    parts = [*by_slot.values(), *others]
    return parts[0] if len(parts) == 1 else Junction(goal.is_all, parts)
