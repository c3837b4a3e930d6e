"""The warnings of one statement."""

from collections.abc import Container

from ivcalc.analysis.graph import Node
from ivcalc.language.source import Line
from ivcalc.runtime.reports import Notice


class Warnings:
    def __init__(self) -> None:
        # Where in the statement a new warning points.
        self.at = 0
        self.raised: list[tuple[str, int, Node | None]] = []

    def add(self, message: str, about: Node | None = None) -> None:
        """A warning `about` a node says that it may have left its domain."""
        self.raised.append((message, self.at, about))

    def withdraw(self, defined: Container[Node]) -> None:
        self.raised = [warning for warning in self.raised if warning[2] not in defined]

    def take(self, line: Line) -> list[Notice]:
        """Each message once, at its first place."""
        first_places = {message: at for message, at, _ in reversed(self.raised)}
        self.raised = []
        return [Notice(message, line.place(at)) for message, at in sorted(first_places.items(), key=lambda w: w[1])]
