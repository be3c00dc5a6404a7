from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np
from django.utils.translation import gettext as _

from common import charts, wording
from common.charts import BLUE, GREY, INK, RED, shorten
from relstats import outlook
from relstats.evidence import Case

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LOTS = 40


def collected_chart(case: Case, on: date, unit: str) -> str:
    """The collected rate and its bound against the level held, with the decisions and tests."""
    points, periods = outlook.collected_over_time(case, on), outlook.periods(case, on)
    axis = charts.rate_axis(unit)

    def draw(axes: "Axes") -> None:
        from matplotlib.dates import AutoDateLocator, DateFormatter

        axes.set_yscale("log")
        for index, period in enumerate(periods):
            span: Any = [period.first, period.last or on]
            label = "" if index else _("level held")
            held = [period.rate_per_hour * axis.scale] * 2
            axes.plot(span, held, "|-", color=INK, linewidth=2.4, markersize=8, label=label)
        days: Any = [point.on for point in points]
        bound = _("upper bound, %(confidence)s") % {"confidence": wording.percent(case.terms.initial_confidence)}
        upper = [point.upper_per_hour * axis.scale for point in points]
        axes.plot(days, upper, "v--", color=RED, markersize=4, label=bound)
        observed = [(point.observed_per_hour or np.nan) * axis.scale for point in points]
        axes.plot(days, observed, "o-", color=BLUE, markersize=4, label=_("observed, where not zero"))
        today: Any = on
        axes.axvline(today, color=GREY, linestyle=":", linewidth=1)
        low, high = axes.get_ylim()
        axes.set_ylim(low / 1.5, high * 1.5)
        axes.xaxis.set_major_locator(AutoDateLocator(minticks=3, maxticks=8))
        start, end = axes.get_xlim()
        axes.xaxis.set_major_formatter(DateFormatter("%Y-%m" if end - start > 200 else "%Y-%m-%d"))

    return charts.chart(draw, "", axis.label)


def lots_chart(lots: Sequence[Any], pooled_per_hour: float, unit: str) -> str:
    """Each lot's rate with its interval, beside the pool's."""
    lots = [lot for lot in lots if lot.exposure_hours][-MOST_LOTS:]
    axis = charts.rate_axis(unit)
    lower, observed, upper = (
        [getattr(lot, name) * axis.scale for lot in lots] for name in ("lower", "observed", "upper")
    )

    def draw(axes: "Axes") -> None:
        at = np.arange(len(lots))
        axes.vlines(at, lower, upper, color=GREY, label=_("90% interval"))
        axes.plot(at, observed, "o", color=BLUE, clip_on=False, label=_("observed"))
        axes.axhline(pooled_per_hour * axis.scale, color=INK, linestyle="--", linewidth=1, label=_("pooled"))
        step = -(-len(lots) // 8) or 1
        axes.set_xticks(at[::step], [shorten(lot.number, 11) for lot in lots[::step]])
        axes.set(xlim=(-0.7, len(lots) - 0.3), ylim=(0, None))
        axes.grid(axis="x", visible=False)

    return charts.chart(draw, _("Lot"), axis.label, (7.2, 2.9))
