"""Why a test's hours do not count, in plain words, and where to mend it (H1, H2)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from common import wording
from lots import records
from lots.evidence.pieces import Piece
from lots.models import EnduranceTest
from lots.windows import window_warnings
from relstats.evidence import Flaw
from relstats.flaws import likeness, most_hours, overrun
from relstats.readings import Readings

FLAWS = {
    Flaw.CALENDAR: gettext_lazy("its hours do not fit between its dates"),
    Flaw.BEFORE_LOT: gettext_lazy("it starts before its lot was made"),
    Flaw.SAME_READINGS: gettext_lazy("an earlier test has the same readings"),
    Flaw.OUTNUMBERS_LOT: gettext_lazy("more specimens were on test than its lot has"),
}


@dataclass(frozen=True)
class Objection:
    """`fields` are those that could be at fault, and `mends` the pages that correct them, each with its label."""

    flaw: Flaw
    cause: str
    fields: Sequence[str]
    mends: Sequence[tuple[str, str]]

    @property
    def text(self) -> str:
        return f"{self.cause} {_('Until that is mended, its failures count but its hours do not.')}"


def objections(test: EnduranceTest, pieces: Sequence[Piece]) -> list[Objection]:
    flawed = {flaw: piece for piece in pieces for flaw in piece.evidence.flaws}
    return [_objection(test, flaw, piece) for flaw, piece in flawed.items()]


def _objection(test: EnduranceTest, flaw: Flaw, piece: Piece) -> Objection:
    start = (_("Correct the start date"), reverse("test-edit", args=[test.pk]))
    lot = (_("Correct the lot"), reverse("lot-edit", args=[test.lot_id]))
    void = (_("Void the test"), reverse("test-void", args=[test.pk]))
    if flaw is Flaw.CALENDAR:
        dates = records.readout_dates(test)
        hours, cause = _beyond_calendar(test, dates) or (test.hours, str(FLAWS[flaw]))
        readout = test.readouts.filter(voided=False, hours=hours).first()
        url = reverse("readout-edit", args=[test.pk, readout.pk]) if readout else reverse("test-counts", args=[test.pk])
        by_end = test.finished_on and not dates.get(hours)
        mends = [(_("Correct the readout’s time or date"), url), start]
        mends += [(_("Correct its end"), reverse("test-end", args=[test.pk]))] if by_end else []
        return Objection(flaw, cause, ("hours", "started_on", "finished_on" if by_end else "measured_on"), mends)
    if flaw is Flaw.BEFORE_LOT:
        cause = _("This test starts on %(start)s, before its lot was made on %(made)s. Check both dates (H1).")
        values = {"start": wording.day(test.started_on), "made": wording.day(test.lot.made_on)}
        return Objection(flaw, cause % values, ("started_on", "made_on"), [start, lot])
    if flaw is Flaw.SAME_READINGS:
        upload = (_("Upload readings"), reverse("test-upload", args=[test.pk]))
        return Objection(flaw, _same_as(piece.twin), ("readings",), [upload, void])
    cause = _(
        "Together with %(tests)s, running at the same time, this test has more specimens than the %(size)s parts of "
        "its lot. Check the lot’s size and the dates, and whether the test was started twice (H2)."
    )
    values = {"tests": ", ".join(f"T-{pk}" for pk in piece.crowd), "size": wording.amount(test.lot.size)}
    return Objection(flaw, cause % values, ("specimens", "size", "started_on"), [lot, start, void])


def _same_as(twin: int | None) -> str:
    text = _("The first readings are the same as those of %(test)s. Was one file used for both tests (H2)?")
    return text % {"test": f"T-{twin}"}


def _beyond_calendar(test: EnduranceTest, dates: Mapping[float, date | None]) -> tuple[float, str] | None:
    end = test.finished_on or timezone.localdate()
    hours = overrun(test.started_on, dates, end) if test.specification.unit == "hours" else None
    if hours is None:
        return None
    day = dates[hours] or end
    text = _(
        "%(hours)s cannot have been run between %(start)s and %(end)s: at most %(most)s fit. Check the hours and "
        "the dates (H1)."
    )
    values = {"hours": wording.hours(hours), "most": wording.hours(most_hours(test.started_on, day))}
    return hours, text % (values | {"start": wording.day(test.started_on), "end": wording.day(day)})


def foreseen(test: EnduranceTest, readings: Readings, dates: Mapping[float, date | None]) -> Iterator[str]:
    """What there would be to object to, once these readings are stored."""
    if found := _beyond_calendar(test, {at: dates.get(at) for at in readings.hours}):
        yield found[1]
    if mark := likeness(readings):
        yield from same_readings(test, mark)
    yield from window_warnings(test, (at for at in readings.hours if at not in dates))


def same_readings(test: EnduranceTest, mark: str, later_only: bool = False) -> Iterator[str]:
    twins = EnduranceTest.objects.filter(likeness=mark, voided=False).exclude(pk=test.pk).order_by("pk")
    if mark and (twin := (twins.filter(pk__gt=test.pk) if later_only else twins).first()):
        yield f"{_same_as(twin.pk)} {_('The hours of the test that was entered later do not count.')}"
