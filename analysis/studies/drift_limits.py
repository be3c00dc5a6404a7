"""The limits that a drift study looks at: those asked for, or else the specification's own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext as _

from analysis.studies import inputs
from common import wording
from common.errors import Refused
from lots.charts import Quantity, typical_sides
from relstats.criteria import OPEN, Limit, Sides
from relstats.readings import Readings

MOST_LIMITS = 4


@dataclass(frozen=True)
class DriftLimit:
    """`sides` are changes in percent or values, as the quantity is. `rising` says which way the sample drifts."""

    quantity: Quantity
    sides: Sides
    rising: bool

    @property
    def _by_upper(self) -> bool:
        return self.sides[0] is None or (self.rising and self.sides[1] is not None)

    @property
    def _is_symmetric(self) -> bool:
        low, high = self.sides
        return self.quantity.as_change and low is not None and high == -low

    @property
    def size(self) -> float:
        """The side that the drift heads for, as one number."""
        side = self.sides[self._by_upper] or 0.0
        return abs(side) if self.quantity.as_change else side

    def resized(self, size: float) -> "DriftLimit":
        (low, high), lower = self.sides, -size if self.quantity.as_change else size
        sides = (lower, size) if self._is_symmetric else (low, size) if self._by_upper else (lower, high)
        return DriftLimit(self.quantity, sides, self.rising)

    @property
    def limit(self) -> Limit:
        return Limit(change_percent=self.sides) if self.quantity.as_change else Limit(value=self.sides)

    @property
    def modelled(self) -> Sides:
        """As ratios to the initial value, or as values."""
        low, high = self.sides
        if not self.quantity.as_change:
            return self.sides
        return (None if low is None else max(1 + low / 100, 1e-50), None if high is None else 1 + high / 100)

    @property
    def name(self) -> str:
        low, high, unit = *self.sides, self.quantity.unit
        limit_on = "change" if self.quantity.as_change else "value"
        if low is None or high is None or self._is_symmetric:
            direction: inputs.Direction = "up" if low is None else "down" if high is None else "both"
            return inputs.limit_name(self.size, unit, limit_on, direction)
        if self.quantity.as_change:
            return f"−{wording.number(-low)}% … +{wording.number(high)}%"
        return f"{wording.number(low)} … {wording.number(high)} {unit}".strip()


def asked(sizes: Sequence[float], limit_on: str, direction: inputs.Direction) -> list[Sides]:
    if len(sizes) > MOST_LIMITS:
        raise Refused(_("Give one to four limits."), field="limits")
    limits = [inputs.as_limit(size, limit_on, direction, "limits") for size in dict.fromkeys(sizes)]
    return [limit.change_percent if limit_on == "change" else limit.value for limit in limits]


def specified(
    limits: Sequence[Limit], quantity: Quantity, direction: inputs.Direction, readings: Readings
) -> list[Sides]:
    """An absolute allowance is turned into percent of the median initial value."""
    found = []
    for limit in limits:
        low, high = limit.change_percent if quantity.as_change else limit.value
        if quantity.as_change and limit.plus:
            more = float(f"{100 * limit.plus / np.nanmedian(np.abs(readings.initial(quantity.parameter))):.3g}")
            low, high = (None if side is None else round(side + by, 9) for side, by in ((low, -more), (high, more)))
        elif quantity.as_change and limit.at_least:
            sides = typical_sides(limit, float(np.nanmedian(np.abs(readings.initial(quantity.parameter)))))
            low, high = (
                own if own == side else float(f"{side:.3g}") for own, side in zip((low, high), sides, strict=True)
            )
        elif not quantity.as_change and low is not None and low <= 0:
            # No lognormal value gets there.
            low = None
        found.append((None if direction == "up" else low, None if direction == "down" else high))
    if not (found := [sides for sides in dict.fromkeys(found) if sides != OPEN]):
        raise Refused(_("Give one to four limits."), field="limits")
    return found[:MOST_LIMITS]
