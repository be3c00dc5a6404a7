"""Works out what section H needs of each stored test, and what reopened tests were when last approved (U5).

It grades as format 1 did, on the models of this migration, so that later code cannot change what it does.
"""

import math
from collections.abc import Iterator
from dataclasses import astuple
from datetime import date
from itertools import takewhile
from typing import Any

from django.db import migrations

from common.hashing import digest, plain
from relstats.counts import Counts
from relstats.criteria import ladder_from_data
from relstats.flaws import likeness, overrun
from relstats.grading import grade
from relstats.messages import InputError
from relstats.readings import Readings, Series
from relstats.tally import Tally, added

RESULT = ("criterion", "parameter", "failures", "nominal_hours", "conservative_hours")
OF_TEST = ("purpose", "at_nominal", "factor_id", "temperature_c", "load", "humidity_percent", "started_on", "finished_on")


def day(text: str | None) -> date | None:
    return date.fromisoformat(text) if text else None


class Graded:
    """A test's results, from the versions that were recorded by a time."""

    def __init__(self, apps: Any, test: Any, readouts: list[Any], until: Any = None) -> None:
        self.test, self.ladder, self.modes = test, ladder_from_data(test.specification.criteria), None
        self.readings: Readings | None = None
        by_then = {"recorded_at__lte": until} if until else {}
        version = test.count_versions.filter(**by_then).order_by("id").last()
        if version:
            rows = version.readouts
            self.counts = Counts(
                version.specimens,
                tuple(one.name for one in self.ladder),
                tuple(float(row["hours"]) for row in rows),
                tuple(tuple(row["failures"]) for row in rows),
            )
            self.dates = {float(row["hours"]): day(row["measured_on"]) for row in rows}
            self.content = {float(row["hours"]): [version.specimens, *row["failures"]] for row in rows}
            self.specimens, self.modes = version.specimens, version.modes
            return
        versions = apps.get_model("lots", "ReadingVersion").objects.filter(readout__test=test, **by_then)
        newest = {(at, name): pk for pk, at, name in versions.order_by("id").values_list("pk", "readout", "parameter")}
        readouts = [one for one in readouts if not one.voided and (not until or any(at == one.pk for at, _ in newest))]
        readouts.sort(key=lambda one: one.hours)
        cells = dict(versions.filter(pk__in=newest.values()).values_list("pk", "cells"))
        size = max(map(len, cells.values()), default=test.sample.size) if until else test.sample.size
        series = {
            one["name"]: Series.from_cells(
                [(cells.get(newest.get((r.pk, one["name"])), []) + [None] * size)[:size] for r in readouts], size
            )
            for one in test.specification.parameters
        }
        hours = tuple(one.hours for one in readouts)
        self.readings = Readings([str(at) for at in range(size)], hours, series, test.entry == "changes")
        self.dates = {one.hours: one.measured_on for one in readouts}
        self.content = {one.hours: sorted(pk for (at, _), pk in newest.items() if at == one.pk) for one in readouts}
        self.specimens = grade(self.readings, self.ladder, unfinished=True).specimens

    @property
    def likeness(self) -> str:
        return likeness(self.readings) if self.readings else ""

    def through(self, end: float, last: float) -> tuple[list[Tally], list[tuple[float | None, int]]]:
        """The tallies, and for each how far half of the specimens came and how many left."""
        if self.readings is None:
            tallies = self.counts.through(end).tallies()
            return tallies, [(None, 0)] * len(tallies)
        grading, names = grade(self.readings.through(end), self.ladder, unfinished=True), [c.name for c in self.ladder]
        tallies = grading.tallies()
        reach = [grading.reach(names.index(one.criterion), one.parameter) for one in tallies]
        return tallies, [(hours if hours < last else None, removed) for hours, removed in reach]

    def stretches(self, stretches: list[Any]) -> Iterator[Any]:
        """Each with its figures, its result rows, and the fingerprint that it had in format 1."""
        test, since = self.test, 0.0
        before: list[Tally] = []
        for stretch in stretches:
            end = math.inf if stretch.through_hours is None else stretch.through_hours
            dates = {at: on for at, on in self.dates.items() if at <= end}
            last = max(dates, default=0.0)
            total, reach = self.through(end, last)
            new = old = [astuple(one) for one in total]
            if before:
                new = [astuple(added(now, then, last, since)) for now, then in zip(total, before)]
                old = [(*now[:2], *(a - b for a, b in zip(now[2:], astuple(then)[2:]))) for now, then in zip(old, before)]
            ended_on = test.finished_on if stretch.through_hours is None else dates.get(end)
            readouts = [(at, on, self.content[at]) for at, on in dates.items()]
            details = [self.modes, test.started_on, test.equipment, test.calibrated_on] if end == math.inf else None
            figures = {
                "ended_on": ended_on,
                "fingerprint": digest([readouts, ended_on, new, details]),
                "read_on": dates.get(last),
                "overrun_hours": overrun(test.started_on, dates, ended_on) if test.specification.unit == "hours" else None,
            }
            rows = [dict(zip((*RESULT, "reached_hours", "removed"), (*a, *b))) for a, b in zip(new, reach)]
            yield stretch, figures, rows, old, digest([readouts, ended_on, old, details])
            before, since = total, last


def credit(apps: Any, test: Any, stretches: list[Any]) -> None:
    graded = Graded(apps, test, list(test.readouts.all()))
    if mark := graded.likeness:
        type(test).objects.filter(pk=test.pk).update(likeness=mark)
    for stretch, figures, rows, old, old_fingerprint in graded.stretches(stretches):
        stretch.read_on, stretch.overrun_hours = figures["read_on"], figures["overrun_hours"]
        if stretch.fingerprint == old_fingerprint:
            stretch.fingerprint = figures["fingerprint"]
        stretch.save(update_fields=["read_on", "overrun_hours", "fingerprint"])
        for row, was in zip(rows, old):
            if row["removed"] or row["nominal_hours"] != was[3]:
                # A total that was tampered with does not match, and is left for `lotbook verify` to find.
                stretch.results.filter(**dict(zip(RESULT, was))).update(**row)


def keep_as_approved(apps: Any, test: Any, stretches: list[Any]) -> None:
    """Goes back through the audit trail to the reopening that ended each stretch's last approval."""
    trail = apps.get_model("common", "AuditEvent").objects.filter(object_type="lots.endurancetest", object_id=test.pk)
    events, readouts = list(trail.order_by("-id")), list(test.readouts.order_by("-id"))
    waiting = {one.pk for one in stretches if one.ever_approved and one.approved_by_id is None}
    for at, event in enumerate(events):
        undo(event, test, readouts, stretches)
        if event.action == "Test reopened":
            since = takewhile(lambda one: one.action != "Test reopened", events[at + 1 :])
            ends = [one.after.get("approved up to", math.inf) for one in since if one.action == "Test approved"]
            approved = {one.pk for one in stretches if (one.through_hours or math.inf) <= max(ends, default=0)}
            if approved & waiting:
                keep(apps, Graded(apps, test, readouts, event.at), stretches, approved & waiting)
                waiting -= approved


def undo(event: Any, test: Any, readouts: list[Any], stretches: list[Any]) -> None:
    """In memory only. Readings and counts need no undoing, since their versions are dated."""
    for name in {"started_on", "finished_on", "calibrated_on"} & set(event.before):
        setattr(test, name, day(event.before[name]))
    test.equipment = event.before.get("equipment", test.equipment)
    if event.action in ("Readout changed", "Readout voided"):
        place = (event.after.get("really run", event.after.get("readout")), event.action == "Readout voided")
        for readout in [one for one in readouts if (one.hours, one.voided) == place][:1]:
            hours = float(event.before.get("really run", readout.hours))
            for stretch in (one for one in stretches if one.through_hours == readout.hours):
                stretch.through_hours = hours
            readout.hours, readout.voided = hours, False
            if "measured on" in event.before:
                readout.measured_on = day(event.before["measured on"])


def keep(apps: Any, graded: Graded, stretches: list[Any], wanted: set[int]) -> None:
    test = graded.test
    whole = {name: getattr(test, name) for name in OF_TEST}
    whole |= {"hours": max(graded.dates, default=0.0), "specimens": graded.specimens, "likeness": graded.likeness}
    for stretch, figures, rows, *_old in graded.stretches(stretches):
        if stretch.pk in wanted:
            values = {"stretch_id": stretch.pk, "specification_id": test.specification_id, "lot_id": test.lot_id}
            values |= {"figures": plain(whole | figures | {"through_hours": stretch.through_hours}), "results": rows}
            apps.get_model("lots", "LastApproval").objects.create(**values, seal=digest(values))


def forward(apps: Any, schema_editor: Any) -> None:
    tests = apps.get_model("lots", "EnduranceTest").objects.select_related("specification", "sample")
    for pk in list(tests.order_by("pk").values_list("pk", flat=True)):
        test = tests.get(pk=pk)
        stretches = list(test.stretches.order_by("id"))
        try:
            credit(apps, test, stretches)
            if any(one.ever_approved and one.approved_by_id is None for one in stretches):
                keep_as_approved(apps, test, stretches)
        except InputError:
            # Readings that cannot be graded were damaged. `lotbook verify` names the test; the others must open.
            continue


class Migration(migrations.Migration):
    dependencies = [("lots", "0002_hours_that_count"), ("common", "0001_initial")]
    operations = [migrations.RunPython(forward, migrations.RunPython.noop)]
