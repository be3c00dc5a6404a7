"""The readings and the forecast in one chart, whose size does not grow with the number of specimens."""

from typing import TYPE_CHECKING, Any

import numpy as np
from django.utils.translation import gettext as _

from analysis.forecasting import figures
from analysis.forecasting.outlook import Outlook
from common import blocks, charts, wording
from common.blocks import Block
from common.charts import BAND, BLUE, GREY, INK, MARKERS, RED
from relstats.acceleration import inverse_kt
from relstats.readings import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = ("#1c6334", "#9a6700", "#6b3a8f", INK, GREY)
MOST_TIMES = 20


def chart(outlook: Outlook) -> Block:
    """On logarithmic axes, where a power of time is a straight line."""
    model, hours = outlook.model, outlook.forecast.hours
    data = model.fits[0].data
    settings, which = np.unique(data.stresses, axis=0, return_inverse=True)
    drawn = np.unique(np.linspace(0, len(settings) - 1, len(COLOURS)).round().astype(int))
    readouts = []
    for index in drawn:
        seen = data.seen & (which.ravel() == index)[:, None]
        readouts.append(_readouts(data.hours[seen], data.changes[seen] * abs(model.unit)))
    times = np.geomspace(min(data.hours[data.seen].min(), hours), max(outlook.tested_hours, hours), 25)
    medians = [model.median(time, outlook.celsius, outlook.load) for time in times]
    line, one_side, other_side = np.abs([[one.value, one.lower, one.upper] for one in medians]).T

    def draw(axes: "Axes") -> None:
        axes.set(xscale="log", yscale="log")
        for index, (at, _low, middle, _high), colour, marker in zip(drawn, readouts, COLOURS, MARKERS, strict=False):
            celsius, load = _setting(outlook, settings[index])
            label = charts.shorten(figures.conditions(outlook, celsius, load) or _("Readings"))
            axes.plot(at, np.where(middle > 0, middle, np.nan), marker, color=colour, markersize=4, label=label)
            fitted = [abs(model.median(time, celsius, load).value) for time in at[[0, -1]]]
            axes.plot(at[[0, -1]], fitted, color=colour, linewidth=0.7)
        name = _("Withheld forecast") if outlook.withheld else _("Forecast")
        name = ", ".join(filter(None, [name, figures.conditions(outlook, outlook.celsius, None)]))
        look: dict[str, Any] = {"color": GREY, "linestyle": ":"} if outlook.withheld else {"color": BLUE}
        axes.plot(times, line, linewidth=2, label=charts.shorten(name, 34), **look)
        axes.fill_between(times, one_side, other_side, color=BAND, alpha=0.7, linewidth=0, zorder=0.6)
        if outlook.limit:
            axes.plot(times[[0, -1]], [outlook.limit] * 2, "--", color=RED, label=_("Limit"))
        if not outlook.withheld:
            axes.plot(hours, abs(outlook.forecast.median.value), "*", color=BLUE, markersize=10)
        # The bars come last, so that one that reaches zero ends at the edge.
        bottom = axes.get_ylim()[0]
        for (at, low, _middle, high), colour in zip(readouts, COLOURS, strict=False):
            axes.vlines(at, np.maximum(low, bottom), np.maximum(high, bottom), color=colour, linewidth=0.8)
        axes.set_ylim(bottom=bottom)
        if hours > outlook.tested_hours:
            end = axes.get_xlim()[1]
            hatch: dict[str, Any] = {"facecolor": "none", "edgecolor": "#c3cad2", "hatch": "//", "linewidth": 0}
            axes.axvspan(outlook.tested_hours, end, label=_("Beyond the tests"), zorder=0.7, **hatch)
            axes.set_xlim(right=end)

    caption = _(
        "Each mark is the median of a readout, with a bar across eight specimens in ten; thin lines are the fit. "
        "The band holds the bounds of the forecast median."
    )
    if len(drawn) < len(settings):
        words = {"drawn": len(drawn), "tested": len(settings)}
        caption += " " + _("Of %(tested)s test conditions, %(drawn)s are drawn.") % words
    if any((middle <= 0).any() for _at, _low, middle, _high in readouts):
        caption += " " + _("A median at zero, or on its other side, has no mark.")
    y_label = ", ".join(filter(None, [_("Rise") if outlook.sign > 0 else _("Fall"), outlook.unit]))
    svg = charts.chart(draw, f"{_('Time')}, {wording.unit_symbol(outlook.time_unit)}", y_label, (7.2, 4))
    return blocks.chart(svg, caption)


def _readouts(hours: Floats, changes: Floats) -> Floats:
    """Rows of times, and of the changes' 10%, 50% and 90% points. Many times are gathered into few."""
    times, group = np.unique(hours, return_inverse=True)
    if len(times) > MOST_TIMES:
        group = np.digitize(hours, np.geomspace(times[0], times[-1], MOST_TIMES + 1)[1:-1])
    members = [group == one for one in np.unique(group)]
    return np.array([[np.median(hours[one]), *np.percentile(changes[one], [10, 50, 90])] for one in members]).T


def _setting(outlook: Outlook, stresses: Floats) -> tuple[float | None, float | None]:
    """The temperature and the load, each None unless it was varied."""
    celsius = load = None
    if outlook.model.ea_ev:
        celsius = round(273.15 * (inverse_kt("data", 0) / -float(stresses[0]) - 1), 8) + 0
    if outlook.model.load_exponent:
        load = float(f"{np.exp(stresses[1]):.10g}")
    return celsius, load
