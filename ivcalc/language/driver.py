"""Runs the grammar's tables over a line, and hands over each statement as soon as it is complete."""

import re
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

from ivcalc.language.syntax import MAX_STATEMENT_BYTES, Statement, Token, too_long
from ivcalc.language.tables import END, Tables

Lexer: TypeAlias = Callable[[str, int, int], re.Match[str] | None]

# How far past the last statement the lexer may look: a whole statement, and some blanks or a comment.
_REACH = MAX_STATEMENT_BYTES + (1 << 16)


class Unexpected(Exception):
    """The text at `at` fits no rule. `pending` holds the tokens and expressions of the unfinished rules."""

    def __init__(self, at: int, pending: list[Any]) -> None:
        self.at = at
        self.pending = pending


class Driver:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._lexers: dict[int, Lexer] = {}

    def _lexer(self, state: int) -> Lexer:
        """Matches a terminal that the state can take. Where there is none it matches the blank before."""
        accepted = self._tables["actions"][state]
        choices = [f"(?P<{name}>{text})" for name, text in self._tables["terminals"].items() if name in accepted]
        self._lexers[state] = re.compile(f"(?:{self._tables['ignored']})*(?:{'|'.join(choices)}|)").match
        return self._lexers[state]

    def statements(self, text: str, builder: object, seen: list[Token] | None = None) -> Iterator[Statement]:
        """Calls the builder's method for each named rule. Every token that is read is added to `seen`."""
        actions, rules, accept = self._tables["actions"], self._tables["rules"], self._tables["accept"]
        lexers = self._lexers
        state = self._tables["start"]
        states = [state]
        values: list[Any] = []
        position, limit = 0, _REACH
        while True:
            found = (lexers.get(state) or self._lexer(state))(text, position, limit)
            assert found
            position = found.end()
            if position == limit:
                raise too_long(limit - _REACH)
            if kind := found.lastgroup:
                token = Token(kind, found[kind], found.start(kind))
            elif position == len(text):
                token = Token(kind := END, "", position)
            else:
                raise Unexpected(position, values)
            while (action := actions[state].get(kind)) is not None and action < 0:
                origin, size, method = rules[~action]
                if method or size != 1:
                    kept = len(values) - size
                    values[kept:] = [getattr(builder, method)(*values[kept:]) if method else None]
                    states[kept + 1 :] = [state]
                    if type(values[-1]) is Statement:
                        yield values[-1]
                        limit = position + _REACH
                states[-1] = state = actions[states[-2]][origin]
                if state == accept and kind == END:
                    return
            if action is None:
                raise Unexpected(token.start, values)
            states.append(state := action)
            values.append(token)
            if seen is not None:
                seen.append(token)
