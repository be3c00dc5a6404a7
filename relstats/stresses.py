"""Which of two sets of conditions is the harsher, and what follows from that (S9, A4, H5)."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from relstats.messages import Message

# Where humidity is not controlled, noting that of the room must not take a test out of the evidence.
ROOM_HUMIDITY_PERCENT = 75
MOST_EA_EV = 2


class Stress(NamedTuple):
    """Conditions, or even tolerances. A humidity of None is that of a room. Only cycling has a low temperature."""

    temperature_c: float
    load: float
    humidity_percent: float | None = None
    low_temperature_c: float | None = None


class Tolerance(NamedTuple):
    """S9: how far each stress may lie above the stated one, and `below` it if that is not the same.

    The temperature's tolerance holds for both ends of a cycle.
    """

    temperature_c: float
    load: float
    humidity_percent: float | None = None
    below: Stress | None = None


def _sides(tolerance: Stress | Tolerance) -> tuple[Stress, Stress]:
    above = Stress(tolerance.temperature_c, tolerance.load, tolerance.humidity_percent)
    return above, (isinstance(tolerance, Tolerance) and tolerance.below) or above


def _agree(one: Stress, other: Stress, above: Sequence[float | None], below: Sequence[float | None]) -> bool:
    humidities = (one.humidity_percent, other.humidity_percent)
    if None in humidities and max(value or 0 for value in humidities) <= ROOM_HUMIDITY_PERCENT:
        one, other = one._replace(humidity_percent=None), other._replace(humidity_percent=None)
    return all(
        a is b if a is None or b is None else abs(a - b) <= ((up if a > b else down) or 0) + 1e-12 * abs(a)
        for a, b, up, down in zip(one, other, (*above[:3], above[0]), (*below[:3], below[0]), strict=True)
    )


def is_at(one: Stress, stated: Stress, tolerance: Stress | Tolerance) -> bool:
    """The one judge of whether a test ran at stated conditions: the nominal ones, or a factor's."""
    return _agree(one, stated, *_sides(tolerance))


def overlap(one: Stress, other: Stress, tolerance: Stress | Tolerance) -> bool:
    """Whether some test could be at both of these stated conditions."""
    widths = [(up or 0) + (down or 0) for up, down in zip(*_sides(tolerance), strict=True)]
    return _agree(one, other, widths, widths)


def exceeds(one: Stress, other: Stress, tolerance: Stress | Tolerance) -> bool:
    """Whether some stress of the one is higher than the other's, beyond its tolerance.

    A load goes by its size, and a cycle is the harsher for going colder.
    """
    above, below = _sides(tolerance)
    pairs = [
        (one.temperature_c, other.temperature_c, above.temperature_c),
        (abs(one.load), abs(other.load), below.load if other.load < 0 else above.load),
    ]
    if one.low_temperature_c is not None:
        coldest = other.temperature_c if other.low_temperature_c is None else other.low_temperature_c
        pairs.append((coldest, one.low_temperature_c, below.temperature_c))
    if any(a - b > allowed + 1e-12 * abs(a) for a, b, allowed in pairs):
        return True
    if one.humidity_percent is None or other.humidity_percent is None:
        return (one.humidity_percent or 0) > ROOM_HUMIDITY_PERCENT
    return one.humidity_percent - other.humidity_percent > (above.humidity_percent or 0) + 1e-10


def falls_short(one: Stress, other: Stress, tolerance: Stress | Tolerance) -> bool:
    """Whether some stress of the one is lower than the other's, beyond its tolerance."""
    above, below = _sides(tolerance)
    return exceeds(other, one, Tolerance(below.temperature_c, below.load, below.humidity_percent, above))


def is_comparable(test: Stress, nominal: Stress, credited: Iterable[Stress], tolerance: Stress | Tolerance) -> bool:
    """H5: whether failures count without a factor. `credited` are the conditions of factors that count or ever did."""
    return any(not exceeds(test, other, tolerance) for other in (nominal, *credited))


def factor_objection(
    value: float, at: Stress, nominal: Stress, tolerance: Stress | Tolerance, ea_ev: float | None = None
) -> Message | None:
    """A4: why a factor cannot count, whatever its standing."""
    if value <= 1:
        return None
    if not exceeds(at, nominal, tolerance):
        return Message("No stress is above the nominal one, so a factor above 1 can only be informative (A4).")
    if ea_ev is not None and ea_ev > MOST_EA_EV:
        return Message(
            "An activation energy of %(ea)s eV is beyond the 2 eV that can count. Check its decimal point (A4).",
            ea=ea_ev,
        )
    return None
