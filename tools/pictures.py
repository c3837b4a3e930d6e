"""Makes functions.md and the two pictures: `python docs/generate.py`, with the extra `test` installed."""

import subprocess
import sys
import tempfile
from pathlib import Path

from ivcalc.runtime.help import full_example

from ivcalc.runtime.builtins import CONSTANT, GROUPS

DOCS = Path(__file__).parent
IVCALC = [sys.executable, "-X", "utf8", "-m", "ivcalc"]
INTRODUCTION = """\
# Functions

Made by `docs/generate.py` from the table of built-ins, which `:help NAME` also reads.
Results are in double, shown to 6 digits. Outside its domain a function maps the part that is defined, and warns.
"""
PLOT = 'g(x) = sqrt(x^2 - x + 1/2) / sqrt(x^2 + 1/2); plot(g(g(x)), x, [-2,2], 16, "affine.svg")'
COLOURS = {"default": "#d8dee9", "cyan": "#7fd4e0", "green": "#a3d68c", "magenta": "#d9a0d8", "brightblack": "#7b8494"}
BACKGROUND = "#20242c"


def _code(text: str) -> str:
    return f"`{text}`".replace("|", "\\|") if text else ""


def functions_page() -> str:
    lines = [INTRODUCTION]
    for group, entries in GROUPS.items():
        lines += [f"## {group.capitalize()}\n", "| name | means | domain | example | gives |", "| --- " * 5 + "|"]
        examples = [full_example(entry) for entry in entries]
        script = "\n".join(example for example in examples if not example.startswith("plot"))
        done = subprocess.run([*IVCALC, "-d", "6"], input=script, capture_output=True, encoding="utf-8", check=True)
        answers = iter(done.stdout.splitlines())
        for entry, example in zip(entries, examples, strict=True):
            names = ", ".join(map(_code, [entry.signature, *entry.aliases]))
            gives = "a picture" if entry.name == "plot" else _code(next(answers))
            shown = _code(example) if entry.kind is not CONSTANT else ""
            lines.append(f"| {names} | {entry.help.replace('*', '·')} | {entry.domain} | {shown} | {gives} |")
        lines.append("")
    return "\n".join(lines)


def photograph_shell() -> None:
    from matplotlib import font_manager
    from PIL import Image, ImageDraw, ImageFont

    sys.path.insert(0, str(DOCS.parent / "tests"))
    from terminal import Terminal

    start = ["-d", "8", "-i", "-e", "r1 = 100 ± 5%; r2 = 300 ± 1%"]
    with tempfile.TemporaryDirectory() as home, Terminal(home, *start, columns=88, rows=36) as shell:
        shell.enter("r1*r2 / (r1 + r2)", "more than once")
        shell.enter("affine(ans)", "(rest)")
        shell.type("sqrt([2,3)) * sin(30°)")
        shell.wait_for("| = [0.707106, 0.866026)")
        screen = shell.screen
    faces = (font_manager.FontProperties(family="DejaVu Sans Mono", weight=weight) for weight in ("normal", "bold"))
    fonts = [ImageFont.truetype(font_manager.findfont(face), 20) for face in faces]
    width, height, margin = 12, 23, 16
    image = Image.new("RGB", (screen.columns * width + 2 * margin, screen.lines * height + 2 * margin), BACKGROUND)
    draw = ImageDraw.Draw(image)
    for row in range(screen.lines):
        for column in range(screen.columns):
            cell, x, y = screen.buffer[row][column], margin + column * width, margin + row * height
            ink = COLOURS.get(cell.fg, COLOURS["default"])
            if cell.reverse:
                draw.rectangle((x, y, x + width, y + height), ink)
            draw.text((x, y), cell.data, BACKGROUND if cell.reverse else ink, fonts[cell.bold])
    image.quantize(64).save(DOCS / "shell.png", optimize=True)


if __name__ == "__main__":
    (DOCS / "functions.md").write_text(functions_page(), encoding="utf-8")
    subprocess.run([*IVCALC, "-e", PLOT], cwd=DOCS, check=True)
    photograph_shell()
