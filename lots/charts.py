"""Pictures of how a parameter changed."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from django.utils.translation import gettext as _

from common import charts, wording
from common.charts import BAND, BLUE, GREY, INK, RED, shorten
from lots.describe import criterion_label
from lots.models import Specification
from relstats.criteria import OPEN, Limit
from relstats.grading import Grading
from relstats.readings import Floats, Readings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LINES = 30


@dataclass(frozen=True)
class Quantity:
    """A parameter as its limits see it: its change in percent, or its value."""

    parameter: str
    unit: str
    as_change: bool

    @property
    def label(self) -> str:
        if self.as_change:
            return _("Change of %(parameter)s, %%") % {"parameter": self.parameter}
        return f"{self.parameter}, {self.unit}" if self.unit else self.parameter

    def of(self, readings: Readings) -> Floats:
        return readings.changes_percent(self.parameter) if self.as_change else readings.series[self.parameter].exact


def quantities(specification: Specification, only_changes: bool = False) -> list[Quantity]:
    found = []
    for name, unit in specification.units.items():
        limits = [stage for one in specification.ladder if name in one.limits for stage in one.limits[name].stages]
        relative = only_changes or any(limit.is_relative for limit in limits)
        if relative:
            found.append(Quantity(name, unit, True))
        if not relative or any(limit.value != OPEN or limit.rating_names for limit in limits):
            found.append(Quantity(name, unit, False))
    return found


def time_label(unit: str) -> str:
    return _("Cycles") if unit == "cycles" else _("Time on test, h")


def drift_chart(grading: Grading, quantity: Quantity, unit: str) -> str:
    """The spread of the sample against time, with the limits and the failed specimens."""
    readings = grading.readings
    hours, values = np.array(readings.hours), np.where(grading.in_sample, quantity.of(readings), np.nan)
    found = grading.found_index(0, quantity.parameter)
    if readings.as_change and not readings.has_start:
        hours, values, found = np.r_[0, hours], np.vstack([np.zeros(values.shape[1]), values]), found + 1

    def draw(axes: "Axes") -> None:
        _spread(axes, hours, values)
        shown = _failed(axes, hours, values, np.flatnonzero(found < len(hours)), found)
        if own := own_limits(grading, quantity, shown):
            axes.plot(*zip(*own, strict=True), "_", color=RED, markersize=14, zorder=6, label=_("its own limit"))
        draw_limits(axes, grading, quantity)
        dead = grading.readings.series[quantity.parameter].marks > 0
        found_dead = dead.argmax(axis=0)[dead.any(axis=0) & grading.in_sample] if dead.size else np.zeros(0, int)
        times, counts = np.unique(np.array(readings.hours)[found_dead], return_counts=True)
        if len(times):
            edge = axes.get_xaxis_transform()
            axes.plot(times, [0.95] * len(times), "X", color=INK, transform=edge, label=_("total failures"))
            for at, count in zip(times, counts, strict=True):
                axes.text(at, 0.95, f"{count}  ", transform=edge, ha="right", va="center", fontsize=8)

    return charts.chart(draw, time_label(unit), quantity.label)


def _spread(axes: "Axes", hours: Floats, values: Floats) -> None:
    measured = np.isfinite(values).any(axis=1)
    if not measured.any():
        return
    with warnings.catch_warnings(action="ignore"):
        least, low, middle, high, most = np.nanpercentile(values[measured], [0, 5, 50, 95, 100], axis=1)
    at = hours[measured]
    axes.fill_between(at, least, most, color="#eef2f6", linewidth=0)
    axes.fill_between(at, low, high, color=BAND, linewidth=0, label=_("5th to 95th percentile"))
    axes.plot(at, middle, "o-", color=BLUE, markersize=3.5, linewidth=1.8, zorder=4, label=_("median"))


def _failed(axes: "Axes", hours: Floats, values: Floats, failed: np.ndarray, found: np.ndarray) -> np.ndarray:
    """The lines of the specimens that went farthest, each marked where it was found failed. Returns which."""
    failed = failed[np.isfinite(values[found[failed], failed])]
    shown = failed[np.argsort(-np.abs(values[found[failed], failed]))[:MOST_LINES]]
    for at in shown:
        measured = np.isfinite(values[:, at])
        axes.plot(hours[measured], values[measured, at], color=RED, linewidth=0.6, alpha=0.6)
    if len(shown):
        label = _("found failed") + (f" ({len(shown)} / {len(failed)})" if len(failed) > len(shown) else "")
        axes.plot(hours[found[shown]], values[found[shown], shown], "^", color=RED, markersize=5, zorder=5, label=label)
    return np.asarray(shown)


def own_limits(grading: Grading, quantity: Quantity, failed: Iterable[int]) -> list[tuple[float, float]]:
    """The hours and percent of the limit that each specimen crossed, where it depends on its 0 h reading (G1, G11).

    Without these, a specimen can be drawn as failed inside the line for the median one.
    """
    readings, name, points = grading.readings, quantity.parameter, []
    if not quantity.as_change or readings.as_change:
        return []
    found, initial, changes = grading.found_index(0, name), np.abs(readings.initial(name)), quantity.of(readings)
    for at in failed:
        limits = (grading.limit_at(index, name, found[at]) for index in range(len(grading.criteria)))
        limit, change = next(filter(None, limits), Limit()), changes[found[at], at]
        side = typical_sides(limit, initial[at])[int(change > 0)] if limit.at_least or limit.plus else None
        if side is not None and abs(change) >= abs(side):
            points.append((readings.hours[found[at]], float(side)))
    return points


class _Line(NamedTuple):
    """One side of a limit, from `start` to `end` on the axis of time."""

    at: float
    start: float
    end: float
    criterion: str


def typical_sides(limit: Limit, initial: float) -> list[float | None]:
    """A limit on change in percent, with its absolute amounts taken for a specimen of this initial size."""
    return [
        None if side is None else sign * max(abs(side) + 100 * limit.plus / initial, 100 * limit.at_least / initial)
        for sign, side in zip((-1, 1), limit.change_percent, strict=True)
    ]


def _spans(limit: Limit, grading: Grading) -> Iterator[tuple[Limit, float, float]]:
    """G10. A step moves as far as it takes for every readout to stand under the limit that applied to it."""
    readouts = list(zip(grading.readings.hours, grading.planned or grading.readings.hours, strict=True))
    start = -np.inf
    for stage, step in zip(limit.stages, limit.later, strict=False):
        before = [hours for hours, planned in readouts if planned <= step.after_hours]
        if not (after := [hours for hours, planned in readouts if planned > step.after_hours]):
            yield stage, start, np.inf
            return
        last, first = max(before, default=0.0), min(after)
        gap = (first - last) / 20
        end = min(max(step.after_hours, last + gap), first - gap)
        yield stage, start, end
        start = end
    yield limit.stages[-1], start, np.inf


def draw_limits(axes: "Axes", grading: Grading, quantity: Quantity) -> None:
    """The limits near the data, and always the strictest. An absolute amount is drawn for the median specimen."""
    initial = np.abs(grading.readings.initial(quantity.parameter))[grading.readings.stressed]
    typical = float(np.median(initial[initial > 0])) if (initial > 0).any() else np.inf
    (left, right), lines, floors = axes.get_xlim(), [], set()
    for criterion in grading.criteria:
        limit = criterion.limits.get(quantity.parameter)
        for stage, start, end in _spans(limit, grading) if limit else ():
            sides = typical_sides(stage, typical) if quantity.as_change else stage.value
            lines += [_Line(at, max(start, left), min(end, right), criterion.name) for at in sides if at is not None]
            floors |= {criterion.name} if stage.at_least or stage.plus else set()
    low, high = axes.get_ylim()
    reach = (high - low) / 2
    shown = [one for one in lines if one.criterion == lines[0].criterion or low - reach <= one.at <= high + reach]
    low, high = min([low, *(one.at for one in shown)]), max([high, *(one.at for one in shown)])
    axes.set_ylim(low - 0.05 * (high - low), high + 0.1 * (high - low))
    taken: list[_Line] = []
    for line in shown:
        start, end = ((at - left) / (right - left) for at in (line.start, line.end))
        axes.axhline(line.at, start, end, color=GREY, linestyle="--", linewidth=0.9)
        near = [one for one in taken if abs(line.start - one.start) < (right - left) / 5]
        if all(abs(line.at - other.at) > (high - low) / 18 for other in near):
            taken.append(line)
            text = shorten(criterion_label(line.criterion))
            if not quantity.as_change:
                text = f"{text}: {wording.number(line.at)}"
            elif line.criterion in floors:
                text = _("%(criterion)s, for the median specimen") % {"criterion": text}
            axes.text(
                start + 0.005, line.at, text, transform=axes.get_yaxis_transform(), va="bottom", fontsize=8, color=INK
            )
