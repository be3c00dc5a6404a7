"""Which of two sets of conditions is the harsher, and what follows from that (A4, H5)."""

from collections.abc import Iterable
from typing import NamedTuple

from relstats.messages import Message

# Where humidity is not controlled, noting that of the room must not take a test out of the evidence.
ROOM_HUMIDITY_PERCENT = 75
MOST_EA_EV = 2


class Stress(NamedTuple):
    """Conditions, or their tolerances. A humidity of None is that of a room."""

    temperature_c: float
    load: float
    humidity_percent: float | None = None


def exceeds(one: Stress, other: Stress, tolerance: Stress) -> bool:
    """Whether some stress of the one is higher than the other's, beyond its tolerance. A load goes by its size."""
    pairs = [(one.temperature_c, other.temperature_c), (abs(one.load), abs(other.load))]
    if any(a - b > allowed + 1e-12 * abs(a) for (a, b), allowed in zip(pairs, tolerance[:2], strict=True)):
        return True
    if one.humidity_percent is None or other.humidity_percent is None:
        return (one.humidity_percent or 0) > ROOM_HUMIDITY_PERCENT
    return one.humidity_percent - other.humidity_percent > (tolerance.humidity_percent or 0) + 1e-10


def is_comparable(test: Stress, nominal: Stress, credited: Iterable[Stress], tolerance: Stress) -> bool:
    """H5: whether failures count without a factor. `credited` are the conditions of factors that count or ever did."""
    return any(not exceeds(test, other, tolerance) for other in (nominal, *credited))


def factor_objection(
    value: float, at: Stress, nominal: Stress, tolerance: Stress, ea_ev: float | None = None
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
