"""A session's way to the file system and the standard streams."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ivcalc.errors import IvcalcError
from ivcalc.files import reason, write_whole
from ivcalc.language.parser import Parser
from ivcalc.language.source import Line
from ivcalc.runtime.host import Host
from ivcalc.runtime.state.reports import Report
from ivcalc.runtime.state.safe import safe
from ivcalc.runtime.state.values import Finding
from ivcalc.system import streams
from ivcalc.system.progress import TerminalWatcher
from ivcalc.system.reading import read_lines

STDIN = "<stdin>"


@contextmanager
def _trying_to(verb: str, name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise IvcalcError(f"cannot {verb} '{name}': {reason(error)}") from None
    except ValueError:
        raise IvcalcError(f"cannot {verb} '{name}': this system has no such file names") from None


def refuse_workbook(name: str) -> None:
    if name.lower().endswith((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers")):
        raise IvcalcError(f"cannot read '{name}': it is a workbook; save the sheet as CSV")


def _lines(descriptor: int, code_page: str = "cp1252") -> Iterator[str]:
    def read(size: int) -> bytes:
        # Whoever writes the input may be waiting for the answers so far.
        streams.flush()
        return os.read(descriptor, size)

    return read_lines(read, code_page)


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

    def read_quantities(self, path: str, parser: Parser) -> list[Line] | None:
        refuse_workbook(path)
        if not path.lower().endswith((".csv", ".tsv")):
            return None
        from ivcalc.tables.quantities import assignments

        return assignments(path, self.read(path), parser, lambda warning: streams.complain(safe(warning) + "\n"))

    def read_stdin(self) -> Iterator[str]:
        with _trying_to("read", STDIN):
            # What a Windows console pipes is in its own code page, such as 437 or 850.
            yield from _lines(sys.stdin.fileno(), "oem" if streams.IS_WINDOWS else "cp1252")

    def write_script(self, name: str, text: str) -> None:
        with _trying_to("write", name):
            write_whole(os.path.expanduser(name), text.encode(errors="replace"))

    def write_picture(self, picture: Finding) -> None:
        from ivcalc.output.pictures.image import render

        scene = picture.picture()
        assert picture.file and scene
        suffix = picture.file[-4:].lower()
        image = render(scene, suffix[1:])
        with _trying_to("write", picture.file):
            path = os.path.expanduser(picture.file)
            if not os.path.realpath(path).lower().endswith(suffix):
                raise OSError(0, "it is a link to another kind of file")
            write_whole(path, image)
