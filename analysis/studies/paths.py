"""The specimens whose own path is heading for a limit."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from analysis.scope import Scope
from analysis.studies.drift_limits import DriftLimit
from common import blocks, wording
from common.blocks import Block
from lots.charts import Quantity
from lots.samples import CombinedSample
from relstats.drift_fit import projected_crossings
from relstats.limits import beyond

MOST_LISTED = 200
MOST_SHOWN = 25


def crossings(
    scope: Scope,
    sample: CombinedSample,
    quantity: Quantity,
    limits: Sequence[DriftLimit],
    horizon: float,
    power_law: bool,
) -> list[dict[str, Any]]:
    """Each specimen that is still within a limit, with the first that it would cross by the horizon; soonest first."""
    readings = sample.grading.readings
    hours, start = np.array(readings.hours), 0 if quantity.as_change else readings.initial(quantity.parameter)
    changes = quantity.of(readings) - start
    working = ~np.logical_or.reduce([(one.marks > 0).any(axis=0) for one in readings.series.values()])
    projected = []
    for limit in limits:
        low, high = limit.sides
        room = [
            np.zeros(len(working)) + (side if side is not None else far) - start
            for side, far in ((low, -np.inf), (high, np.inf))
        ]
        within = working & ~beyond(readings, quantity.parameter, limit.limit)[0].any(axis=0)
        projected.append(
            np.where(
                within, np.maximum(projected_crossings(hours, changes, room[0], room[1], power_law), hours[-1]), np.inf
            )
        )
    first, which = np.min(projected, axis=0), np.argmin(projected, axis=0)
    planned_end = scope.test.planned_hours[-1] if scope.test and scope.test.is_running else 0
    return [
        {
            "serial": readings.serials[at].partition("/")[2] if scope.test else readings.serials[at],
            "limit": limits[which[at]].size,
            "sides": list(limits[which[at]].sides),
            "hours": float(first[at]),
            "before_the_end": bool(first[at] <= planned_end),
        }
        for at in np.argsort(first, kind="stable")[:MOST_LISTED].tolist()
        if first[at] <= max(horizon, planned_end)
    ]


def table(scope: Scope, found: Sequence[dict[str, Any]], limits: Sequence[DriftLimit], horizon: float) -> list[Block]:
    unit, title = scope.specification.unit, blocks.heading(_("Specimens heading for a limit"))
    if not found:
        return [
            title,
            blocks.text(
                _("No specimen’s own path reaches a further limit by %(hours)s.")
                % {"hours": wording.hours(horizon, unit)}
            ),
        ]
    rows = [
        (
            one["serial"],
            next(limit.name for limit in limits if list(limit.sides) == one["sides"]),
            wording.hours(float(f"{one['hours']:.3g}"), unit),
            _("before the test ends") if one["before_the_end"] else None,
        )
        for one in found[:MOST_SHOWN]
    ]
    note = _("Each specimen’s own readings are carried on in time. The first %(count)s are listed.") % {
        "count": len(rows)
    }
    return [
        title,
        blocks.table((_("Specimen"), _("Limit"), _("Projected crossing"), _("Remark")), rows, "ssns"),
        blocks.text(note, "small"),
    ]
