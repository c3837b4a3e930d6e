"""The one exception that bad input raises, and the one class of warnings."""


class IvcalcError(Exception):
    """Input that ivcalc refuses. `message` names the cause, and the likely fix where there is one.

    `line` and `column` count from 1, and are None when the input was not text.
    """

    def __init__(self, message: str, line: int | None = None, column: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.line = line
        self.column = column


class IvcalcWarning(UserWarning):
    """A result holds, but there is more to know: a search was cut short, say, or a domain was left."""
