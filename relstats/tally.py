"""Failures and exposure under one criterion (G8), whether from readings or from counts."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Tally:
    """`parameter` is empty for the criterion as a whole."""

    criterion: str
    parameter: str
    failures: int
    nominal_hours: float
    conservative_hours: float

    def exposure_hours(self, rule: str = "nominal") -> float:
        return self.conservative_hours if rule == "conservative" else self.nominal_hours


def is_optimistic(nominal_hours: float, conservative_hours: float) -> bool:
    """G8: the two ways of counting exposure differ by over 5% of the smaller."""
    return nominal_hours > 1.05 * conservative_hours


def to_bands(cumulative: Sequence[int]) -> list[int]:
    """G3: 15, 9, 5, 2 are bands of 6, 4, 3, 2."""
    return [count - milder for count, milder in zip(cumulative, [*cumulative[1:], 0], strict=True)]


def to_cumulative(bands: Sequence[int]) -> list[int]:
    """G3: bands of 6, 4, 3, 2 count as 15, 9, 5, 2."""
    return [sum(bands[index:]) for index in range(len(bands))]


def added(now: Tally, then: Tally, now_hours: float, then_hours: float) -> Tally:
    """Q13, H3: what a stretch adds to those before it. Specimens that had already failed add nothing."""
    nominal = (now.nominal_hours - then.failures * now_hours) - (then.nominal_hours - then.failures * then_hours)
    conservative = now.conservative_hours - then.conservative_hours
    return Tally(now.criterion, now.parameter, now.failures - then.failures, max(nominal, 0.0), conservative)
