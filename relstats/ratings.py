"""Limits that are worked out from a lot's ratings, such as 0.01·C·V (G12)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from relstats.checks import LARGEST, SMALLEST
from relstats.messages import InputError, Message

Ratings = Mapping[str, float]
MOST_FACTORS = 4
MOST_RATINGS = 50
LONGEST_NAME = 20


def as_typed(number: float) -> Fraction:
    """repr gives the shortest decimal form of a float, which is the number that was typed."""
    return Fraction(repr(float(number)))


@dataclass(frozen=True)
class Rated:
    """`factor` times the ratings named in `of`, or `at_least` if that is greater."""

    factor: float
    of: tuple[str, ...]
    at_least: float | None = None

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Rated":
        least, names = data.get("at_least"), data.get("of") or ()
        of = (names,) if isinstance(names, str) else tuple(names)
        return cls(float(data.get("factor") or 0), of, None if least is None else float(least))

    def as_data(self) -> dict[str, Any]:
        data = {"factor": self.factor, "of": list(self.of)}
        return data if self.at_least is None else data | {"at_least": self.at_least}

    def value(self, ratings: Ratings, sign: int = 1) -> float:
        """The high limit, or with `sign` -1 the low one, multiplied out in decimals (G2).

        Where a float cannot hold the product, this is the last float that is still within the limit.
        """
        if missing := [name for name in self.of if name not in ratings]:
            message = Message("The limits need these ratings of the lot: %(names)s (G12).", names=", ".join(missing))
            raise InputError(message, field="ratings")
        exact = math.prod((as_typed(ratings[name]) for name in self.of), start=as_typed(self.factor))
        if self.at_least is not None:
            exact = max(exact, as_typed(self.at_least))
        if abs(exact) > LARGEST:
            raise InputError(Message("These inputs give a result beyond the range of numbers."), field="ratings")
        value = float(exact)
        return math.nextafter(value, -sign * math.inf) if sign * (as_typed(value) - exact) > 0 else value

    def exceeds(self, other: "Rated") -> bool:
        """Whether it is the greater for some lot. Limits on different ratings cannot be compared, and give False."""
        if sorted(self.of) != sorted(other.of):
            return False
        return self.factor > other.factor or (self.at_least or 0) > (other.at_least or 0)


def is_name(name: object) -> bool:
    return isinstance(name, str) and 0 < len(name) <= LONGEST_NAME and name == name.strip() and name.isprintable()


def rated_problems(rated: Rated, where: Mapping[str, str]) -> list[Message]:
    problems = []
    if not all(SMALLEST <= x <= LARGEST for x in (rated.factor, rated.at_least or 1)):
        problems.append(
            Message(
                "%(criterion)s, %(parameter)s: a limit by ratings needs a factor and an amount above zero.", **where
            )
        )
    if not 0 < len(rated.of) <= MOST_FACTORS or not all(map(is_name, rated.of)):
        problems.append(
            Message(
                "%(criterion)s, %(parameter)s: name one to %(most)s ratings, each of at most %(longest)s characters.",
                most=MOST_FACTORS,
                longest=LONGEST_NAME,
                **where,
            )
        )
    return problems


def checked_ratings(ratings: object) -> dict[str, float]:
    """A lot's ratings as they are stored: positive numbers by name."""
    if not isinstance(ratings, Mapping) or len(ratings) > MOST_RATINGS or not all(map(is_name, ratings)):
        raise InputError(
            Message(
                "Give up to %(most)s ratings as numbers by name, each name of at most %(longest)s characters.",
                most=MOST_RATINGS,
                longest=LONGEST_NAME,
            ),
            field="ratings",
        )
    for name, value in ratings.items():
        if isinstance(value, bool) or not isinstance(value, int | float) or not SMALLEST <= value <= LARGEST:
            raise InputError(Message("The rating %(name)s must be a number above zero.", name=name), field="ratings")
    return {name: float(value) for name, value in ratings.items()}
