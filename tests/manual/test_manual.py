"""Every example in the README, the docs and examples/ runs, and prints what stands beside it."""

import doctest
import os
import re
import runpy
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from support import COMMAND, command_line, run

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks():
    """A block that is marked as continued runs after those before it."""
    for page in PAGES:
        found = re.findall(r"^```(\w*)( continued)?\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        before = ""
        for number, (language, is_continued, text) in enumerate(found):
            before = before + text if is_continued else text
            if language not in ("sh", "text"):
                yield pytest.param(language, before, id=f"{page.name}-{number}")


@pytest.fixture
def folder(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    return tmp_path


def check_script(text, folder):
    """Each result follows its statement, after #=>."""
    done = run("--time-limit", "120", stdin=text, cwd=folder)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == re.findall(r"#=> (.*)", text) != []


def check_console(text, folder):
    if not shutil.which("sh") or os.name != "posix":
        pytest.skip("needs a POSIX shell")
    define = f'export PYTHONUTF8=1; ivcalc() {{ {shlex.join(COMMAND)} "$@"; }}; '
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
        done = subprocess.run(["sh", "-c", f"exec 2>&1; {define}{command}"], capture_output=True, cwd=folder)
        assert done.stdout.decode() == expected


def check_python(text, folder):
    test = doctest.DocTestParser().get_doctest(text, {}, "example", None, 0)
    assert doctest.DocTestRunner().run(test) == (0, len(test.examples))


@pytest.mark.parametrize(("language", "text"), list(blocks()))
def test_block(language, text, folder):
    {"iv": check_script, "console": check_console, "pycon": check_python}[language](text, folder)


@pytest.mark.parametrize("file", sorted(ROOT.glob("examples/*.iv")), ids=lambda file: file.name)
def test_example(file, folder):
    text = file.read_text("utf-8")
    if "--table" in text:
        assert f"examples/{file.name}" in (ROOT / "docs" / "tables.md").read_text("utf-8")
    else:
        check_script(text, folder / "examples")


@pytest.mark.parametrize(
    "line", re.findall(r"^\| .* \| `(.*)` \|", (ROOT / "docs/questions.md").read_text("utf-8"), re.M)
)
def test_each_question_has_an_answer(line):
    done = command_line("--time-limit", "60", "-e", "x = [4,6]; y = [1,2]; x", "-e", line)
    assert (done.returncode, done.stderr) == (0, "")


GENERATED = runpy.run_path(str(ROOT / "tools" / "generate.py"))["GENERATED"]


@pytest.mark.parametrize("path", GENERATED)
def test_what_is_generated_is_up_to_date(path):
    assert (ROOT / path).read_text("utf-8") == GENERATED[path](), "run tools/generate.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.S)
    targets = re.findall(r"\]\((?!http)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
