"""A forecast's numbers as text, with no more digits than it can bear."""

from collections.abc import Callable

from django.utils.translation import gettext as _

from analysis.declaration import share
from analysis.forecasting.outlook import Outlook
from common import wording
from relstats.forecast import Interval

HOURS_A_YEAR = 8760
# No test shows whether the tail of ln B is normal this far out.
LEAST_FRACTION = 1e-5


def plain(value: float, digits: int = 3) -> str:
    return wording.rounded(float(f"{value:.{digits}g}"), digits)


def with_unit(outlook: Outlook, text: str) -> str:
    return text + outlook.unit if outlook.unit in ("%", "") else f"{text}{wording.NBSP}{outlook.unit}"


def change(outlook: Outlook, value: float) -> str:
    return with_unit(outlook, wording.signed(value))


def limit(outlook: Outlook) -> str:
    return with_unit(outlook, ("+" if outlook.sign > 0 else "−") + wording.number(outlook.limit))


def fraction(value: float) -> str:
    if value < LEAST_FRACTION:
        return f"<{wording.NBSP}{_shortest(LEAST_FRACTION)}"
    return f">{wording.NBSP}{_shortest(1 - LEAST_FRACTION)}" if value > 1 - LEAST_FRACTION else share(value)


def _shortest(value: float) -> str:
    return wording.percent(round(value, 10))


def life(outlook: Outlook, value: float) -> str:
    return f"{plain(value)}{wording.NBSP}{wording.unit_symbol(outlook.time_unit)}"


def span(one: Interval, text: Callable[[float], str]) -> str:
    lower, upper = text(one.lower), text(one.upper)
    return lower if lower == upper else _("%(lower)s to %(upper)s") % {"lower": lower, "upper": upper}


def conditions(outlook: Outlook, celsius: float | None, load: float | None) -> str:
    parts = [] if celsius is None else [f"{wording.number(celsius)}{wording.NBSP}°C"]
    return ", ".join(parts if load is None else [*parts, str(outlook.load_text) % {"load": wording.number(load)}])


def occasion(outlook: Outlook) -> str:
    """When and where the forecast holds."""
    hours = outlook.forecast.hours
    time = wording.hours(hours, outlook.time_unit)
    if outlook.time_unit == "hours" and hours > HOURS_A_YEAR:
        time = _("%(hours)s (%(years)s years)") % {
            "hours": time,
            "years": wording.number(float(f"{hours / HOURS_A_YEAR:.3g}")),
        }
    if stresses := conditions(outlook, outlook.celsius, outlook.load):
        return _("after %(time)s at %(conditions)s") % {"time": time, "conditions": stresses}
    return _("after %(time)s under the conditions of the test") % {"time": time}
