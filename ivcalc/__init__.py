"""Interval arithmetic in which the true value is always inside the result."""

from typing import TYPE_CHECKING

from ivcalc.errors import IvcalcError, IvcalcWarning

if TYPE_CHECKING:
    from ivcalc.api import Interval, Quantity, evaluate
else:

    def __getattr__(name):
        # Loaded on first use, so that the command line does not pay for it.
        if name not in __all__:
            raise AttributeError(f"module 'ivcalc' has no attribute {name!r}")
        from ivcalc import api

        return getattr(api, name)


__version__ = "0.1.0"
__all__ = ["Interval", "IvcalcError", "IvcalcWarning", "Quantity", "evaluate"]
