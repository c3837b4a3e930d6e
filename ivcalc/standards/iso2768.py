"""ISO 2768-1: general tolerances for lengths, in mm."""

from gmpy2 import mpq

from ivcalc.errors import IvcalcError

_SMALLEST, _UP_TO = mpq(1, 2), (3, 6, 30, 120, 400, 1000, 2000, 4000)
_RADII = {
    "f": "0.05 0.05 0.1 0.15 0.2 0.3 0.5 -",
    "m": "0.1 0.1 0.2 0.3 0.5 0.8 1.2 2",
    "c": "0.2 0.3 0.5 0.8 1.2 2 3 4",
    "v": "- 0.5 1 1.5 2.5 4 6 8",
}


def general_tolerance(size: mpq, name: str) -> mpq:
    if name not in _RADII:
        raise IvcalcError(f'the classes of ISO 2768 are "f", "m", "c" and "v", not "{name[:20]}"')
    radius = next((text for limit, text in zip(_UP_TO, _RADII[name].split(), strict=True) if size <= limit), "-")
    if size < _SMALLEST or radius == "-":
        sizes = f"{'above 3' if name == 'v' else 'from 0.5'} up to {2000 if name == 'f' else 4000} mm"
        raise IvcalcError(f"class {name} of ISO 2768 is for sizes {sizes}")
    return mpq(radius)
