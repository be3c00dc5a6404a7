"""What every chart shares: one look, legible in black and white, as SVG for page and paper."""

import io
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.http import HttpResponse
from django.utils.translation import gettext

from common import rate_units, wording
from common.characters import NOT_TEXT, clean_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INK, GREY, BAND, BLUE, RED = "#1c2530", "#66717e", "#d5dee8", "#1d4f82", "#a3261c"
DASHES: tuple[Any, ...] = ("-", "--", "-.", ":", (0, (6, 2, 1, 2, 1, 2)))
MARKERS = ("o", "s", "^", "D", "v", "P")
_STYLE: Any = {
    "font.size": 9,
    "svg.hashsalt": "lotbook",
    # Labels hold users' text, in which $ and _ are plain characters.
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6eaee",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "lines.linewidth": 1.3,
}
# matplotlib's settings and font cache are shared between threads.
_LOCK = threading.Lock()


@dataclass(frozen=True)
class Axis:
    """A label, with what the values are multiplied by to be in its unit."""

    label: str
    scale: float = 1

    def __str__(self) -> str:
        return self.label


def rate_axis(unit: str, title: str = "") -> Axis:
    """For rates per hour or per cycle, drawn in the reader's unit."""
    return Axis(f"{title or gettext('Failure rate')}, {wording.shown_rate_unit(unit)}", rate_units.scale())


def chart(draw: Callable[["Axes"], None], x_label: str, y_label: str, size: tuple[float, float] = (7.2, 3.4)) -> str:
    """Call `draw` on fresh axes and return the SVG. Labelled artists go into a legend above the plot."""
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, ScalarFormatter

    with _LOCK, matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=size)
        width, height = size
        axes = figure.add_axes((0.95 / width, 0.5 / height, 1 - 1.3 / width, 1 - 0.95 / height))
        axes.set(xlabel=shorten(x_label, 70), ylabel=shorten(y_label, 44))
        draw(axes)
        for axis, (low, high) in ((axes.xaxis, axes.get_xlim()), (axes.yaxis, axes.get_ylim())):
            if axis.get_scale() == "log":
                axis.set_minor_formatter(NullFormatter())
                if high / low < 40:
                    axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            if axis.get_scale() == "log" or isinstance(axis.get_major_formatter(), ScalarFormatter):
                axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value)))
        if axes.get_legend_handles_labels()[0]:
            columns = 4 if width > 5 else 2
            axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2, columnspacing=1.4)
        svg = io.StringIO()
        figure.savefig(
            svg, format="svg", transparent=True, metadata={"Date": None, "Creator": None, "Format": None, "Type": None}
        )
    # Each label is repeated in an XML comment, where a control character would spoil the whole picture.
    return NOT_TEXT.sub(" ", svg.getvalue())


def _tick(value: float) -> str:
    if abs(value) >= 1e7:
        return wording.power_of_ten(value)
    return wording.number(float(f"{value:.10g}"))


def shorten(text: str, most: int = 24) -> str:
    text = clean_line(text)
    # matplotlib leaves a label that starts with an underscore out of the legend.
    text = " " + text if text.startswith("_") else text
    return text if len(text) <= most else text[: most - 1] + "…"


def svg_response(svg: str) -> HttpResponse:
    policy = "default-src 'none'; style-src 'unsafe-inline'"
    return HttpResponse(svg, content_type="image/svg+xml", headers={"Content-Security-Policy": policy})
