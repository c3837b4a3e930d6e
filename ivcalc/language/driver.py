"""Runs the grammar's tables over a line, and hands over each statement as soon as it is complete."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from ivcalc.language.syntax import MAX_STATEMENT_BYTES, Statement, Token
from ivcalc.language.tables import END, Tables


class Unexpected(Exception):
    """The text at `at` fits no rule, or lies past the size limit.

    `pending` holds the tokens and expressions of the unfinished rules.
    """

    def __init__(self, at: int, pending: list[Any]) -> None:
        self.at = at
        self.pending = pending


class Driver:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._lexers: dict[int, Callable[[str, int], re.Match[str] | None]] = {}

    def _lexer(self, state: int) -> Callable[[str, int], re.Match[str] | None]:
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
        position, limit = 0, MAX_STATEMENT_BYTES
        while True:
            found = (lexers.get(state) or self._lexer(state))(text, position)
            assert found
            position = found.end()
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
                        limit = position + MAX_STATEMENT_BYTES
                states[-1] = state = actions[states[-2]][origin]
                if state == accept and kind == END:
                    return
            if action is None or token.start > limit:
                raise Unexpected(token.start, values)
            states.append(state := action)
            values.append(token)
            if seen is not None:
                seen.append(token)
