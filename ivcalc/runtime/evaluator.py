"""Plain evaluation: a stack machine that resolves names and leaves the built-ins to `Calls`."""

from collections.abc import Mapping
from typing import Any

from ivcalc.analysis.graph import INTERVAL, Node, Written
from ivcalc.core import literals
from ivcalc.core.literals import between_numbers, number
from ivcalc.errors import IvcalcError
from ivcalc.language import syntax
from ivcalc.language.source import Line
from ivcalc.language.syntax import BINDER, CALL, LITERAL, MAX_NESTING, NAME, NUMBER, OPERATOR, Code, Expr
from ivcalc.runtime import binders, messages
from ivcalc.runtime.builtins import CONSTANTS, FUNCTIONS, INFINITIES, OPERATORS, REAL, TAKE_AN_INTEGER, TRUTHS, Builtin
from ivcalc.runtime.calls import Calls
from ivcalc.runtime.expansion import MAX_OPERATIONS, TOO_DEEP, count_operations
from ivcalc.runtime.reports import Failure
from ivcalc.runtime.values import Infinity, Quantity, Quoted, Value, Verdict
from ivcalc.runtime.workspace import ANS, Function, Workspace

# One node for each, as a name is the same quantity wherever it appears.
_NUMBER_NODES = {entry.function: Node(entry.function, (), 0) for entry in CONSTANTS.values()}
del _NUMBER_NODES[literals.empty], _NUMBER_NODES[literals.entire]
_NO_NAMES: Mapping[str, Value] = {}


class Evaluator:
    most_operations = MAX_OPERATIONS
    plain_reals: Mapping[tuple[str, str, int], Builtin] = {
        (kind, name, builtin.least): builtin
        for kind, table in ((OPERATOR, OPERATORS), (CALL, FUNCTIONS))
        for name, builtin in table.items()
        if builtin.kind is REAL and builtin.least <= 2 and builtin.name not in TAKE_AN_INTEGER
    }

    def __init__(self, workspace: Workspace, calls: Calls) -> None:
        self.workspace = workspace
        self.calls = calls
        # Of the last evaluation: the operations behind its value, and whether it read `ans`.
        self.history = 0
        self.read_ans = False
        self._depth = self._function_depth = 0

    def evaluate(self, code: Code, line: Line) -> Value:
        self.history = self._depth = self._function_depth = 0
        self.read_ans = False
        self.calls.begin_statement()
        operations = code.operations
        if (code.calls and self.workspace.functions) or operations > self.most_operations:
            operations = count_operations(code, self.workspace.functions, self.most_operations)
        value = self._run(code, line, _NO_NAMES)
        self.history += operations + self.calls.weight
        return value

    def _run(self, code: Code, line: Line, local: Mapping[str, Value]) -> Value:
        calls, p, parts = self.calls, self.calls.precision, line.parts
        reals, functions = self.plain_reals, self.workspace.functions
        stack: list[Any] = []
        try:
            for step in code.steps:
                kind = step.kind
                if kind is LITERAL:
                    a, b = step.ends
                    lo, hi = a.text + parts[a.slot], b.text + parts[b.slot]
                    node = Written(between_numbers, (lo, hi, step.text), INTERVAL)
                    stack.append(Quantity(between_numbers(p, lo, hi, step.text), node))
                elif kind is NUMBER:
                    text = step.text + parts[step.slot]
                    stack.append(Quantity(number(p, text), Written(number, (text,), 0)))
                elif kind is NAME:
                    stack.append(local[step.text] if step.text in local else self._variable(step.text, local))
                else:
                    if not self._function_depth:
                        calls.warnings.at = step.at
                    # Most steps are a function of reals on sets, which leaves nothing to check.
                    builtin = reals.get((kind, step.text, len(step.args)))
                    if builtin and type(stack[-1]) is Quantity and (kind is OPERATOR or step.text not in functions):
                        if builtin.least == 1:
                            stack[-1] = calls.unary(builtin, stack[-1])
                            continue
                        if type(stack[-2]) is Quantity:
                            y = stack.pop()
                            stack[-1] = calls.binary(builtin, stack[-1], y)
                            continue
                    kept = len(stack) - (0 if kind is BINDER else len(step.args))
                    stack[kept:] = [self._apply(step, stack[kept:], line, local)]
        except Failure:
            raise
        except IvcalcError as error:
            raise Failure(error.message, line.place(step.at)) from None
        value: Value = stack[0]
        return value

    def _apply(self, step: Expr, args: list[Value], line: Line, local: Mapping[str, Value]) -> Value:
        kind, text, calls = step.kind, step.text, self.calls
        if kind is OPERATOR:
            return self.apply_builtin(OPERATORS[text], args)
        if kind is CALL or kind is BINDER:
            return self._call(step, args, line, local)
        if kind is syntax.BRACKETS:
            return calls.brackets(text, args)
        if kind is syntax.DECORATE:
            return calls.decorate(text, calls.quantity(args[0], "a decoration"))
        if kind is syntax.UNCERTAIN:
            node = Written(literals.between_numbers, (*literals.uncertain_ends(text), "[]"), INTERVAL)
            return Quantity(node.evaluate(calls.precision, ()), node)
        if kind is syntax.REMARK:
            calls.warnings.add(text)
            return args[0]
        return Quoted(text) if kind is syntax.STRING else self._constant(text, local)

    def _variable(self, name: str, local: Mapping[str, Value]) -> Value:
        workspace = self.workspace
        variable = workspace.variables.get(name)
        if variable is None and name.lower() == ANS:
            variable, self.read_ans = workspace.ans, True
        if variable is None:
            return self._constant(name, local)
        if variable[2] > self.history:
            self.history = variable[2]
        return workspace.value_of(variable)

    def _constant(self, name: str, local: Mapping[str, Value]) -> Value:
        # A capital E or Π is likelier a forgotten variable than a constant.
        key = name if name in ("E", "Π") else name.lower()
        if key in CONSTANTS:
            function = CONSTANTS[key].function
            node = _NUMBER_NODES.get(function) or Node(function, (), INTERVAL)
            return Quantity(function(self.calls.precision), node)
        if key in TRUTHS:
            return Verdict(TRUTHS[key])
        if key in INFINITIES:
            return Infinity(INFINITIES[key])
        raise messages.unknown_name(name, [*local, *self.workspace.variables], self.workspace.functions)

    def _call(self, call: Expr, args: list[Value], line: Line, local: Mapping[str, Value]) -> Value:
        def run(code: Code, more: Mapping[str, Value]) -> Value:
            return self._nested(code, line, {**local, **more})

        if function := self.workspace.functions.get(call.text):
            args = [run(code, {}) for code in call.codes] if call.kind is BINDER else args
            return self._call_users(function, call, args, line)
        builtin = FUNCTIONS.get(call.text.lower())
        if builtin is None:
            variables, text = [*local, *self.workspace.variables], line.excerpt(call.start, call.end)
            raise messages.unknown_function(call.text, text, variables, self.workspace.functions)
        if not builtin.least <= len(call.args) <= builtin.most:
            name = builtin.name if builtin.name == "log" else call.text
            raise _wrong_count(f"{name}({builtin.parameters})", builtin.least, builtin.most, call, line)
        if call.kind is BINDER:
            return self.bind(call, line, run)
        if builtin.name == "rad" and _looks_like_an_angle(call, args[0]):
            self.calls.warnings.add("rad means radius, which is 0 for a number; for an angle in degrees write 30°")
        return self.apply_builtin(builtin, args)

    def apply_builtin(self, builtin: Builtin, args: list[Value]) -> Value:
        return self.calls.apply(builtin, args)

    def bind(self, call: Expr, line: Line, run: binders.Run) -> Value:
        return binders.bind(call, line, self.calls, run)

    def _call_users(self, function: Function, call: Expr, args: list[Value], line: Line) -> Value:
        parameters = function.definition.words
        if len(args) != len(parameters):
            signature = f"{call.text}({', '.join(parameters)})"
            raise _wrong_count(signature, len(parameters), len(parameters), call, line)
        self._function_depth += 1
        try:
            value = self._nested(function.definition.code, function.line, dict(zip(parameters, args, strict=True)))
        except Failure as failure:
            failure.calls.append((call.text, line.place(call.at)))
            raise
        self._function_depth -= 1
        return value

    def _nested(self, code: Code, line: Line, local: Mapping[str, Value]) -> Value:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise IvcalcError(TOO_DEEP)
        value = self._run(code, line, local)
        self._depth -= 1
        return value


def _looks_like_an_angle(call: Expr, argument: Value) -> bool:
    return call.text.lower() == "rad" and isinstance(argument, Quantity) and not argument.node.feeds & INTERVAL


def _wrong_count(signature: str, least: int, most: float, call: Expr, line: Line) -> IvcalcError:
    given = [line.excerpt(arg.start, arg.end) for arg in call.args]
    return messages.wrong_count(signature, least, most, given, line.excerpt(call.start, call.end))
