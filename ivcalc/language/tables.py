"""Lark's LALR tables for the grammar, as plain data that can be kept on disk.

Importing Lark and analysing the grammar take several times as long as the rest of a one-liner.
"""

import marshal
import os
import zlib
from contextlib import suppress
from typing import Any, TypedDict

END = "$END"
# Part of the cache's key: raise it when the layout of `Tables` changes.
_LAYOUT = 2


class Tables(TypedDict):
    # Regular expressions by name, in the order in which the lexer tries them.
    terminals: dict[str, str]
    ignored: list[str]
    # For the usual characters, the terminals that can start with it. Only those need be compiled.
    starting_with: dict[str, list[str]]
    # What each rule makes, from how many symbols, and the name of the method that builds it.
    rules: list[tuple[str, int, str | None]]
    # By state and symbol: the state to shift to, or ~n to reduce by rule n.
    actions: list[dict[str, int]]
    start: int
    accept: int


def grammar_text() -> str:
    """A wheel has the grammar's folder inside the package; a clone has it beside the package."""
    package = os.path.dirname(os.path.dirname(__file__))
    inside, beside = (os.path.join(folder, "grammar", "ivcalc.lark") for folder in (package, os.path.dirname(package)))
    with open(inside if os.path.exists(inside) else beside, encoding="utf-8") as file:
        return file.read()


def build(grammar: str) -> Tables:
    from ivcalc.language import generator

    return generator.build(grammar)


def load(cache_folder: str | None) -> Tables:
    """The tables, through a cache if there is a folder. A missing, damaged or unwritable one only costs time."""
    grammar = grammar_text()
    if cache_folder is None:
        return build(grammar)
    key = zlib.crc32(grammar.encode(), 256 * _LAYOUT + marshal.version)
    path = os.path.join(cache_folder, f"tables-{key:08x}")
    with suppress(OSError, ValueError, EOFError, TypeError), open(path, "rb") as file:
        checksum, _, data = file.read().partition(b"\n")
        if int(checksum) == zlib.crc32(data, key):
            cached: Tables = marshal.loads(data)
            return cached
    from ivcalc.files import write_whole

    tables = build(grammar)
    data = marshal.dumps(dict[str, Any](tables))
    with suppress(OSError):
        os.makedirs(cache_folder, exist_ok=True)
        write_whole(path, b"%d\n%b" % (zlib.crc32(data, key), data))
    return tables
