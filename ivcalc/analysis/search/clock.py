"""The time that a statement may search, and the link to whoever watches it."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Watcher:
    """Sees the progress of a search, and may stop it early. This one does neither."""

    interrupted = False

    def begin(self) -> None:
        """A search starts: until `end`, setting `interrupted` gets the answer so far."""

    def progress(self, elapsed: float, limit: float, describe: Callable[[], str]) -> None:
        pass

    def end(self) -> None:
        pass


class OutOfTime(Exception):
    pass


class Clock:
    def __init__(self, limit: float, watcher: Watcher) -> None:
        self.limit = limit
        self.watcher = watcher
        self._start = time.monotonic()
        self._share = 1.0
        self._searches = 0

    def __enter__(self) -> "Clock":
        self._searches += 1
        if self._searches == 1:
            self.watcher.begin()
        return self

    def __exit__(self, *_: object) -> None:
        self._searches -= 1
        if not self._searches:
            self.watcher.end()

    @contextmanager
    def limited(self, share: float) -> Iterator[None]:
        """For a while, the time is up when that share of it is used."""
        outer, self._share = self._share, self._share * share
        try:
            yield
        finally:
            self._share = outer

    def check(self) -> None:
        if self.expired():
            raise OutOfTime

    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def expired(self, describe: Callable[[], str] = str, share: float = 1) -> bool:
        """Whether that share of the time is used up. `describe` says how much is left to do."""
        elapsed = self.elapsed()
        self.watcher.progress(elapsed, self.limit, describe)
        return self.watcher.interrupted or elapsed > share * self._share * self.limit

    def why_stopped(self) -> str:
        return "was interrupted" if self.watcher.interrupted else f"reached the time limit of {self.limit:g} s"
