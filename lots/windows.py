"""A test's readouts against their planned times (S9)."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

from common import wording
from lots.models import EnduranceTest
from relstats.windows import missed

MOST_WARNINGS = 5


def taken(test: EnduranceTest, hours: Iterable[float]) -> set[float]:
    """The planned times that have one of these readouts in their window."""
    window, times = test.specification.window, list(hours)
    return {at for at in test.planned_hours if window and any(window.holds(one, at) for one in times)}


def window_warnings(test: EnduranceTest, times: Iterable[float]) -> list[str]:
    """For readouts at these hours, stored or still to come."""
    window, unit = test.specification.window, test.specification.unit
    if window is None:
        return []
    stored = dict(test.readouts.filter(voided=False).values_list("hours", "planned_hours"))
    text = _("The readout at %(hours)s is outside the window of the one planned for %(planned)s: %(span)s (S9).")
    found = []
    for hours in sorted(times):
        planned = stored.get(hours)
        if at := missed(hours, [planned] if planned else test.planned_hours, window):
            first, last = max(at - window.before_hours, 0), at + window.after_hours
            span = f"{wording.amount(first)}–{wording.hours(last, unit)}"
            found.append(text % {"hours": wording.hours(hours, unit), "planned": wording.hours(at, unit), "span": span})
    if len(found) > MOST_WARNINGS:
        more = _("Earlier readouts outside their window: %(count)s (S9).") % {"count": len(found) - MOST_WARNINGS}
        return [*found[-MOST_WARNINGS:], more]
    return found
