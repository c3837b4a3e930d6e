"""joint(a, b[, "file.svg"])"""

from gmpy2 import mpq

from ivcalc.analysis.affine.joint import Polygon, joint_range
from ivcalc.core.realset import RealSet
from ivcalc.errors import IvcalcError
from ivcalc.graph.nodes import Node
from ivcalc.language.syntax import short
from ivcalc.runtime.calls.invocation import Invocation, report
from ivcalc.runtime.state.values import Finding


class Joint(Finding):
    noun = "a picture"

    def __init__(self, titles: list[str], polygon: Polygon, box: tuple[RealSet, RealSet], file: str | None) -> None:
        self.titles = titles
        self.polygon = polygon
        self.box = box
        self.file = file

    @property
    def box_area(self) -> mpq:
        a, b = (mpq(x.hi) - mpq(x.lo) for x in self.box)
        return a * b


def run_joint(call: Invocation) -> Joint:
    context, file = call.context, call.file_name()
    if call.count - (file is not None) != 2:
        raise IvcalcError('joint takes two quantities and then a quoted name, as in joint(a, b, "joint.svg")')
    a, b = call.quantity(0), call.quantity(1)
    call.own(a.node, b.node)
    defined, forms = set[Node](), []
    for index, x in enumerate((a, b)):
        form = context.analyst.affine(context.settings).evaluate(x.node, defined).form
        if form is None or not x.value.is_common:
            raise IvcalcError(f"joint needs bounded quantities, but {short(call.text(index))} is unbounded or empty")
        forms.append(form)
    report(context, "joint", [a.node, b.node], defined, None)
    return Joint(
        [call.text(0), call.text(1)], joint_range(forms[0], forms[1], (a.value, b.value)), (a.value, b.value), file
    )
