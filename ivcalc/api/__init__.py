"""The public Python interface."""

from ivcalc.api.evaluation import evaluate
from ivcalc.api.interval import Interval

__all__ = ["Interval", "evaluate"]
