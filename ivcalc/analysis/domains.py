"""Which operations are proved to stay in their domains, where plain evaluation only suspects that they do not."""

from collections import deque
from collections.abc import Mapping, Sequence

from ivcalc.analysis.boxes import Cutter
from ivcalc.analysis.clock import Clock
from ivcalc.analysis.graph import Node
from ivcalc.analysis.tape import Program, Term, bit
from ivcalc.core.realset import RealSet

_MOST_BOXES = 600


def proved_defined(
    terms: Mapping[Node, Term], f: Term, box: Sequence[RealSet], cutter: Cutter, clock: Clock
) -> set[Node]:
    if not all(x.pieces for x in box):
        return set()
    tape, program = f.tape, Program([f])
    doubtful: set[int] = set()
    waiting = deque([(list(box), -1)])
    budget = _MOST_BOXES
    while waiting:
        part, last_cut = waiting.popleft()
        suspects = set(program.run(tape.load(part))[1])
        if suspects - doubtful:
            doubtful.update(program.run(tape.load([cutter.sample(x) for x in part]))[1])
        if not (suspects := suspects - doubtful):
            continue
        in_turn = [(last_cut + 1 + k) % len(part) for k in range(len(part))]
        involved = (i for i in in_turn if any(tape.depends[slot] & bit(i) for slot in suspects))
        cut = next((i for i in involved if cutter.halves(part[i])), None)
        budget -= 1
        if cut is None or budget < 0 or clock.expired(share=0.1):
            doubtful |= suspects
        else:
            waiting += (([*part[:cut], half, *part[cut + 1 :]], cut) for half in cutter.halves(part[cut]))
    return {node for node, term in terms.items() if term.slot not in doubtful}
