"""Failure-rate levels, their periods, and the guideline's preferred values (S4, S5, S7, Q6)."""

import calendar
import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from relstats import checks
from relstats.messages import InputError, Message

MOST_LEVELS = 5
PREFERRED_DURATIONS = (500, 1000, 2000, 5000, 10000)
_PREFERRED_RATES = [step * 10.0**power for power in range(-8, -4) for step in (1, 1.5, 2, 3, 5, 7)]
_PREFERRED_MONTHS = ((1e-8, 18, 36), (1e-7, 9, 24), (1e-6, 6, 12), (1e-5, 3, 6), (1e-4, 3, 3))
_LETTERS = {1e-5: "M", 1e-6: "P", 1e-7: "R", 1e-8: "S"}


@dataclass(frozen=True)
class Level:
    rate_per_hour: float
    acceptance_number: int
    maintenance_acceptance_number: int
    period_months: int


def same_rate(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-9)


def letter(rate_per_hour: float) -> str:
    """The MIL-STD-690 letter of a rate, or nothing."""
    return next((name for rate, name in _LETTERS.items() if same_rate(rate, rate_per_hour)), "")


def add_months(day: date, months: int) -> date:
    """Q6: the same day of a later month, or that month's last day."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def check_levels(levels: Sequence[Level]) -> None:
    problems = []
    if len(levels) > MOST_LEVELS:
        problems.append(Message("A specification has at most five levels."))
    for number, level in enumerate(levels, 1):
        if not 1e-15 <= level.rate_per_hour < 1:
            problems.append(Message("Level %(number)s: give a rate between 1e-15 and 1, such as 1e-6.", number=number))
        if any(same_rate(level.rate_per_hour, other.rate_per_hour) for other in levels[: number - 1]):
            problems.append(Message("Level %(number)s repeats the rate of another.", number=number))
        if not all(0 <= c <= checks.MOST_COUNT for c in (level.acceptance_number, level.maintenance_acceptance_number)):
            problems.append(Message("Level %(number)s: an acceptance number is zero or more.", number=number))
        if not 1 <= level.period_months <= 240:
            problems.append(Message("Level %(number)s: give a period of 1 to 240 months.", number=number))
    if problems:
        raise InputError(*problems, field="levels")


def advice(
    *, levels: Sequence[Level], duration_hours: float | None, isolated: bool, initial: float, extension: float
) -> list[Message]:
    """Where a specification departs from the preferred values. Pass no duration for a test in cycles."""
    notes = []
    if duration_hours is not None and duration_hours not in PREFERRED_DURATIONS:
        notes.append(Message("The preferred durations are 500, 1000, 2000, 5000 and 10000 h (S7)."))
    for level in levels:
        rate = level.rate_per_hour
        if not any(same_rate(rate, preferred) for preferred in _PREFERRED_RATES):
            notes.append(
                Message(
                    "%(rate)s is not a preferred rate: 1, 1.5, 2, 3, 5 or 7 times a power of ten from 1e-8 "
                    "to 1e-5 (S7).",
                    rate=rate,
                )
            )
        row = next((row for row in _PREFERRED_MONTHS if rate <= row[0] * (1 + 1e-9)), _PREFERRED_MONTHS[-1])
        if not isolated and not row[1] <= level.period_months <= row[2]:
            months = "–".join(map(str, sorted({row[1], row[2]})))
            notes.append(
                Message("The preferred period at %(rate)s is %(months)s months (S7).", rate=rate, months=months)
            )
    if isolated and levels and initial < 0.9:
        notes.append(Message("90%% confidence is advised for an isolated lot (S5)."))
    if not isolated and len(levels) > 1 and extension < 0.9:
        notes.append(Message("90%% confidence is advised for an extension (S5)."))
    return notes
