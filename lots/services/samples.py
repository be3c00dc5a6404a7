"""Correcting a test's number of specimens and their serial numbers (K2). Called under the test's lock."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common.errors import Refused
from common.models import User
from lots import records
from lots.models import CountVersion, EnduranceTest, Entry, SpecimenNote
from lots.services.endurance import sample_size
from lots.services.readings import MOST_LOGGED, check_size

# Whatever else is kept under a serial number adds a function here. It is given the test and {old: new}.
FOLLOWERS: list[Callable[[EnduranceTest, Mapping[str, str]], None]] = []


class SampleChange:
    """Readings are kept by position, so specimens are renamed in place, and added or taken off at the end."""

    def __init__(self, test: EnduranceTest, specimens: int | None = None, serials: Sequence[str] | None = None) -> None:
        self.test, self.sample = test, test.sample
        self.had = test.specimens if test.entry == Entry.COUNTS else self.sample.size
        self.specimens = self.had
        self.old: list[str] = []
        self.new: list[str] = []
        if serials:
            self.old, self.new = self.sample.serials, list(serials)
            self.specimens = len(serials)
            if self.new != self.old or specimens not in (None, len(serials)):
                sample_size(specimens, serials)
        elif specimens is not None and specimens != self.had:
            self.specimens = sample_size(specimens, ())
            self.old = self.sample.serials
            if self.sample.lines and specimens > len(self.old) and test.entry != Entry.COUNTS:
                raise Refused(
                    _("These specimens have serial numbers. List those of the added ones too."), field="serials"
                )
            self.new = self.old[:specimens] if specimens <= len(self.old) else _numbered(specimens)
        self.resizes = self.specimens != self.had
        self.changes = self.resizes or self.new != self.old
        self.renamed = {old: new for old, new in zip(self.old, self.new, strict=False) if old != new}
        # Where the length changed, a specimen that is still listed has only moved up or down.
        kept = set(self.new) if len(self.new) != len(self.old) else set()
        known = set(self.old) if kept else set()
        self.followed = {old: new for old, new in self.renamed.items() if old not in kept and new not in known}
        controls = () if test.entry == Entry.COUNTS else self.sample.controls
        self.controls = {self.followed.get(serial, serial) for serial in controls}
        if self.changes and self.controls:
            self.controls.intersection_update(self.new)
            if len(self.controls) == len(self.new):
                raise Refused(_("A test needs at least one specimen that is not a control."), field="serials")
        if len(self.new) != len(self.old) and test.has_readings:
            self._check_readings_stay()

    def _check_readings_stay(self) -> None:
        readings = records.load_readings(self.test).readings
        check_size(len(readings.hours), len(self.new), len(readings.series))
        measured = np.logical_or.reduce([series.given.any(axis=0) for series in readings.series.values()])
        kept, known = set(self.new), set(self.old)
        for at in np.flatnonzero(measured).tolist():
            serial = self.old[at]
            if at >= len(self.new) and serial not in kept:
                message = _("Specimen %(serial)s has readings, which would be lost. Erase them first.")
            elif at >= len(self.new) or (serial != self.new[at] and (serial in kept or self.new[at] in known)):
                message = _(
                    "Specimen %(serial)s has readings, and would lose its place in the list. Add specimens, or take "
                    "them off, only at its end."
                )
            else:
                continue
            raise Refused(message % {"serial": serial}, field="serials")

    @property
    def before(self) -> dict[str, Any]:
        return self._facts(self.had, [*self.renamed, *self.old[len(self.new) :]])

    @property
    def after(self) -> dict[str, Any]:
        return self._facts(self.specimens, [*self.renamed.values(), *self.new[len(self.old) :]])

    def _facts(self, specimens: int, serials: Sequence[str]) -> dict[str, Any]:
        listed = ", ".join(serials[: MOST_LOGGED * 100]) + ("…" if serials[MOST_LOGGED * 100 :] else "")
        return {"specimens": specimens, gettext_noop("serial numbers"): listed}

    def store(self, actor: User, reason: str) -> None:
        if not self.changes:
            return
        self.sample.size = len(self.new)
        self.sample.lines = "" if self.new == _numbered(len(self.new)) else "\n".join(self.new)
        self.sample.control_lines = "\n".join(sorted(self.controls))
        self.sample.save()
        follow(self.test, self.followed)
        last = self.test.count_versions.last()
        if last and self.resizes:
            kept_counts = {name: getattr(last, name) for name in ("test", "readouts", "modes", "note")}
            if max(last.readouts[-1]["failures"]) > self.specimens:
                raise Refused(_("The test has more failures than that."), field="specimens")
            CountVersion.objects.create(specimens=self.specimens, recorded_by=actor, reason=reason, **kept_counts)


def follow(test: EnduranceTest, renamed: Mapping[str, str]) -> None:
    """Notes go with their specimens. One left by a specimen that was taken off the list gives way."""
    notes = list(test.specimen_notes.all())
    moving = [note for note in notes if note.serial in renamed]
    taken = {renamed[note.serial] for note in moving}
    for note in notes:
        if note.serial in renamed or note.serial in taken:
            # No serial number holds a line break, so two specimens can trade theirs.
            SpecimenNote.objects.filter(pk=note.pk).update(serial=f"\n{note.pk}")
    for note in moving:
        note.serial = renamed[note.serial]
        note.save()
    for follower in FOLLOWERS:
        follower(test, renamed)


def _numbered(size: int) -> list[str]:
    return [str(number + 1) for number in range(size)]
