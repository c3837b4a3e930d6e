"""IEEE 1788's public test vectors, run through the parser and the evaluator."""

import math
import os
import re
from pathlib import Path

import pytest
from support import outcome

from ivcalc.core.realset import DECORATIONS
from ivcalc.runtime.state.values import Measure, Quantity

FOLDER = os.environ.get("ITF1788_DIR")
pytestmark = pytest.mark.skipif(
    not FOLDER, reason="set ITF1788_DIR to the itl folder of https://github.com/oheim/ITF1788 to run its vectors"
)

FILES = ["atan2", "ieee1788-constructors"] + [
    f"libieeep1788_{part}" for part in ("bool", "cancel", "class", "elem", "num", "overlap", "rec_bool", "set")
]
OUT_OF_SCOPE = re.compile(
    r"nai|signal|numsToInterval|newDec|setDec|intervalPart|midRad|^isMember +[-+]?(inf|nan)", re.I
)
TEMPLATES = {
    "add": "{} + {}",
    "sub": "{} - {}",
    "mul": "{} * {}",
    "div": "{} / {}",
    "neg": "-{}",
    "pos": "+{}",
    "isMember": "{} in {}",
    "b-textToInterval": "{}",
    "d-textToInterval": "{}",
}
NAMES = {"convexHull": "hull", "logp1": "log1p", "isSingleton": "ispoint", "decorationPart": "decoration"}
OPERAND = re.compile(r'"[^"]*"|\[[^]]*\](?:_\w+)?|\S+')
NUMBER = re.compile(r"0x[\da-f.]+p[-+]?\d+|\d[\d.]*(?:e[-+]?\d+)?", re.I)


def vectors(name):
    text = re.sub(r"/\*.*?\*/|//[^\n]*", "", (Path(FOLDER) / f"{name}.itl").read_text(), flags=re.S)
    found = re.findall(r"^\s*([\w-]+ .*=.*);", text, re.M)
    return [vector for vector in found if not OUT_OF_SCOPE.search(vector)]


def double(text):
    return float.fromhex(text) if "x" in text.lower() else float(text)


def as_input(operand):
    """Outside quotes, a decimal stands for the nearest double."""
    return operand[1:-1] if operand[0] == '"' else NUMBER.sub(lambda found: double(found[0]).hex(), operand)


def agrees(result, expected):
    if isinstance(result, Measure):
        return float(result.value) == double(expected) or (math.isnan(result.value) and expected == "NaN")
    if not isinstance(result, Quantity):
        return result.text == expected
    bounds, _, decoration = expected.partition("_")
    bounds = bounds.strip("[] ")
    ends = {"empty": "inf,-inf", "entire": "-inf,inf"}.get(bounds, bounds).split(",")
    x = result.value
    same_hull = (x.lo, x.hi) == (double(ends[0].strip()), double(ends[-1].strip()))
    return same_hull and decoration in ("", DECORATIONS[x.decoration])


@pytest.mark.parametrize("name", FILES)
def test_vectors(name):
    wrong = []
    for vector in vectors(name):
        call, expected = vector.split("=")
        operation, *operands = OPERAND.findall(call)
        inputs = [as_input(operand) for operand in operands]
        template = TEMPLATES.get(operation) or f"{NAMES.get(operation, operation)}({', '.join(['{}'] * len(inputs))})"
        if not agrees(outcome(template.format(*inputs)), expected.strip()):
            wrong.append(vector)
    assert not wrong


def test_no_vector_is_missed():
    assert sum(len(vectors(name)) for name in FILES) == 4938
