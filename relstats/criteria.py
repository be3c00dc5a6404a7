"""Failure criteria and the ladder that they form (G1, S3)."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from relstats.checks import LARGEST
from relstats.messages import InputError, Message

Sides = tuple[float | None, float | None]
Direction = Literal["up", "down", "both"]
OPEN: Sides = (None, None)
TOTAL = "total"


@dataclass(frozen=True)
class Limit:
    """What one criterion allows one parameter. Each pair is (low, high); None leaves a side free."""

    change_percent: Sides = OPEN
    plus: float = 0.0
    value: Sides = OPEN

    @property
    def is_relative(self) -> bool:
        return self.change_percent != OPEN

    def as_data(self) -> dict[str, Any]:
        data: dict[str, Any] = {}
        if self.is_relative:
            data["change_percent"] = list(self.change_percent)
        if self.plus:
            data["plus"] = self.plus
        if self.value != OPEN:
            data["value"] = list(self.value)
        return data


@dataclass(frozen=True)
class Criterion:
    """A named set of limits. Without limits it is total failure."""

    name: str
    limits: Mapping[str, Limit] = field(default_factory=dict)

    def as_data(self) -> dict[str, Any]:
        return {"name": self.name, "limits": {name: limit.as_data() for name, limit in self.limits.items()}}


def ladder_from_data(data: Iterable[Mapping[str, Any]]) -> tuple[Criterion, ...]:
    """Criteria from plain data such as {"name": "2%", "limits": {"R": {"change_percent": [-2, 2]}}}."""

    def sides(pair: Sequence[float | None] | None) -> Sides:
        low, high = pair or OPEN
        return (None if low is None else float(low), None if high is None else float(high))

    return tuple(
        Criterion(
            item["name"],
            {
                name: Limit(sides(one.get("change_percent")), float(one.get("plus") or 0), sides(one.get("value")))
                for name, one in (item.get("limits") or {}).items()
            },
        )
        for item in data
    )


def percent_limit(percent: float, direction: Direction = "both") -> Limit:
    return Limit((None if direction == "up" else -percent, None if direction == "down" else percent))


def percent_ladder(
    percents: Iterable[float], parameters: Sequence[str], direction: Direction = "both"
) -> tuple[Criterion, ...]:
    """The same percent limits on every parameter, strictest first, then total failure."""
    steps = [
        Criterion(f"{percent:.12g}%", dict.fromkeys(parameters, percent_limit(percent, direction)))
        for percent in sorted(percents)
    ]
    return (*steps, Criterion(TOTAL))


def side_by_side(criteria: Sequence[Criterion]) -> list[Criterion]:
    """The criteria with limits, if there are several and no two share a parameter: no ladder, but one criterion."""
    limiting = [one for one in criteria if one.limits]
    limited = [name for one in limiting for name in one.limits]
    return limiting if len(limiting) > 1 and len(set(limited)) == len(limited) else []


def merged(criteria: Sequence[Criterion], name: str) -> tuple[Criterion, ...]:
    """The ladder with those that stand `side_by_side` made one."""
    if not (apart := side_by_side(criteria)):
        return tuple(criteria)
    limits = {parameter: limit for one in apart for parameter, limit in one.limits.items()}
    return (Criterion(name, limits), *(one for one in criteria if not one.limits))


def forerunners(old: Sequence[Criterion], new: Sequence[Criterion]) -> list[int | None]:
    """For each criterion of a corrected ladder, the place of the old one that it carries on, if any.

    That is the strictest whose limits it has taken over, or else the one of its name, or else the one in its place.
    """

    def find(at: int, one: Criterion) -> int | None:
        for index, other in enumerate(old):
            kept = all(one.limits.get(name) == limit for name, limit in other.limits.items())
            if kept and bool(other.limits) == bool(one.limits):
                return index
        names = [other.name for other in old]
        if one.name in names:
            return names.index(one.name)
        return at if len(old) == len(new) else None

    return [find(at, one) for at, one in enumerate(new)]


def check_ladder(criteria: Sequence[Criterion], parameters: Sequence[str]) -> None:
    """S3. Raises with every fault that it finds."""
    problems = []
    names = [criterion.name for criterion in criteria]
    if not criteria:
        problems.append(Message("Give at least one criterion."))
    if len(set(names)) < len(names) or not all(names):
        problems.append(Message("Every criterion needs a name of its own."))
    if len(criteria) > 1 and (criteria[-1].limits or not all(c.limits for c in criteria[:-1])):
        problems.append(Message("The last criterion, and no other, must be total failure, which has no limits."))
    for index, criterion in enumerate(criteria):
        for name, limit in criterion.limits.items():
            where = {"criterion": criterion.name, "parameter": name}
            if name not in parameters:
                problems.append(Message("%(criterion)s limits %(parameter)s, which is not a parameter.", **where))
            problems += _limit_problems(limit, where)
            problems += [
                Message(
                    "%(criterion)s is narrower on %(parameter)s than the stricter criterion %(stricter)s.",
                    stricter=stricter.name,
                    **where,
                )
                for stricter in criteria[:index]
                if name in stricter.limits and _narrower(limit, stricter.limits[name])
            ]
        if criterion.limits and any(dict(criterion.limits) == dict(c.limits) for c in criteria[:index]):
            problems.append(Message("%(criterion)s repeats the limits of another criterion.", criterion=criterion.name))
    if problems:
        raise InputError(*problems, field="criteria")


def _limit_problems(limit: Limit, where: dict[str, str]) -> list[Message]:
    numbers = [x for x in (*limit.change_percent, *limit.value) if x is not None]
    if not numbers or not all(abs(x) <= LARGEST for x in (*numbers, limit.plus)):
        return [Message("%(criterion)s needs a low or a high limit for %(parameter)s.", **where)]
    problems = []
    low, high = limit.change_percent
    if (low or 0) > 0 or (high or 0) < 0:
        problems.append(
            Message("%(criterion)s, %(parameter)s: the low change must be negative and the high one positive.", **where)
        )
    if limit.plus < 0 or (limit.plus and not limit.is_relative):
        problems.append(
            Message("%(criterion)s, %(parameter)s: the added amount must be positive and widen a change.", **where)
        )
    low, high = limit.value
    if (-math.inf if low is None else low) > (math.inf if high is None else high):
        problems.append(Message("%(criterion)s, %(parameter)s: the low limit is above the high one.", **where))
    return problems


def _narrower(milder: Limit, stricter: Limit) -> bool:
    for side, sign in ((0, -1), (1, 1)):
        mild, strict = milder.change_percent[side], stricter.change_percent[side]
        if mild is not None and strict is not None and (sign * mild, milder.plus) < (sign * strict, stricter.plus):
            return True
        mild, strict = milder.value[side], stricter.value[side]
        if mild is not None and strict is not None and sign * mild < sign * strict:
            return True
    return False
