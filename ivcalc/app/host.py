"""A session's way to the file system and the standard streams."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ivcalc.app import streams
from ivcalc.app.progress import TerminalWatcher
from ivcalc.app.reading import read_lines
from ivcalc.errors import IvcalcError
from ivcalc.files import reason, write_whole
from ivcalc.runtime.host import Host
from ivcalc.runtime.reports import Report
from ivcalc.runtime.values import Plot

STDIN = "<stdin>"


@contextmanager
def _trying_to(verb: str, name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise IvcalcError(f"cannot {verb} '{name}': {reason(error)}") from None
    except ValueError:
        raise IvcalcError(f"cannot {verb} '{name}': this system has no such file names") from None


def _lines(descriptor: int) -> Iterator[str]:
    def read(size: int) -> bytes:
        # Whoever writes the input may be waiting for the answers so far.
        streams.flush()
        return os.read(descriptor, size)

    return read_lines(read)


class SystemHost(Host):
    watcher: TerminalWatcher

    def __init__(self) -> None:
        self.watcher = TerminalWatcher()

    def report(self, report: Report) -> None:
        streams.show(report)

    def locate(self, name: str, beside: str | None) -> tuple[str, str]:
        with _trying_to("read", name):
            path = os.path.expanduser(name)
            if beside and os.path.exists(neighbour := os.path.join(os.path.dirname(beside), path)):
                path = neighbour
            return path, os.path.realpath(path)

    def read(self, path: str) -> Iterator[str]:
        with _trying_to("read", path), open(path, "rb", buffering=0) as file:
            yield from _lines(file.fileno())

    def read_stdin(self) -> Iterator[str]:
        with _trying_to("read", STDIN):
            yield from _lines(sys.stdin.fileno())

    def write_script(self, name: str, text: str) -> None:
        with _trying_to("write", name):
            write_whole(os.path.expanduser(name), text.encode(errors="replace"))

    def write_plot(self, plot: Plot) -> None:
        from ivcalc.output.image_plot import render

        assert plot.file
        suffix = plot.file[-4:].lower()
        image = render(plot, suffix[1:])
        with _trying_to("write", plot.file):
            path = os.path.expanduser(plot.file)
            if not os.path.realpath(path).lower().endswith(suffix):
                raise OSError(0, "it is a link to another kind of file")
            write_whole(path, image)
