"""The plain line chart that most calculations and analyses draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from django.utils.translation import gettext
from django_stubs_ext import StrOrPromise

from common import blocks, charts
from common.blocks import Block
from common.charts import BAND, BLUE, DASHES, GREY, INK, MARKERS, RED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLOURS = (BLUE, RED, INK, "#1c6334", GREY)
WIDE, HALF = (7.2, 3.2), (3.6, 3.2)


@dataclass(frozen=True)
class Line:
    """`style` is line, steps or points. `band` holds a lower and an upper curve. `like` numbers its colour and dash."""

    x: Any
    y: Any
    label: str = ""
    style: str = "line"
    band: Any = None
    like: int | None = None


def line_chart(
    lines: Sequence[Line],
    x_label: StrOrPromise | charts.Axis,
    y_label: StrOrPromise | charts.Axis,
    caption: StrOrPromise,
    *,
    log: str = "",
    half: bool = False,
    beyond: tuple[float, str] | None = None,
    y_ticks: tuple[Any, Sequence[str]] | None = None,
    y_range: tuple[float, float] | None = None,
) -> Block:
    """`log` names the logarithmic axes. `beyond` hatches what lies past an x, and labels it.

    A label that is an `Axis` scales what is drawn along it.
    """
    scales = {axis: getattr(label, "scale", 1) for axis, label in (("x", x_label), ("y", y_label))}

    def shown(values: Any, axis: str) -> Any:
        values = np.array(values, float) * scales[axis]
        return np.where((np.abs(values) < 1e100) & ((values > 1e-100) | (axis not in log)), values, np.nan)

    if not any(np.isfinite(shown(line.y, "y")).any() for line in lines):
        return blocks.text(
            f"{caption} {gettext('There is nothing to draw: it is negligible or never reached.')}", "small"
        )

    def draw(axes: "Axes") -> None:
        for axis in log:
            if any(np.isfinite(shown(getattr(line, axis), axis)).any() for line in lines):
                axes.set(**{f"{axis}scale": "log"})
        for index, line in enumerate(lines):
            like = index if line.like is None else line.like
            x, y, look = (
                shown(line.x, "x"),
                shown(line.y, "y"),
                {"color": COLOURS[like % 5], "label": charts.shorten(line.label, 30)},
            )
            if line.style == "points":
                axes.plot(x, y, MARKERS[like % 6], markersize=4.5, zorder=4, **look)  # type: ignore[arg-type]
            else:
                drawn = "steps-pre" if line.style == "steps" else "default"
                axes.plot(x, y, linestyle=DASHES[like % 5], drawstyle=drawn, **look)  # type: ignore[arg-type]
            if line.band is not None:
                low, high = (np.maximum(side, y_range[0] if y_range else -np.inf) for side in line.band)
                axes.fill_between(x, shown(low, "y"), shown(high, "y"), color=BAND, alpha=0.6, linewidth=0)
        if y_ticks:
            axes.set_yticks(*y_ticks)
        if y_range:
            axes.set_ylim(y_range[0] * scales["y"], y_range[1] * scales["y"])
        if beyond and (start := beyond[0] * scales["x"]) < (end := axes.get_xlim()[1]):
            axes.axvspan(start, end, facecolor="none", edgecolor="#c3cad2", hatch="//", linewidth=0, label=beyond[1])
            axes.set_xlim(right=end)
        if axes.get_xscale() == "linear":
            axes.locator_params(axis="x", nbins=3 if half else 6)

    return blocks.chart(charts.chart(draw, str(x_label), str(y_label), HALF if half else WIDE), caption, half)
