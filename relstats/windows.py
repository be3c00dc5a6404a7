"""How far a readout may be from its planned time (S9)."""

from collections.abc import Iterable
from typing import NamedTuple


class Window(NamedTuple):
    before_hours: float
    after_hours: float

    def holds(self, hours: float, planned_hours: float) -> bool:
        """The initial readout has no window: it is taken before the stress, and every other one after some."""
        if not hours or not planned_hours:
            return hours == planned_hours
        slack = 1e-12 * planned_hours
        return -self.before_hours - slack <= hours - planned_hours <= self.after_hours + slack


def stands_for(hours: float, free: Iterable[float], window: Window | None = None) -> float | None:
    """Which of the planned times still `free` a readout is for: the nearest whose window holds it, or else the
    nearest within a tenth. One taken before its window leaves the planned readout still to be taken."""
    nearest = sorted(free, key=lambda at: abs(at - hours))
    inside = [at for at in nearest if window and window.holds(hours, at)]
    near = [at for at in nearest if abs(at - hours) <= at / 10 and (window is None or at < hours)]
    return next(iter(inside or near), None)


def missed(hours: float, planned: Iterable[float], window: Window) -> float | None:
    """For a readout that is in the window of no planned time, the nearest of them."""
    times = [at for at in planned if at]
    if not hours or any(window.holds(hours, at) for at in times):
        return None
    return min(times, key=lambda at: abs(at - hours), default=None)
