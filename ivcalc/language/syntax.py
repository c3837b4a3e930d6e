"""Tokens, expression trees and statements. Positions are offsets into the text that was parsed."""

from collections.abc import Sequence

from ivcalc.errors import IvcalcError

MAX_NESTING = 200
MAX_STATEMENT_BYTES = 1 << 20

# Kinds of expression, and what `text` holds for each.
NUMBER = "number"  # the number, or only its sign if `slot` says where the line keeps its digits
LITERAL = "literal"  # two brackets, such as "[)"; `ends` are two NUMBERs
BRACKETS = "brackets"  # the same, with any expressions as `args`
UNCERTAIN = "uncertain"  # such as 3.56?1
DECORATE = "decorate"  # com, dac, def or trv
CONSTANT = "constant"  # a built-in name that no variable can hide
NAME = "name"
STRING = "string"
OPERATOR = "operator"  # its ASCII spelling where it has one; "neg" and "pos" for the signs
CALL = "call"  # the function's name
BINDER = "binder"  # the same, for a call that has a local variable: its arguments wait in `codes`
REMARK = "remark"  # a warning about how its one argument is written

BINDERS = ("roots", "plot")

# Kinds of statement.
SHOW, ASSIGN, DEFINE, ASSERT, COMMAND, REPEAT = "show", "assign", "define", "assert", "command", "repeat"


class BadSyntax(IvcalcError):
    def __init__(self, message: str, at: int) -> None:
        super().__init__(message)
        self.at = at
        # Where the statement begins.
        self.start = 0


def too_deep(at: int) -> BadSyntax:
    return BadSyntax(f"this is nested more than {MAX_NESTING} levels deep", at)


def too_long(at: int) -> BadSyntax:
    return BadSyntax("a statement can be at most 1 MB long", at)


class Token:
    __slots__ = ("kind", "start", "text")

    def __init__(self, kind: str, text: str, start: int) -> None:
        self.kind = kind
        self.text = text
        self.start = start

    @property
    def end(self) -> int:
        return self.start + len(self.text)


class Expr:
    """A node that spans start to end. An error in it points to `at`."""

    __slots__ = ("args", "at", "codes", "depth", "end", "ends", "grouped", "kind", "slot", "start", "text")

    codes: Sequence["Code"]
    ends: tuple["Expr", "Expr"]
    slot: int

    def __init__(
        self, kind: str, text: str, at: int, start: int, end: int, args: Sequence["Expr"] = (), depth: int = 0
    ) -> None:
        if depth > MAX_NESTING:
            raise too_deep(at)
        self.kind = kind
        self.text = text
        self.at = at
        self.start = start
        self.end = end
        self.args = args
        self.depth = depth
        self.grouped = False


class Code:
    """An expression with each operand before its operator, so that running it needs no recursion."""

    __slots__ = ("calls", "operations", "root", "steps")

    def __init__(self, root: Expr) -> None:
        self.root = root
        self.steps: list[Expr] = []
        self.calls: list[Expr] = []
        self.operations = 0
        waiting = [root]
        while waiting:
            step = waiting.pop()
            self.steps.append(step)
            if step.kind is CALL or step.kind is BINDER:
                self.calls.append(step)
            if step.kind is BINDER:
                for code in step.codes:
                    self.calls += code.calls
                    self.operations += code.operations
            elif step.args:
                waiting += step.args
                self.operations += max(1, len(step.args) - 1)
        self.steps.reverse()


class Statement:
    """`name` is the variable, function or command. `words` are the parameters, or the command's argument."""

    __slots__ = ("body", "code", "end", "kind", "name", "start", "words")

    code: Code
    body: Sequence["Statement"]

    def __init__(self, kind: str, start: int, end: int, name: str = "", words: Sequence[str] = ()) -> None:
        self.kind = kind
        self.start = start
        self.end = end
        self.name = name
        self.words = words

    def running(self, expression: Expr) -> "Statement":
        self.code = Code(expression)
        return self
