"""The public Python interface."""

from ivcalc.api.evaluation import evaluate
from ivcalc.api.interval import Interval
from ivcalc.api.quantity import Quantity

__all__ = ["Interval", "Quantity", "evaluate"]
