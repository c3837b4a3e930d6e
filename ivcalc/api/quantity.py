"""The public `Quantity`: a value with its unit."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Quantity:
    """What `evaluate` gives for a result that has a unit, and takes as a variable: `Quantity(Interval(1, 2), "mm")`."""

    value: Any
    unit: str

    def to(self, unit: str) -> "Quantity":
        """The same quantity in another unit, as an enclosure. One from `safe` stays inside the true set."""
        from ivcalc.api.conversion import converted

        value, text = converted(self.value, self.unit, unit)
        return Quantity(value, text)

    def __str__(self) -> str:
        return f"{self.value} {self.unit}"
