"""Failure criteria and the ladder that they form (G1, G10 to G12, S3)."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from relstats.checks import LARGEST
from relstats.messages import InputError, Message
from relstats.ratings import Rated, Ratings, rated_problems

Sides = tuple[float | None, float | None]
Direction = Literal["up", "down", "both"]
OPEN: Sides = (None, None)
UNRATED = (None, None)
SIDES = ("low", "high")
TOTAL = "total"
MOST_STEPS = 20


class Later(NamedTuple):
    """G10: the limit for readouts planned for more than `after_hours`."""

    after_hours: float
    limit: "Limit"


@dataclass(frozen=True)
class Limit:
    """What one criterion allows one parameter. Each pair is (low, high); None leaves a side free.

    A limit is *plain* when it has nothing `later` and nothing `rated`.
    """

    change_percent: Sides = OPEN
    plus: float = 0.0
    value: Sides = OPEN
    at_least: float = 0.0
    later: tuple[Later, ...] = ()
    rated: tuple[Rated | None, Rated | None] = UNRATED

    @property
    def is_relative(self) -> bool:
        return self.change_percent != OPEN

    @property
    def stages(self) -> list["Limit"]:
        """The first limit and each later one, in order of time."""
        return [replace(self, later=()), *(step.limit for step in self.later)] if self.later else [self]

    @property
    def rating_names(self) -> list[str]:
        return list(dict.fromkeys(name for one in self.stages for side in one.rated if side for name in side.of))

    def stage_at(self, hours: float) -> "Limit":
        """G10: the stage for a readout planned for these hours."""
        return self.stages[sum(hours > step.after_hours for step in self.later)]

    def with_ratings(self, ratings: Ratings) -> "Limit":
        """G12: rated sides worked out as values, at every stage. Beside a stated value, the tighter one holds."""
        if not self.rating_names:
            return self
        sides = []
        for stated, rated, sign in zip(self.value, self.rated, (-1, 1), strict=True):
            given = [x for x in (stated, rated.value(ratings, sign) if rated else None) if x is not None]
            sides.append((min if sign > 0 else max)(given) if given else None)
        later = tuple(Later(step.after_hours, step.limit.with_ratings(ratings)) for step in self.later)
        return replace(self, value=(sides[0], sides[1]), rated=UNRATED, later=later)

    def at(self, hours: float, ratings: Ratings | None = None) -> "Limit":
        """The plain limit that applies to a readout planned for these hours, on a lot with these ratings."""
        return self.stage_at(hours).with_ratings(ratings or {})

    def as_data(self) -> dict[str, Any]:
        data: dict[str, Any] = {}
        if self.is_relative:
            data["change_percent"] = list(self.change_percent)
        if self.plus:
            data["plus"] = self.plus
        if self.value != OPEN:
            data["value"] = list(self.value)
        if self.at_least:
            data["at_least"] = self.at_least
        if self.rated != UNRATED:
            data["rated"] = {name: side.as_data() for name, side in zip(SIDES, self.rated, strict=True) if side}
        if self.later:
            data["later"] = [{"after_hours": step.after_hours, **step.limit.as_data()} for step in self.later]
        return data


@dataclass(frozen=True)
class Criterion:
    """A named set of limits. Without limits it is total failure."""

    name: str
    limits: Mapping[str, Limit] = field(default_factory=dict)

    def as_data(self) -> dict[str, Any]:
        return {"name": self.name, "limits": {name: limit.as_data() for name, limit in self.limits.items()}}


def limit_from_data(data: Mapping[str, Any]) -> Limit:
    """The reverse of `Limit.as_data`. Later limits may come in any order."""

    def sides(pair: Sequence[float | None] | None) -> Sides:
        low, high = pair or OPEN
        return (None if low is None else float(low), None if high is None else float(high))

    rated = data.get("rated") or {}
    low, high = (Rated.from_data(rated[side]) if rated.get(side) else None for side in SIDES)
    later = [Later(float(step.get("after_hours") or 0), limit_from_data(step)) for step in data.get("later") or ()]
    return Limit(
        sides(data.get("change_percent")),
        float(data.get("plus") or 0),
        sides(data.get("value")),
        float(data.get("at_least") or 0),
        tuple(sorted(later, key=lambda step: step.after_hours)),
        (low, high),
    )


def ladder_from_data(data: Iterable[Mapping[str, Any]]) -> tuple[Criterion, ...]:
    """Criteria from plain data such as {"name": "2%", "limits": {"R": {"change_percent": [-2, 2]}}}."""
    return tuple(
        Criterion(item["name"], {name: limit_from_data(one) for name, one in (item.get("limits") or {}).items()})
        for item in data
    )


def rating_names(criteria: Iterable[Criterion]) -> list[str]:
    """G12: the ratings that a lot needs to be judged by these criteria."""
    return list(dict.fromkeys(name for one in criteria for limit in one.limits.values() for name in limit.rating_names))


def with_ratings(criteria: Sequence[Criterion], ratings: Ratings) -> tuple[Criterion, ...]:
    """G12: the ladder for one lot. Raises if a rating is missing, or if the ratings make the limits break S3."""
    if not (needed := rating_names(criteria)):
        return tuple(criteria)
    if missing := [name for name in needed if name not in ratings]:
        message = Message("The limits need these ratings of the lot: %(names)s (G12).", names=", ".join(missing))
        raise InputError(message, field="ratings")
    ladder = tuple(
        Criterion(one.name, {name: limit.with_ratings(ratings) for name, limit in one.limits.items()})
        for one in criteria
    )
    if problems := [problem for index in range(len(ladder)) for problem in _criterion_problems(ladder, index)]:
        raise InputError(Message("The limits make no sense with the lot’s ratings (G12)."), *problems, field="ratings")
    return ladder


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
        problems += [
            Message(
                "%(criterion)s limits %(parameter)s, which is not a parameter.",
                criterion=criterion.name,
                parameter=name,
            )
            for name in criterion.limits
            if name not in parameters
        ]
        problems += _criterion_problems(criteria, index)
        if criterion.limits and any(dict(criterion.limits) == dict(c.limits) for c in criteria[:index]):
            problems.append(Message("%(criterion)s repeats the limits of another criterion.", criterion=criterion.name))
    if problems:
        raise InputError(*problems, field="criteria")


def _criterion_problems(criteria: Sequence[Criterion], index: int) -> list[Message]:
    problems = []
    for name, limit in criteria[index].limits.items():
        where = {"criterion": criteria[index].name, "parameter": name}
        if faults := _later_problems(limit, where):
            problems += faults
            continue
        problems += [problem for stage in limit.stages for problem in _limit_problems(stage, where)]
        for stricter in criteria[:index]:
            if name in stricter.limits:
                problems += _narrowing(limit, stricter.limits[name], where | {"stricter": stricter.name})
    return list(dict.fromkeys(problems))


def _later_problems(limit: Limit, where: dict[str, str]) -> list[Message]:
    times = [step.after_hours for step in limit.later]
    if len(times) > MOST_STEPS:
        return [Message("%(criterion)s, %(parameter)s: give at most %(most)s later limits.", most=MOST_STEPS, **where)]
    if not all(0 < at <= LARGEST for at in times) or times != sorted(set(times)):
        return [Message("%(criterion)s, %(parameter)s: each later limit needs a time of its own, above zero.", **where)]
    if any(step.limit.later for step in limit.later):
        return [Message("%(criterion)s, %(parameter)s: a later limit cannot have later limits of its own.", **where)]
    return []


def _limit_problems(limit: Limit, where: dict[str, str]) -> list[Message]:
    numbers = [x for x in (*limit.change_percent, *limit.value) if x is not None]
    finite = all(abs(x) <= LARGEST for x in (*numbers, limit.plus, limit.at_least))
    if not finite or (not numbers and limit.rated == UNRATED):
        return [Message("%(criterion)s needs a low or a high limit for %(parameter)s.", **where)]
    problems = [problem for side in limit.rated if side for problem in rated_problems(side, where)]
    low, high = limit.change_percent
    if (low or 0) > 0 or (high or 0) < 0:
        problems.append(
            Message("%(criterion)s, %(parameter)s: the low change must be negative and the high one positive.", **where)
        )
    if limit.plus < 0 or (limit.plus and not limit.is_relative):
        problems.append(
            Message("%(criterion)s, %(parameter)s: the added amount must be positive and widen a change.", **where)
        )
    if limit.at_least < 0 or (limit.at_least and not limit.is_relative):
        problems.append(
            Message(
                "%(criterion)s, %(parameter)s: “whichever is greater” needs a positive amount and a percent limit.",
                **where,
            )
        )
    if limit.at_least and limit.plus:
        problems.append(
            Message("%(criterion)s, %(parameter)s: give an added amount or “whichever is greater”, not both.", **where)
        )
    if _crossed(limit):
        problems.append(Message("%(criterion)s, %(parameter)s: the low limit is above the high one.", **where))
    return problems


def _crossed(limit: Limit) -> bool:
    (low, high), (rated_low, rated_high) = limit.value, limit.rated
    if rated_low and rated_high and rated_low.exceeds(rated_high):
        return True
    lows = [x for x in (low, rated_low.at_least if rated_low else None) if x is not None]
    return max(lows, default=-math.inf) > (math.inf if high is None else high)


def _narrowing(milder: Limit, stricter: Limit, where: dict[str, str]) -> list[Message]:
    """S3 at every time: the first fault, from the start or after one of the times at which either limit changes."""
    times = sorted({0.0, *(step.after_hours for step in (*milder.later, *stricter.later))})
    for after in times:
        mild, strict = (one.stage_at(math.nextafter(after, math.inf)) for one in (milder, stricter))
        if _narrower(mild, strict):
            if after:
                return [
                    Message(
                        "After %(hours)s, %(criterion)s is narrower on %(parameter)s than the stricter criterion "
                        "%(stricter)s.",
                        hours=after,
                        **where,
                    )
                ]
            return [
                Message("%(criterion)s is narrower on %(parameter)s than the stricter criterion %(stricter)s.", **where)
            ]
        shared = any(None not in pair for pair in zip(mild.change_percent, strict.change_percent, strict=True))
        if shared and strict.at_least > max(mild.at_least, mild.plus, 0):
            return [
                Message(
                    "%(criterion)s is narrower on small values of %(parameter)s than the stricter criterion "
                    "%(stricter)s. Give it “or %(amount)s, whichever is greater” too.",
                    amount=strict.at_least,
                    **where,
                )
            ]
    return []


def _narrower(milder: Limit, stricter: Limit) -> bool:
    for side, sign in ((0, -1), (1, 1)):
        mild, strict = milder.change_percent[side], stricter.change_percent[side]
        if mild is not None and strict is not None and (sign * mild, milder.plus) < (sign * strict, stricter.plus):
            return True
        mild, strict = milder.value[side], stricter.value[side]
        if mild is not None and strict is not None and sign * mild < sign * strict:
            return True
        # Other pairs can be compared only once a lot's ratings are known.
        loose, tight = milder.rated[side], stricter.rated[side]
        if loose and tight and (tight.exceeds(loose) if sign > 0 else loose.exceeds(tight)):
            return True
        if sign > 0 and tight and strict is None and mild is not None and mild < (tight.at_least or -math.inf):
            return True
    return False
