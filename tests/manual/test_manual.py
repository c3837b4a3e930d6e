"""Every example in the README, the docs and examples/ runs, and prints what stands beside it."""

import doctest
import re
import runpy
import shlex
import subprocess
from pathlib import Path

import pytest
from support import COMMAND, run

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCKS = [
    pytest.param(language, text, id=f"{page.name}-{number}")
    for page in PAGES
    for number, (language, text) in enumerate(re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S))
]


def check_script(text, folder):
    """Each result follows its statement, after #=>."""
    done = run(stdin=text, cwd=folder)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == re.findall(r"#=> (.*)", text) != []


def check_console(text, folder):
    define = f'export PYTHONUTF8=1; ivcalc() {{ {shlex.join(COMMAND)} "$@"; }}; '
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
        done = subprocess.run(["sh", "-c", f"exec 2>&1; {define}{command}"], capture_output=True, cwd=folder)
        assert done.stdout.decode() == expected


def check_python(text, folder):
    test = doctest.DocTestParser().get_doctest(text, {}, "example", None, 0)
    assert doctest.DocTestRunner().run(test) == (0, len(test.examples))


@pytest.mark.parametrize(("language", "text"), [block for block in BLOCKS if block.values[0] not in ("sh", "text")])
def test_block(language, text, tmp_path):
    {"iv": check_script, "console": check_console, "pycon": check_python}[language](text, tmp_path)


@pytest.mark.parametrize("file", sorted(ROOT.glob("examples/*.iv")), ids=lambda file: file.name)
def test_example(file, tmp_path):
    check_script(file.read_text("utf-8"), tmp_path)


GENERATED = runpy.run_path(str(ROOT / "tools" / "generate.py"))["GENERATED"]


@pytest.mark.parametrize("path", GENERATED)
def test_what_is_generated_is_up_to_date(path):
    assert (ROOT / path).read_text("utf-8") == GENERATED[path](), "run tools/generate.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.S)
    targets = re.findall(r"\]\((?!http)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
