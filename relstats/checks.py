"""Range checks shared by every method."""

import math

from relstats.messages import InputError, Message

# Far beyond any physical quantity, yet products of a few such numbers stay finite.
LARGEST = 1e60
SMALLEST = 1e-60
MOST_COUNT = 10**9


def finite(name: str, value: float) -> float:
    if not abs(value) <= LARGEST:
        raise InputError(Message("Enter a finite number of ordinary size."), field=name)
    return float(value)


def positive(name: str, value: float) -> float:
    if finite(name, value) < SMALLEST:
        raise InputError(Message("Enter a number greater than zero."), field=name)
    return float(value)


def non_negative(name: str, value: float) -> float:
    if finite(name, value) < 0:
        raise InputError(Message("Enter zero or a greater number."), field=name)
    return float(value)


def probability(name: str, value: float) -> float:
    if not 1e-12 <= value <= 1 - 1e-12:
        raise InputError(Message("Enter a fraction between 0 and 1, such as 0.9."), field=name)
    return float(value)


def count(name: str, value: int, least: int = 0, most: int = MOST_COUNT) -> int:
    if not least <= value <= most or value != math.floor(value):
        raise InputError(
            Message("Enter a whole number from %(least)s to %(most)s.", least=least, most=most), field=name
        )
    return int(value)


def result(value: float) -> float:
    """Guard an answer: one that overflowed is an error, not a figure."""
    if not math.isfinite(value):
        raise InputError(Message("These inputs give a result beyond the range of numbers."))
    return float(value)
