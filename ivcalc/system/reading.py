"""Bytes to lines of text, as they arrive, whatever the encoding and the line ends."""

import codecs
import re
from collections.abc import Callable, Iterator
from itertools import chain

from ivcalc.language.source import MAX_LINE, Guessed, split_lines

_CHUNK = 1 << 16
# Longest first: UTF-32's little-endian mark begins with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
]
_CONTROLS = "[\x00-\x08\x0e-\x19\x1c-\x1f]"


class BinaryFile(OSError):
    def __init__(self, is_archive: bool) -> None:
        super().__init__(
            0,
            "it is a binary file, not text" + "; if it is a workbook, its name must end in .xlsx or .ods" * is_archive,
        )


def _chunks(read: Callable[[int], bytes]) -> tuple[str | None, Iterator[bytes]]:
    """The encoding, if the first bytes tell it, and the bytes after any byte-order mark."""
    head = b""
    while head != b"\n" and (len(head) < 2 or any(mark != head and mark.startswith(head) for mark, _ in _MARKS)):
        if not (more := read(_CHUNK)):
            break
        head += more
    rest = iter(lambda: read(_CHUNK), b"")
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding, chain([head[len(mark) :]], rest)
    # Without a mark, UTF-16 shows in that mostly-ASCII text has a zero in every other byte.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) // 5, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le", chain([head], rest)
    return None, chain([head], rest)


class _Unmarked:
    """Reads lines as UTF-8, unless the first one beyond ASCII shows that they are in the code page."""

    def __init__(self, code_page: str) -> None:
        self._code_page = code_page
        self._encoding: str | None = None

    def decode(self, line: str) -> str:
        """The line comes as Latin-1, which is its bytes."""
        if line.isascii():
            return line
        data = line.encode("latin-1")
        if self._encoding != self._code_page:
            try:
                line, self._encoding = data.decode(), "utf-8"
                return line
            except UnicodeDecodeError:
                self._encoding = self._encoding or self._code_page
        return Guessed(data.decode(self._code_page, errors="replace"))


def read_batches(read: Callable[[int], bytes], code_page: str = "cp1252") -> Iterator[list[str]]:
    """The lines that have come in together.

    `read` gives up to that many bytes, waiting only if there are none. Raises OSError.
    """
    encoding, chunks = _chunks(read)
    decoder = codecs.getincrementaldecoder(encoding or "latin-1")(errors="replace")
    finish: Callable[[str], str] = str if encoding else _Unmarked(code_page).decode
    partial: list[str] = []
    size, after_return, is_first = 0, False, True
    for chunk in chunks:
        text = decoder.decode(chunk)
        if not text:
            continue
        if is_first and _is_binary(text):
            raise BinaryFile(text.startswith(("PK", "\xd0\xcf")))
        # A CR ends its line at once, so an LF that comes in the next chunk ends none.
        text, after_return = text.removeprefix("\n") if after_return else text, text.endswith("\r")
        *lines, tail = split_lines(text)
        if lines:
            lines[0] = "".join([*partial, lines[0]])
            partial, size = [], 0
            yield lines if text.isascii() and lines[0].isascii() else list(map(finish, lines))
        # What lies past the limit is refused anyway, so it need not be kept.
        if size <= MAX_LINE:
            partial.append(tail)
            size += len(tail)
        is_first = False
    # Old Windows tools end a file with Ctrl-Z.
    if last := "".join([*partial, decoder.decode(b"", final=True)]).removesuffix("\x1a"):
        yield [finish(last)]


def _is_binary(text: str) -> bool:
    return "\x00" in text or len(re.findall(_CONTROLS, text)) > max(len(text) // 20, 3)
