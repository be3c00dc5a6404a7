"""A rate at use conditions against the temperature, and by period."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from django.utils.translation import gettext as _

from common import blocks, charts, rate_units, wording
from common.blocks import Block
from common.charts import BLUE, RED
from qualification.families.rates import Period
from relstats.use_conditions import UseRate

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _shown(rates: Sequence[float | None]) -> list[float]:
    return [rate * rate_units.scale() if rate else np.nan for rate in rates]


def _bound(rate: UseRate) -> str:
    return _("upper bound, %(confidence)s") % {"confidence": wording.percent(rate.confidence)}


def curve_block(curve: Sequence[tuple[float, UseRate]], use_celsius: float) -> list[Block]:
    if not curve:
        return []
    at, rates = [celsius for celsius, _rate in curve], [rate for _celsius, rate in curve]
    upper = _shown([one.upper_per_hour for one in rates])

    def draw(axes: "Axes") -> None:
        axes.set_yscale("log")
        axes.plot(at, upper, color=RED, label=_bound(rates[0]))
        if rates[0].failures:
            axes.plot(at, _shown([one.observed_per_hour for one in rates]), "--", color=BLUE, label=_("observed"))
        marked = f"{wording.number(use_celsius)} °C"
        axes.plot([use_celsius], [upper[at.index(use_celsius)]], "o", color=RED, label=marked)

    svg = charts.chart(draw, f"{_('Temperature in use')}, °C", str(charts.rate_axis("hours")), (7.2, 3.0))
    return [blocks.chart(svg, _("The same tests, carried to other temperatures in use."))]


def trend_block(trend: Sequence[Period]) -> list[Block]:
    periods = [one for one in trend if one.rate.exposure_hours]
    if len(periods) < 2:
        return []

    def draw(axes: "Axes") -> None:
        at, rates = np.arange(len(periods)), [one.rate for one in periods]
        axes.plot(at, _shown([one.upper_per_hour for one in rates]), "v--", color=RED, label=_bound(rates[0]))
        observed = [(one.observed_per_hour or 0) * rate_units.scale() for one in rates]
        axes.plot(at, observed, "o-", color=BLUE, clip_on=False, label=_("observed"))
        step = -(-len(periods) // 10)
        axes.set_xticks(at[::step], [one.name for one in periods[::step]])
        axes.set(xlim=(-0.5, len(periods) - 0.5), ylim=(0, None))

    svg = charts.chart(draw, _("Period"), str(charts.rate_axis("hours")), (7.2, 2.7))
    return [blocks.chart(svg, _("Each period by itself. One with fewer hours has a higher bound."))]
