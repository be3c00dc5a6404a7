"""A test's control specimens, and what they say about the meter, in words (G7)."""

from django.utils.translation import gettext as _

from common import wording
from lots import records
from lots.models import EnduranceTest, Entry
from lots.planning import plan_of
from relstats.controls import MOST_NOTES, meter_note, movements


def serials_of(test: EnduranceTest) -> list[str]:
    """In the order of the sample. Counts are of stressed specimens only."""
    controls = () if test.entry == Entry.COUNTS else test.sample.controls
    return [serial for serial in test.sample.serials if serial in controls] if controls else []


def meter_warnings(test: EnduranceTest, at: float | None = None) -> list[str]:
    """One for each readout and parameter at which controls moved, or only those of the readout `at`."""
    if not (test.has_readings and test.hours and test.sample.controls):
        return []
    specification = test.specification
    found = movements(records.load_readings(test).readings, records.ladder_of(test), plan_of(test))
    found = [one for one in found if at in (None, one.hours)]
    notes = [wording.translate(meter_note(one, wording.hours(one.hours, specification.unit))) for one in found]
    if later := sorted({one.hours for one in found[MOST_NOTES:]}):
        times = "; ".join(wording.hours(hours, specification.unit) for hours in later)
        notes[MOST_NOTES:] = [_("Control specimens also moved at: %(times)s.") % {"times": times}]
    return notes


def label() -> str:
    return _("control, not stressed")
