"""What :help and :vars show."""

from ivcalc.errors import IvcalcError
from ivcalc.language.hints import short
from ivcalc.language.parser import Parser
from ivcalc.runtime.builtins import CONSTANT, CONSTANTS, FUNCTIONS, GROUPS, TIGHTER, Builtin
from ivcalc.runtime.commands import COMMANDS
from ivcalc.runtime.preview import preview
from ivcalc.runtime.settings import SETTINGS, Settings
from ivcalc.runtime.spelling import did_you_mean
from ivcalc.runtime.values import Listing, describe
from ivcalc.runtime.workspace import ANS, Workspace

_TOUR = [
    ("[1,2]  [1,2)  (0,inf)  ∅", "closed, open, unbounded, empty"),
    ("10 ± 0.5   100 +/- 5%", "a midpoint and a radius"),
    ("sqrt([2,3]) * sin(30°)", "the true value is always inside"),
    ("[1,2] | [3,4]   a & b", "union and intersection"),
    ("x = [4,6]   f(t) = t^2", "variables and functions"),
    ("x < 5   1 in x   assert x > 0", "true, false or unknown"),
    ("mid(x)   wid(x)   ans", "measures; the last result"),
    ("affine(x*(10 - x))", "tighter: both x are one number"),
    ("range(x*(10 - x))", "the true range"),
    ("roots(t^2 - 2, t, [0,2])", "every root, with a proof"),
    ("refine(exp(1e-20) - 1)", "correct digits"),
    ("plot(t*(10 - t), t, [0,10])", "see the enclosures"),
    (":precision float   :digits 6", "more: :help settings"),
    (":vars   :save f.iv   :load f.iv", "more: :help commands"),
    (":help sqrt", "all names: :help functions"),
]
KEYWORDS = {
    "assert": "assert CLAIM is silent when the claim is true, and fails when it is false or unknown",
    ANS: "the last interval or measure that was printed",
}


def full_example(builtin: Builtin) -> str:
    return ("x = [4,6]; " if builtin.kind is TIGHTER and "(x" in builtin.example else "") + builtin.example


def help_on(topic: str, workspace: Workspace, parser: Parser) -> Listing:
    name = topic.lower().removeprefix(":").removesuffix("()")
    if not topic:
        return Listing("ivcalc", _TOUR)
    if topic in workspace.functions:
        return Listing(topic, [("your function", workspace.functions[topic].text)])
    if builtin := FUNCTIONS.get(name) or CONSTANTS.get(name):
        rows = [("means", builtin.help), ("also", ", ".join(builtin.aliases))]
        if builtin.kind is not CONSTANT:
            rows += [("domain", builtin.domain or "any argument"), ("example", full_example(builtin))]
        if builtin.kind is not TIGHTER:
            rows.append(("gives", preview(builtin.example, Workspace(Settings()), parser)))
        return Listing(builtin.signature, [row for row in rows if row[1]])
    if name in SETTINGS:
        return Listing(f":{name}", [_setting_row(name, workspace.settings)])
    if name in COMMANDS or name == "commands":
        rows = [(f":{each} {argument}".strip(), text) for each, (argument, text) in COMMANDS.items()]
        return Listing("commands", [row for row in rows if name == "commands" or row[0].startswith(f":{name}")])
    if name == "settings":
        return Listing(name, [_setting_row(each, workspace.settings) for each in SETTINGS])
    if name == "functions":
        return Listing(name, [(group, " ".join(b.name for b in entries)) for group, entries in GROUPS.items()])
    if name in KEYWORDS:
        return Listing(name, [("means", KEYWORDS[name])])
    raise IvcalcError(f"there is no help on '{short(topic)}'{did_you_mean(name, topics(workspace))}")


def topics(workspace: Workspace) -> list[str]:
    indexes = ["functions", "settings", "commands"]
    return [*indexes, *FUNCTIONS, *CONSTANTS, *SETTINGS, *COMMANDS, *KEYWORDS, *workspace.functions]


def _setting_row(name: str, settings: Settings) -> tuple[str, str]:
    setting = SETTINGS[name]
    return f":{name} {setting.text(settings)}", setting.summary


def variables(workspace: Workspace) -> Listing:
    named = {**workspace.variables, **({ANS: workspace.ans} if workspace.ans else {})}
    digits = workspace.settings.shown_digits
    rows = [(name, describe(workspace.value_of(variable), digits)) for name, variable in named.items()]
    for function in workspace.functions.values():
        head, _, body = function.text.partition("=")
        rows.append((head.strip(), body.strip()))
    return Listing("variables", rows or [("none yet", "make one with x = [1, 2]")])
