"""Every class at every size step, against the standard's rules in another form."""

import pytest
from gmpy2 import mpq

from ivcalc import IvcalcError
from ivcalc.standards.iso286 import deviations
from ivcalc.standards.preferred import SERIES

SIZES = [3, 6, 10, 14, 18, 24, 30, 40, 50, 65, 80, 100, 120, 140, 160, 180, 200, 225, 250, 280, 315, 355, 400, 450, 500]
LETTERS = [*"abcdefghmnprstuvxyz", "cd", "ef", "fg", "za", "zb", "zc"]


def zone(size, name):
    try:
        return deviations(mpq(size), name)
    except IvcalcError:
        return None


@pytest.mark.parametrize("size", SIZES)
def test_a_hole_and_its_shaft_give_the_same_fit_on_either_basis(size):
    for letters in LETTERS:
        for grade in range(3, 19):
            shaft, hole, basis = (zone(size, f"{each}{grade}") for each in (letters, letters.upper(), "H"))
            assert (shaft is None) == (hole is None) and (shaft or letters in ("cd", "ef", "fg", "t", "v", "y"))
            if not shaft or (letters, grade, 250 < size <= 315) == ("m", 6, True):
                continue
            assert shaft[1] - shaft[0] == hole[1] - hole[0] == basis[1]
            if letters > "h" and size > 3 and grade <= (8 if letters in "mn" else 7):
                finer, plain = zone(size, f"{letters}{grade - 1}"), zone(size, f"h{grade - 1}")
                assert hole[1] - plain[0] == basis[1] - finer[0]
            else:
                assert hole[1] == (0 if letters == "n" and size > 3 else -shaft[0])


@pytest.mark.parametrize(
    ("size", "name", "microns"),
    [
        (25, "k6", (2, 15)),
        (25, "k8", (0, 33)),
        (25, "j6", (-4, 9)),
        (25, "J7", (-9, 12)),
        (2, "K9", (-25, 0)),
        (25, "K9", None),
        (1, "a11", None),
        (1, "h14", None),
        (25, "P2", None),
        (25, "j9", None),
    ],
)
def test_the_exceptions(size, name, microns):
    assert zone(size, name) == (microns and tuple(mpq(each, 1000) for each in microns))


def test_the_e_series():
    assert SERIES["E3"] == [100, 220, 470] and SERIES["E96"][:4] == [100, 102, 105, 107] and SERIES["E48"][-1] == 953
    assert [len(members) for members in SERIES.values()] == [int(name[1:]) for name in SERIES]
