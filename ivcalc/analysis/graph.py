"""The operations that made a value, kept so that they can run again in another arithmetic.

A node is a quantity: wherever the same node appears, it stands for the same real number.
"""

from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Generic, TypeVar

from ivcalc.core.lift import Operation
from ivcalc.core.precision import Precision
from ivcalc.core.realset import RealSet, narrowed

T = TypeVar("T")

# What feeds a node.
INTERVAL = 1  # without this the node is a number
LOCAL = 2  # the variable of a `roots` or `plot`
FORGOTTEN = 4  # a value whose history grew too long to keep


class Node:
    """A function of reals, applied to other nodes. `name` is the first variable that held it."""

    __slots__ = ("args", "feeds", "name", "op")

    def __init__(self, op: Operation, args: tuple["Node", ...], feeds: int) -> None:
        self.op = op
        self.args = args
        self.feeds = feeds
        self.name: str | None = None

    @property
    def is_input(self) -> bool:
        return not self.args and bool(self.feeds & INTERVAL)

    def evaluate(self, p: Precision, operands: Sequence[RealSet]) -> RealSet:
        return self.op(p, *operands)


class Neutral(Node):
    """A sum or difference that plain evaluation made with a neutral ∅. Run again, it absorbs."""

    __slots__ = ()


class Written(Node):
    """A number or an interval literal, which `op` reads from its text at any precision."""

    __slots__ = ("text",)

    def __init__(self, op: Operation, text: tuple[str, ...], feeds: int) -> None:
        self.op = op
        self.args = ()
        self.feeds = feeds
        self.name = None
        self.text = text

    def evaluate(self, p: Precision, operands: Sequence[RealSet]) -> RealSet:
        return self.op(p, *self.text)


class Stored(Node):
    """A set that starts afresh, such as a union. `recipe` made it, if it means the same at any precision."""

    __slots__ = ("recipe", "value")

    def __init__(self, value: RealSet, feeds: int, recipe: Node | None = None) -> None:
        super().__init__(same, (), feeds)
        self.value = value
        self.recipe = recipe

    def evaluate(self, p: Precision, operands: Sequence[RealSet]) -> RealSet:
        return operands[0] if operands else self.value


class Tightened(Node):
    """The same quantity as its one argument, now known to lie in `bound`."""

    __slots__ = ("bound",)

    def __init__(self, node: Node, bound: RealSet) -> None:
        super().__init__(same, (node,), node.feeds)
        self.bound = bound

    def evaluate(self, p: Precision, operands: Sequence[RealSet]) -> RealSet:
        return narrowed(operands[0], self.bound)


def same(p: Precision, x: RealSet) -> RealSet:
    return x


def arguments(node: Node) -> tuple[Node, ...]:
    return node.args


def ingredients(node: Node) -> tuple[Node, ...]:
    """The arguments, looking through stored sets into what made them."""
    return (node.recipe,) if isinstance(node, Stored) and node.recipe else node.args


def local_arguments(node: Node) -> tuple[Node, ...]:
    """The arguments, as far as they depend on the variable of a `roots` or `plot`."""
    return node.args if node.feeds & LOCAL else ()


def postorder(root: Node, children: Callable[[Node], Sequence[Node]] = arguments) -> Iterator[Node]:
    """Each node once, after its children."""
    seen = {root}
    path = [(root, iter(children(root)))]
    while path:
        for child in path[-1][1]:
            if child not in seen:
                seen.add(child)
                path.append((child, iter(children(child))))
                break
        else:
            yield path.pop()[0]


class Memo(Generic[T]):
    """Results for the most recent variables, so that a loop does not run its whole history at each step."""

    _SIZE = 128

    def __init__(self) -> None:
        self.known: OrderedDict[Node, T] = OrderedDict()

    def offer(self, node: Node, result: T) -> None:
        if node.name is not None:
            self.known[node] = result
            self.known.move_to_end(node)
            if len(self.known) > self._SIZE:
                self.known.popitem(last=False)


def fold(
    root: Node,
    rule: Callable[[Node, list[T]], T],
    known: Mapping[Node, T] | None = None,
    children: Callable[[Node], Sequence[Node]] = arguments,
) -> T:
    """Applies the rule to each node and its children's results, which are dropped after their last use."""
    results: dict[Node, T] = {}

    def unknown_children(node: Node) -> Sequence[Node]:
        if known is not None and node in known:
            results[node] = known[node]
            return ()
        return children(node)

    order = [node for node in postorder(root, unknown_children) if node not in results]
    last_user = {child: node for node in order for child in children(node)}
    for node in order:
        needed = children(node)
        results[node] = rule(node, [results[child] for child in needed])
        for child in needed:
            if last_user[child] is node:
                results.pop(child, None)
    return results[root]


def enclose(
    root: Node,
    p: Precision,
    known: Mapping[Node, RealSet] | None = None,
    children: Callable[[Node], Sequence[Node]] = arguments,
) -> RealSet:
    """Plain evaluation again, at the precision p."""
    return fold(root, lambda node, operands: node.evaluate(p, operands), known, children)


def repeated_input(*roots: Node) -> Node | None:
    """A variable, or else an input, that varies and reaches the roots by more than one path."""
    seen: set[Node] = set()
    waiting = list(roots)
    while waiting:
        node = waiting.pop()
        if node in seen and node.feeds & INTERVAL:
            while node.args and not node.name:
                node = next(arg for arg in node.args if arg.feeds & INTERVAL)
            return node
        if node not in seen:
            seen.add(node)
            waiting += node.args
    return None
