"""The recorded changes of one parameter as a forecast's data, with every specimen that it lacks in whole or part."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from analysis.scope import listed
from analysis.studies.forecast_scope import ForecastScope, levels
from common import wording
from common.errors import Refused
from lots import records
from relstats.controls import movements
from relstats.forecast import DriftData
from relstats.forecast.data import MOST_CELLS
from relstats.grading import Grading
from relstats.messages import Message
from relstats.readings import Bools, Floats

# With more of one stress's specimens lost than this, the rest no longer speak for them.
MOST_LOST = 0.2
MOST_NAMED = 12
REMARKS = {
    "failed": _(
        "Total failures: %(count)s (%(serials)s). Their earlier readings are in the fit. The forecast is of drift "
        "alone, so total failures come on top of it."
    ),
    "bounded": _(
        "Specimens with only a bound for a reading: %(count)s (%(serials)s). Those readings are not in the fit, "
        "so the forecast may be optimistic."
    ),
    "left": _(
        "Specimens without their test’s last readout: %(count)s (%(serials)s). Their earlier readings are in the "
        "fit. If they left for drifting, the forecast may be optimistic."
    ),
    "no_start": _("Left out, since no change can be measured from their 0 h reading: %(count)s (%(serials)s)."),
    "dead_at_start": _("Left out, since they had failed at the start: %(count)s (%(serials)s)."),
    "controls": _("Control specimens, which are not stressed and not in the fit: %(count)s (%(serials)s)."),
}


@dataclass(frozen=True)
class Changes:
    """`serials`, `low` and `high` have an entry for each stressed specimen: its name and its extreme changes.

    `remarks` has specimens under the keys of `REMARKS`. `lost` is the greatest share, at one stress, of those that
    failed totally, went off the scale, or left before their drift could be seen or with a limit broken.
    """

    data: DriftData
    serials: list[str]
    low: Floats
    high: Floats
    remarks: dict[str, list[str]]
    lost: float
    meter_moved: list[str]

    def notes(self) -> Iterator[str]:
        for kind, sentence in REMARKS.items():
            if serials := self.remarks.get(kind):
                yield sentence % {"count": len(serials), "serials": listed(serials, MOST_NAMED)}
        if self.meter_moved:
            text = gettext("Control specimens moved, so the meter may be off at these readouts (G7): %(readouts)s.")
            yield text % {"readouts": listed(self.meter_moved, MOST_NAMED)}

    def objections(self) -> Iterator[Message]:
        if self.lost > MOST_LOST:
            yield Message(
                "Over a fifth of the specimens at one stress failed totally, went off the scale or left early, so "
                "the others would flatter the forecast."
            )

    def against(self, limit: float, rises: bool) -> Iterator[str]:
        """The model has one direction, so it does not count a specimen that crossed the limit the other way."""
        if crossed := np.flatnonzero((-self.low if rises else self.high) > limit).tolist():
            text = gettext(
                "Beyond the tolerance on the other side, which the forecast does not count: %(count)s (%(serials)s)."
            )
            yield text % {"count": len(crossed), "serials": listed([self.serials[at] for at in crossed], MOST_NAMED)}


def load_changes(scope: ForecastScope, parameter: str, in_percent: bool) -> Changes:
    settings = list(zip(levels(scope, "temperature_c"), map(abs, levels(scope, "load")), strict=True))
    remarks: dict[str, list[str]] = defaultdict(list)
    lost, sizes = Counter[tuple[float, float]](), Counter[tuple[float, float]]()
    tables, serials, stresses, batches, moved = [], [], [], [], []
    for member, setting in zip(scope.members, settings, strict=True):
        test, grading = member.test, member.grading()
        readings, sample = grading.readings, grading.in_sample
        names = np.array([serial if scope.test else f"{test}/{serial}" for serial in readings.serials], object)
        changes, kinds, gone = _changes(grading, parameter, in_percent)
        for kind, mask in kinds.items():
            remarks[kind] += names[mask].tolist()
        lost[setting] += int(gone.sum())
        sizes[setting] += grading.specimens
        tables.append((np.array(readings.hours), changes[:, sample].T))
        serials += names[sample].tolist()
        stresses += [setting] * grading.specimens
        batches += [test.pk] * grading.specimens
        if readings.controls:
            found = movements(readings, grading.criteria, records.plan_of(test, readings.hours))
            moved += [f"{test} ({wording.hours(one.hours)})" for one in found if one.parameter == parameter]
        if len(serials) * max(len(hours) for hours, _table in tables) > MOST_CELLS:
            raise Refused(gettext("There are too many readings for one fit."))
    hours, values = np.full((2, len(serials), max(len(times) for times, _table in tables)), np.nan)
    start = 0
    for times, table in tables:
        place, start = np.s_[start : start + len(table), : len(times)], start + len(table)
        hours[place], values[place] = times, table
    loads = [load for _celsius, load in stresses]
    data = DriftData.of(hours, values, [one[0] for one in stresses], loads if any(loads) else None, batches)
    low, high = (extreme(np.nan_to_num(values), axis=1) for extreme in (np.min, np.max))
    worst = max((lost[one] / size for one, size in sizes.items() if size), default=0)
    return Changes(data, serials, low, high, {kind: own for kind, own in remarks.items() if own}, worst, moved)


def _changes(grading: Grading, parameter: str, in_percent: bool) -> tuple[Floats, dict[str, Bools], Bools]:
    """A row a readout; the specimens of each kind of remark; and those that are lost."""
    readings, sample = grading.readings, grading.in_sample
    series, later = readings.series[parameter], (np.array(readings.hours) > 0)[:, None]
    changes = readings.changes_percent(parameter) if in_percent else series.exact - readings.initial(parameter)
    dead = np.logical_or.accumulate(np.logical_or.reduce([one.marks > 0 for one in readings.series.values()]))
    changes = np.where(later & ~dead, changes, np.nan)
    counts = (~np.isnan(changes)).sum(axis=0)
    failed, bounded = sample & dead[-1], sample & ~dead[-1] & (series.marks < 0).any(axis=0)
    # The parameter's own last readout, since not every parameter is read at each.
    last = max(np.flatnonzero(series.given[:, sample].any(axis=1)).tolist(), default=0)
    left = sample & ~failed & ~series.given[last]
    no_start = sample & ~failed & ~bounded & ~left & (counts == 0) & later[last]
    broke = grading.found_index(0, parameter) < len(readings.hours)
    kinds = {"failed": failed, "bounded": bounded, "left": left, "no_start": no_start}
    kinds |= {"dead_at_start": readings.stressed & ~sample, "controls": ~readings.stressed}
    return changes, kinds, failed | bounded | no_start | (left & ((counts < 2) | broke))
