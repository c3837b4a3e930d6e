"""The shell's history file. Trouble with it is never an error."""

import os
from collections.abc import Iterable
from contextlib import suppress

from prompt_toolkit.history import FileHistory

from ivcalc.system.folders import state_folder


class ForgivingHistory(FileHistory):
    def __init__(self) -> None:
        self._folder = state_folder() or os.devnull
        super().__init__(os.path.join(self._folder, "history"))

    def load_history_strings(self) -> Iterable[str]:
        with suppress(OSError):
            return list(super().load_history_strings())
        return []

    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            os.makedirs(self._folder, mode=0o700, exist_ok=True)
            super().store_string(string)
