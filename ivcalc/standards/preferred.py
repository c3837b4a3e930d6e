"""IEC 60063: the E series of preferred numbers."""

from gmpy2 import iroot, mpq

from ivcalc.errors import IvcalcError

_E24 = [
    10 * n for n in (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
]
_E192 = [{919: 920}.get(n, n) for k in range(192) for n in [(int(iroot(200**192 * 10**k, 192)[0]) + 1) // 2]]
SERIES = {
    f"E{len(whole) // step}": whole[::step]
    for whole, steps in ((_E24, (8, 4, 2, 1)), (_E192, (4, 2, 1)))
    for step in steps
}


def members_in_decades(name: str, first: int, last: int) -> list[mpq]:
    """From 10^first to below 10^(last + 1)."""
    if (series := SERIES.get(name.upper())) is None:
        raise IvcalcError(f"the series are {', '.join(SERIES)}, not '{name[:20]}'")
    return [mpq(10) ** (power - 2) * n for power in range(first, last + 1) for n in series]
