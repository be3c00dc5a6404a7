"""R5: how each parameter changed, in numbers and pictures."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from django.utils.translation import gettext as _
from scipy.special import ndtri

from common import blocks, charts, wording
from common.blocks import Block, chart, heading, table, text
from common.charts import BLUE, GREY, INK, MARKERS
from lots.charts import Quantity, drift_chart, quantities, time_label
from lots.models import Specification
from relstats.changes import PERCENTILES, frequencies, normal_scores, spread
from relstats.grading import Grading
from relstats.readings import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

READOUTS_A_PLOT = 4
READOUTS_A_TABLE = 8
MOST_PLOTTED = 24
MOST_POINTS = 400
HALF = (3.6, 3.2)


def parameter_changes(grading: Grading, specification: Specification) -> list[Block]:
    found = []
    readings = grading.readings
    for quantity in quantities(specification, readings.as_change):
        values = quantity.of(readings)[:, grading.in_sample]
        rows = [
            row
            for row, hours in enumerate(readings.hours)
            if np.isfinite(values[row]).any() and (hours or not quantity.as_change)
        ]
        if not rows:
            continue
        hours, values, unit = [readings.hours[row] for row in rows], values[rows], specification.unit
        caption = _("%(quantity)s: percentiles against time, with the limits.") % {"quantity": quantity.label}
        found += [heading(quantity.label, 2), chart(drift_chart(grading, quantity, unit), caption)]
        found.append(_statistics(hours, values, unit))
        shown = np.unique(np.linspace(0, len(hours) - 1, min(len(hours), MOST_PLOTTED)).round().astype(int)).tolist()
        if len(shown) < len(hours):
            note = _("The frequency tables and probability plots show %(shown)s of the %(count)s readouts.")
            found.append(text(note % {"shown": len(shown), "count": len(hours)}, "small"))
        names = [wording.hours(hours[row], unit) for row in shown]
        found += _frequency_tables(names, values[shown], quantity)
        for at in range(0, len(shown), READOUTS_A_PLOT):
            part = slice(at, at + READOUTS_A_PLOT)
            found.append(_probability_plot(names[part], values[shown][part], quantity))
        found += _initial_against_final(grading, quantity, rows[-1], unit)
    return found


def _statistics(hours: Sequence[float], values: Floats, unit: str) -> Block:
    spreads = [(at, one) for at, row in zip(hours, values, strict=True) if (one := spread(row))]
    # Values that differ only in their fourth digit need more than three.
    last = spreads[-1][1]
    digits = int(np.clip(2 + np.log10(abs(last.mean) / last.deviation + 10), 3, 8)) if last.deviation else 3
    rows = [
        [
            blocks.amount(at),
            one.count,
            blocks.rounded(one.mean, digits),
            blocks.rounded(one.deviation),
            *(blocks.rounded(value, digits) for value in (one.least, *one.percentiles, one.most)),
        ]
        for at, one in spreads
    ]
    percentiles = [f"P{percent}" for percent in PERCENTILES]
    header = (time_label(unit), _("Count"), _("Mean"), _("Standard deviation"), _("Least"), *percentiles, _("Greatest"))
    return table(header, rows, "n" * len(header))


def _frequency_tables(names: Sequence[str], values: Floats, quantity: Quantity) -> list[Block]:
    edges, counts = frequencies(values)
    limits = [wording.number(edge) for edge in edges]
    classes = [f"< {limits[0]}", *(f"{low} … < {high}" for low, high in pairwise(limits)), f"≥ {limits[-1]}"]
    used = [at for at in range(len(classes)) if 0 < at < len(classes) - 1 or any(row[at] for row in counts)]
    title = _("Specimens by class") + (" [%]" if quantity.as_change else f" [{quantity.unit}]" * bool(quantity.unit))
    found = []
    for first in range(0, len(names), READOUTS_A_TABLE):
        part = slice(first, first + READOUTS_A_TABLE)
        rows = [[classes[at], *(row[at] for row in counts[part])] for at in used]
        found.append(table((title, *names[part]), rows, "s" + "n" * len(names[part])))
    return found


def _probability_plot(names: Sequence[str], values: Floats, quantity: Quantity) -> Block:
    def draw(axes: "Axes") -> None:
        for name, row, marker in zip(names, values, MARKERS, strict=False):
            axes.plot(*normal_scores(row), marker, color=INK, markersize=3.4, mfc="none", mew=0.7, label=name)
        low, high = axes.get_ylim()
        ticks = [share for share in (1e-3, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999) if low <= ndtri(share) <= high]
        axes.set_yticks(ndtri(ticks), [wording.number(100 * share) for share in ticks])
        axes.locator_params(axis="x", nbins=4)

    svg = charts.chart(draw, quantity.label, _("Specimens below, %"), HALF)
    return chart(svg, _("Probability plot: a straight line is a normal distribution."), half=True)


def _initial_against_final(grading: Grading, quantity: Quantity, row: int, unit: str) -> list[Block]:
    readings = grading.readings
    initial, final = readings.initial(quantity.parameter), readings.series[quantity.parameter].exact[row]
    both = np.flatnonzero(np.isfinite(initial) & np.isfinite(final) & readings.stressed)
    if readings.as_change or not len(both) or not readings.hours[row]:
        return []
    caption = _("Initial against final value. On the line, nothing changed.")
    if len(both) > MOST_POINTS:
        by_change = both[np.argsort(final[both] - initial[both], kind="stable")]
        both = by_change[np.linspace(0, len(both) - 1, MOST_POINTS).round().astype(int)]
        caption += " " + _("%(count)s specimens are shown, the extremes among them.") % {"count": MOST_POINTS}

    def draw(axes: "Axes") -> None:
        axes.plot(initial[both], final[both], "o", color=BLUE, markersize=3, mfc="none", mew=0.7)
        axes.axline((float(initial[both].mean()),) * 2, slope=1, color=GREY, linestyle="--", linewidth=0.9)
        axes.locator_params(axis="x", nbins=4)

    label = Quantity(quantity.parameter, quantity.unit, as_change=False).label
    x_label, y_label = (f"{label} ({wording.hours(at, unit)})" for at in (0, readings.hours[row]))
    return [chart(charts.chart(draw, x_label, y_label, HALF), caption, half=True)]
