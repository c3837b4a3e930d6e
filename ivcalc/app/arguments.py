"""The command line's flags."""

import argparse
import os
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple, NoReturn

from ivcalc import __version__
from ivcalc.app import streams
from ivcalc.errors import IvcalcError
from ivcalc.output.safe import safe
from ivcalc.runtime.settings import SETTINGS, Setting, Settings

_SHORT_FLAGS = {"precision": ["-p"], "method": ["-m"], "digits": ["-d"]}
_METAVARS = {"digits": "N", "time-limit": "S", "affine-product": "P"}
_EXAMPLES = """examples:
  ivcalc                                  the shell; :help there gives a tour
  ivcalc -e "sqrt([2,3])"                 a one-liner
  ivcalc --float -e "0.1 + 0.2"           what rounding does in 24 bits
  ivcalc -e "x = [4,6]; range(x*(10-x))"  the true range
  cat sums.iv | ivcalc --format json      a file, piped or named

exit status: 0; 1 if a statement failed; 2 for a wrong call or an unreadable file"""


class Arguments(NamedTuple):
    files: list[str]
    expressions: list[str]
    interactive: bool
    settings: Settings


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"ivcalc: error: {safe(message)}\nivcalc --help lists the flags\n")

    def _print_message(self, message: str, file: Any = None) -> None:
        # argparse would hide a failure to write.
        (streams.write if file is sys.stdout else streams.complain)(message)


def _add_setting(parser: _Parser, setting: Setting) -> None:
    def read(text: str) -> Any:
        try:
            return setting.parse(text)
        except IvcalcError as error:
            raise argparse.ArgumentTypeError(error.message) from None

    default = "rich on a terminal, else plain" if setting.name == "format" else setting.text(Settings())
    flags = [*_SHORT_FLAGS.get(setting.name, []), f"--{setting.name}"]
    text = f"{setting.summary} (default: {default})"
    parser.add_argument(*flags, type=read, metavar=_METAVARS.get(setting.name, setting.name[0].upper()), help=text)


def _parser() -> _Parser:
    parser = _Parser(
        prog="ivcalc",
        usage="ivcalc [FILE ...] [-e TEXT ...] [flags]",
        description="A calculator for interval arithmetic: the true value is always inside the result.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    parser.add_argument("files", nargs="*", default=[], metavar="FILE", help="files to run first; - is stdin")
    parser.add_argument("-e", action="append", default=[], metavar="TEXT", help="statements to run; repeatable")
    parser.add_argument("-i", action="store_true", default=False, help="stay in the shell afterwards")
    for name in "float", "double":
        precision = SETTINGS["precision"].choices[name]
        parser.add_argument(f"--{name}", dest="precision", action="store_const", const=precision, help=f"-p {name}")
    for setting in SETTINGS.values():
        if setting.name == "ascii":
            parser.add_argument("--ascii", action="store_true", help=setting.help)
        else:
            _add_setting(parser, setting)
    parser.add_argument("--version", action="version", version=f"ivcalc {__version__}")
    return parser


def _decoded(argument: str) -> str:
    """The text as UTF-8 if it is that, whatever the locale says."""
    try:
        return os.fsencode(argument).decode()
    except UnicodeError:
        return argument if argument.isprintable() else os.fsencode(argument).decode("cp1252", errors="replace")


def parse(argv: Sequence[str]) -> Arguments:
    # The text of -e may start with a minus sign, so it is kept from argparse.
    words, texts, rest = [], [], iter(argv)
    last_files: list[str] = []
    for word in rest:
        if word == "--":
            last_files = list(rest)
            break
        flag = next((flag for flag in ("-e", "-ie") if word.startswith(flag)), None)
        text = (word[len(flag) :] or next(rest, None)) if flag else None
        if flag and text is not None:
            words += ["-i"] * (flag == "-ie")
            texts.append(_decoded(text))
        else:
            words.append(word)
    given = vars(_parser().parse_intermixed_args(words))
    chosen = {field: given[field] for field in Settings._fields if field in given}
    chosen.setdefault("format", "rich" if sys.stdout.isatty() else "plain")
    # JSON escapes whatever is not ASCII, so it lacks no symbol.
    chosen.setdefault("ascii", chosen["format"] != "json" and not streams.has_symbols())
    return Arguments([*given["files"], *last_files], texts, given["i"], Settings(**chosen))
