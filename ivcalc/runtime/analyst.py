"""The analyses that live as long as a session, so that a loop finds its last step's results again."""

from typing import TYPE_CHECKING

from ivcalc.analysis.clock import Watcher
from ivcalc.analysis.exact import Exact
from ivcalc.runtime.settings import Settings

if TYPE_CHECKING:
    from ivcalc.analysis.affine import AffineArithmetic


class Analyst:
    def __init__(self, watcher: Watcher) -> None:
        self.exact = Exact()
        self.watcher = watcher
        self._affine: tuple[Settings, AffineArithmetic] | None = None

    def affine(self, settings: Settings) -> "AffineArithmetic":
        from ivcalc.analysis.affine import AffineArithmetic

        if self._affine is None or self._affine[0] != settings:
            chebyshev, tight = settings.affine_approx == "chebyshev", settings.affine_product == "tight"
            self._affine = settings, AffineArithmetic(settings.precision, chebyshev, tight)
        return self._affine[1]
