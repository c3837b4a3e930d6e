"""Lark's LALR tables for the grammar, as plain data that can be kept on disk.

Importing Lark and analysing the grammar take several times as long as the rest of a one-liner.
"""

import json
import os
import zlib
from contextlib import suppress
from pathlib import Path
from typing import TypedDict

from ivcalc.files import write_whole

END = "$END"
# Part of the cache's key: raise it when the layout of `Tables` changes.
_LAYOUT = 1


class Tables(TypedDict):
    # Regular expressions by name, in the order in which the lexer tries them.
    terminals: dict[str, str]
    ignored: str
    # What each rule makes, from how many symbols, and the name of the method that builds it.
    rules: list[tuple[str, int, str | None]]
    # By state and symbol: the state to shift to, or ~n to reduce by rule n.
    actions: list[dict[str, int]]
    start: int
    accept: int


def grammar_text() -> str:
    """A wheel has the grammar's folder inside the package; a clone has it beside the package."""
    package = Path(__file__).parents[1]
    inside, beside = (folder / "grammar" / "ivcalc.lark" for folder in (package, package.parent))
    return (inside if inside.exists() else beside).read_text(encoding="utf-8")


def build(grammar: str) -> Tables:
    from lark import Lark
    from lark.parsers.lalr_analysis import Shift

    lark = Lark(grammar, parser="lalr", lexer="contextual")
    table = lark.parse_interactive("").parser_state.parse_conf.parse_table
    rule_numbers = {rule: number for number, rule in enumerate(lark.rules)}
    ordered = sorted(lark.terminals, key=lambda t: (-t.priority, -t.pattern.max_width, t.name))
    terminals = {terminal.name: terminal.pattern.to_regexp() for terminal in ordered}
    return {
        "ignored": "|".join([terminals.pop(name) for name in lark.ignore_tokens]),
        "terminals": terminals,
        "rules": [(str(rule.origin.name), len(rule.expansion), rule.alias) for rule in lark.rules],
        "actions": [
            {
                str(symbol): target if action is Shift else ~rule_numbers[target]
                for symbol, (action, target) in table.states[state].items()
            }
            for state in range(len(table.states))
        ],
        "start": table.start_states["start"],
        "accept": table.end_states["start"],
    }


def load(cache_folder: str | None) -> Tables:
    """The tables, through a cache if there is a folder. A missing, damaged or unwritable one only costs time."""
    grammar = grammar_text()
    if cache_folder is None:
        return build(grammar)
    key = zlib.crc32(grammar.encode(), _LAYOUT)
    path = os.path.join(cache_folder, f"tables-{key:08x}.json")
    with suppress(OSError, ValueError), open(path, "rb") as file:
        checksum, _, data = file.read().partition(b"\n")
        if int(checksum) == zlib.crc32(data, key):
            cached: Tables = json.loads(data)
            return cached
    tables = build(grammar)
    data = json.dumps(tables, separators=(",", ":")).encode()
    with suppress(OSError):
        os.makedirs(cache_folder, exist_ok=True)
        write_whole(path, b"%d\n%b" % (zlib.crc32(data, key), data))
    return tables
