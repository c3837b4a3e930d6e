"""Runs statements one after another against one workspace, and reports each to its host."""

from collections.abc import Iterable, Sequence

from ivcalc.errors import IvcalcError
from ivcalc.language import syntax
from ivcalc.language.parser import Parser
from ivcalc.language.source import Line, Place, logical_lines
from ivcalc.language.syntax import BadSyntax, Statement
from ivcalc.runtime import advice, commands, help, messages, verdicts
from ivcalc.runtime.analyst import Analyst
from ivcalc.runtime.calls import Calls
from ivcalc.runtime.evaluator import Evaluator
from ivcalc.runtime.expansion import TOO_DEEP
from ivcalc.runtime.host import Host
from ivcalc.runtime.journal import Journal
from ivcalc.runtime.reports import Failure, Notice, Report
from ivcalc.runtime.settings import SETTINGS, Settings
from ivcalc.runtime.values import Infinity, Measure, Plot, Quantity, Quoted, Result, RootList, Storable, Verdict, Word
from ivcalc.runtime.workspace import ANS, Function, Workspace

MAX_REPEATS = 1_000_000
MAX_LOAD_DEPTH = 50


class Quit(Exception):
    pass


class Session:
    """`typed` is true while the lines come from the shell's prompt. With `keeps_journal`, :save works there."""

    def __init__(self, settings: Settings, host: Host, parser: Parser, keeps_journal: bool = False) -> None:
        self.parser = parser
        self.failed = False
        self.typed = False
        self._host = host
        self._initial = settings
        self._keeps_journal = keeps_journal
        self._analyst = Analyst(host.watcher)
        self._loads: tuple[Place, ...] = ()
        self._open_files: list[tuple[str, str]] = []
        # Inside :repeat: the product of the counts, and the warnings that were already shown.
        self._repeats = 0
        self._shown: set[Notice] = set()
        self._reset()

    def _reset(self) -> None:
        self._adopt(Workspace(self._initial))
        self._journal = Journal(self._initial) if self._keeps_journal else None

    def _adopt(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._calls = Calls(workspace.settings, self._analyst)
        self._evaluator = Evaluator(workspace, self._calls)

    def run_lines(self, source: str, lines: Iterable[str], first: int = 1) -> None:
        for line in logical_lines(source, lines, first):
            self._run_line(line)

    def run_file(self, name: str) -> None:
        """Raises IvcalcError if it cannot be read."""
        path, key = self._host.locate(name, self._open_files[-1][0] if self._open_files else None)
        if any(key == other for _, other in self._open_files):
            raise IvcalcError(f"'{name}' is already being loaded: this :load would go round in a cycle")
        if len(self._open_files) >= MAX_LOAD_DEPTH:
            raise IvcalcError(f":load is nested more than {MAX_LOAD_DEPTH} files deep")
        self._open_files.append((path, key))
        try:
            self.run_lines(path, self._host.read(path))
        finally:
            self._open_files.pop()

    def _run_line(self, line: Line) -> None:
        try:
            for statement in self.parser.parse(line):
                if not self._attempt(statement, line):
                    break
        except BadSyntax as error:
            self._fail(Failure(error.message, line.place(error.at)), line, error.start, len(line.text))

    def _attempt(self, statement: Statement, line: Line) -> bool:
        try:
            if statement.kind is syntax.SHOW:
                self._show(statement, line)
            elif statement.kind is syntax.REPEAT:
                return self._repeat(statement, line)
            else:
                self._perform(statement, line)
        except (IvcalcError, RecursionError) as error:
            if not isinstance(error, Failure):
                message = error.message if isinstance(error, IvcalcError) else TOO_DEEP
                error = Failure(message, line.place(statement.start))
            self._fail(error, line, statement.start, statement.end)
            return False
        except KeyboardInterrupt:
            self._calls.warnings.raised.clear()
            raise
        if self._host.watcher.interrupted:
            raise KeyboardInterrupt
        return True

    def _fail(self, failure: Failure, line: Line, start: int, end: int) -> None:
        self.failed = True
        warnings = self._calls.warnings.take(line)
        self._host.report(Report(failure, line, start, end, self.workspace.settings, warnings, self._loads))

    def _report(self, outcome: Result | None, statement: Statement, line: Line) -> Report:
        warnings: Sequence[Notice] = self._calls.warnings.take(line) if self._calls.warnings.raised else ()
        return Report(outcome, line, statement.start, statement.end, self._calls.settings, warnings, self._loads)

    def _record(self, statement: Statement, line: Line) -> None:
        if self._journal:
            if self._evaluator.read_ans:
                self._journal.ans_read()
            if not self._repeats:
                self._journal.record(line.excerpt(statement.start, statement.end))

    def _show(self, statement: Statement, line: Line) -> None:
        value = self._evaluator.evaluate(statement.code, line)
        if isinstance(value, Quantity):
            value = self._by_method(value, statement)
        elif isinstance(value, Infinity | Quoted):
            raise messages.not_a_number(value, "a result")
        elif isinstance(value, Plot) and value.file is not None:
            self._host.write_plot(value)
        self._record(statement, line)
        self._print(value, statement, line)

    def _by_method(self, value: Quantity, statement: Statement) -> Quantity:
        self._calls.warnings.at = statement.start
        return self._calls.by_method(value)

    def _print(self, value: Result, statement: Statement, line: Line) -> None:
        report, history = self._report(value, statement, line), self._evaluator.history
        report.name = statement.name
        if isinstance(value, (Quantity, Measure)):
            self.workspace.ans = self.workspace.variable(ANS, value, history)
            if self._journal and not self._repeats:
                self._journal.ans_set(statement.name)
        is_watched = report.settings.format == "rich" or self.typed
        if is_watched and type(value) is Quantity and history <= advice.LONGEST_HISTORY:
            expression = statement.name or report.input
            report.advice = advice.on_dependency(value, expression, self._analyst, report.settings)
        self._host.report(report)

    def _perform(self, statement: Statement, line: Line) -> None:
        """A statement that prints nothing, unless it is typed or asks for something."""
        if statement.kind is syntax.COMMAND:
            return self._command(statement, line)
        echo: Storable | None = None
        if statement.kind is syntax.DEFINE:
            self.workspace.functions[statement.name] = Function(statement, line)
            self._evaluator.read_ans = False
        elif statement.kind is syntax.ASSERT:
            self._assert(statement, line)
        else:
            echo = self._assign(statement, line)
        self._record(statement, line)
        if echo is not None:
            self._print(echo, statement, line)
        elif self._calls.warnings.raised:
            report = self._report(None, statement, line)
            if self._repeats:
                report.warnings = [notice for notice in report.warnings if notice not in self._shown]
                self._shown.update(report.warnings)
            self._host.report(report)
        return None

    def _assert(self, statement: Statement, line: Line) -> None:
        verdict, claim = self._evaluator.evaluate(statement.code, line), statement.code.root
        if not isinstance(verdict, Verdict):
            raise IvcalcError(f"assert needs a comparison or a test, not {messages.kind_of(verdict)}")
        if verdict.truth is not True:
            text = line.excerpt(claim.start, claim.end)
            raise IvcalcError(verdicts.failed_assertion(text, verdict, self.workspace.settings))

    def _assign(self, statement: Statement, line: Line) -> Storable | None:
        """Returns what to echo."""
        value = self._evaluator.evaluate(statement.code, line)
        if isinstance(value, RootList | Plot):
            raise IvcalcError(f"{messages.kind_of(value)} cannot be kept in a variable")
        if not isinstance(value, Storable):
            raise messages.not_a_number(value, "a variable")
        variable = self.workspace.variable(statement.name, value, self._evaluator.history)
        echo = variable[0] if self.typed and not (self._repeats or self._loads) else None
        if isinstance(echo, Quantity):
            echo, self._evaluator.history = self._by_method(echo, statement), variable[2]
        self.workspace.variables[statement.name] = variable
        return echo

    def _repeat(self, statement: Statement, line: Line) -> bool:
        role, outer = "the count of :repeat", self._repeats
        count = self._calls.integer(self._calls.quantity(self._evaluator.evaluate(statement.code, line), role), role)
        if not 0 <= count * max(outer, 1) <= MAX_REPEATS:
            raise IvcalcError(f"{role} is from 0 to a million ({MAX_REPEATS:,}), in all if they are nested")
        if self._journal and self._evaluator.read_ans:
            self._journal.ans_read()
        before, journal, succeeded = self.workspace.copy(), self._journal, False
        self._repeats = count * max(outer, 1)
        try:
            succeeded = all(self._attempt(each, line) for _ in range(count) for each in statement.body)
        finally:
            self._repeats = outer
            if not outer:
                self._shown.clear()
            if not succeeded:
                self._adopt(before)
                self._journal = journal
        if succeeded:
            self._evaluator.read_ans = False
            self._record(statement, line)
        return succeeded

    def _command(self, statement: Statement, line: Line) -> None:
        name, argument = commands.checked(statement.name, *statement.words)
        shown: Result | None = None
        if name in SETTINGS and argument:
            self.workspace.settings = SETTINGS[name].applied(self.workspace.settings, argument)
            self._adopt(self.workspace)
            self._record(statement, line)
        elif name in SETTINGS:
            shown = Word(SETTINGS[name].text(self.workspace.settings))
        elif name == "help":
            shown = help.help_on(argument, self.workspace, self.parser)
        elif name == "vars":
            shown = help.variables(self.workspace)
        elif name == "load":
            self._load(argument, line.place(statement.start))
        elif name == "save":
            shown = self._save(argument)
        elif name == "reset":
            self._reset()
        else:
            raise Quit
        if shown is not None:
            self._host.report(self._report(shown, statement, line))

    def _load(self, name: str, place: Place) -> None:
        outer, self._loads = self._loads, (place, *self._loads)
        try:
            self.run_file(name)
        finally:
            self._loads = outer

    def _save(self, name: str) -> Word:
        if not (self.typed and self._journal) or self._loads or self._repeats:
            raise IvcalcError(":save works only at the shell's prompt: a script can write no file but a plot")
        self._host.write_script(name, self._journal.script())
        return Word(f"saved {name}")
