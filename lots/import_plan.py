"""What accepting a file of readings would do to a test. Nothing here writes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from common import wording
from common.errors import Refused
from lots import records
from lots.evidence.objections import foreseen
from lots.models import EnduranceTest, Entry, ReadingVersion
from lots.planning import plan_of
from lots.reader.accept.question import Answer, Unclear
from lots.reader.accept.start import without_start
from lots.reader.account.entries import Account
from lots.reader.account.sheet import accounts
from lots.reader.check.plausibility import doubts
from lots.reader.known import Known
from lots.reader.options import Options
from lots.reader.read import Reading, examine_files
from lots.services.controls import check_takes_controls
from lots.services.endurance import check_fits_lot, check_serials
from lots.services.readings import check_not_approved, check_size
from relstats.controls import meter_notes
from relstats.grading import Grading
from relstats.merging import Difference, as_values, overlay, widened
from relstats.messages import InputError, Message
from relstats.readings import Readings


@dataclass
class ImportPlan:
    """`difference` and `grading` are None where there are `problems`.

    `left_out` are those of the `unknown` specimens that stay out, and `new_controls` those of the file's `controls`
    that the test does not yet hold as such.
    """

    reading: Reading
    stored: records.Stored
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    hours: tuple[float, ...] = ()
    difference: Difference | None = None
    grading: Grading | None = None
    known: Known = field(default_factory=Known)
    left_out: list[str] = field(default_factory=list)
    controls: list[str] = field(default_factory=list)
    new_controls: frozenset[str] = frozenset()

    @property
    def changes_nothing(self) -> bool:
        difference = self.difference
        return not difference or not (difference.added_count or difference.replaced_count or self.new_controls)

    def accounts(self) -> list[Account]:
        return accounts(self.reading, self.known, self.left_out)


def reader_options(options: Mapping[str, Any]) -> Options:
    given = {f.name: options[f.name] for f in fields(Options) if options.get(f.name) not in (None, "")}
    # Options are stored as JSON, whose keys are text.
    given["rows"] = {int(number): role for number, role in given.get("rows", {}).items()}
    return Options(**given)


def answered(options: Mapping[str, Any], answer: Answer) -> dict[str, Any]:
    """The options once this answer is given."""
    merged = {**options, **answer.options}
    for name in {"columns", "rows"} & answer.options.keys():
        merged[name] = {str(key): role for key, role in [*options.get(name, {}).items(), *answer.options[name].items()]}
    if answer.options.get("controls"):
        merged["controls"] = list(dict.fromkeys([*options.get("controls", ()), *answer.options["controls"]]))
    return merged


def listed(serials: Sequence[str]) -> str:
    return ", ".join(serials[:20]) + ("…" if serials[20:] else "")


def known_of(test: EnduranceTest, stored: records.Stored) -> Known:
    return Known(
        parameters=test.specification.units,
        serials=set(stored.readings.serials),
        planned_hours=tuple(map(float, test.planned_hours)),
        started_on=test.started_on,
        dates={readout.hours: readout.measured_on for readout in stored.readouts},
        stored=stored.readings,
        unit=test.specification.unit,
    )


def plan_import(test: EnduranceTest, content: bytes, options: Mapping[str, Any]) -> ImportPlan:
    """`options` are the reader's, and `add_specimens` for those that the test does not know."""
    return plan_files(test, [("", content)], options)


def plan_files(test: EnduranceTest, files: Sequence[tuple[str, bytes]], options: Mapping[str, Any]) -> ImportPlan:
    """Like `plan_import`, for named files. Of several, each is a readout."""
    stored = records.load_readings(test)
    known = known_of(test, stored)
    reading = examine_files(known, files, reader_options(options))
    plan = ImportPlan(reading, stored, known=known)
    plan.problems = [wording.translate(message) for message in reading.problems]
    plan.warnings = [wording.translate(message) for message in reading.notes]
    incoming = reading.readings or reading.partial
    try:
        if reading.readings and (absent := set(options.get("controls", ())).difference(reading.readings.serials)):
            raise InputError(
                Message("There is no specimen %(serial)s to take for a control.", serial=min(absent)[:100])
            )
        if incoming and not reading.question:
            _fit(plan, test, incoming, bool(options.get("add_specimens")))
    except (Refused, InputError) as error:
        if isinstance(error, Unclear) and not plan.problems:
            reading.question = error.question
        refused = error if isinstance(error, Refused) else Refused.of(error)
        plan.problems += [problem.message for problem in refused.problems]
    if plan.problems:
        plan.difference = plan.grading = None
    return plan


def _fit(plan: ImportPlan, test: EnduranceTest, incoming: Readings, add_specimens: bool) -> None:
    if test.entry == Entry.COUNTS:
        raise Refused(_("This test is entered as counts, so it takes no readings."))
    if plan.reading.counts_in - {test.specification.unit}:
        raise Refused(_("The file and the specification differ on whether life is counted in hours or in cycles."))
    stored = plan.stored.readings
    serials = _serials(plan, test, incoming, add_specimens)
    check_size(len({*stored.hours, *incoming.hours}), len(serials), len(stored.series))
    base = stored if serials is stored.serials else widened(stored, serials, stored.hours, list(stored.series))
    incoming = _on_real_hours(plan, widened(incoming, serials, incoming.hours, list(incoming.series)))
    if test.entry == Entry.CHANGES and not incoming.as_change:
        raise Refused(_("This test holds changes in percent, and the file was read as measured values."))
    if test.entry == Entry.VALUES and incoming.as_change:
        incoming = as_values(incoming, {name: base.initial(name) for name in incoming.series})
    merged = overlay(base, incoming)
    _check_controls(plan, test, merged)
    plan.hours = incoming.hours
    try:
        plan.grading = records.grade_readings(test, merged)
    except InputError:
        if not stored.hours and not merged.has_start and len(merged.hours) > 1:
            raise Unclear(without_start(merged.hours[0])) from None
        raise
    plan.difference = Difference.between(base, merged)
    touched = [
        merged.hours[rows[0]] for m in plan.difference.changed.values() if len(rows := np.flatnonzero(m.any(axis=1)))
    ]
    if touched:
        check_not_approved(test, min(touched))
    plan.warnings += map(wording.translate, doubts(merged, incoming.hours) + plan.grading.unsettled_notes())
    unit = wording.unit_symbol(test.specification.unit)
    notes = meter_notes(merged, plan.grading.criteria, unit, plan_of(test, merged.hours))
    plan.warnings += map(wording.translate, notes)
    plan.warnings += foreseen(test, merged, {r.hours: r.measured_on for r in plan.stored.readouts})


def _check_controls(plan: ImportPlan, test: EnduranceTest, merged: Readings) -> None:
    plan.controls = sorted(merged.controls)
    plan.new_controls = merged.controls - test.sample.controls
    if plan.new_controls:
        check_takes_controls(test, plan.new_controls)
        check_not_approved(test, 0)
        if len(merged.controls) >= len(merged.serials):
            raise Refused(_("A test needs at least one specimen that is not a control."))


def _serials(plan: ImportPlan, test: EnduranceTest, incoming: Readings, add_specimens: bool) -> Any:
    """The test's specimens once the file is in."""
    serials = plan.stored.readings.serials
    known = set(serials)
    unknown = [serial for serial in incoming.serials if serial not in known]
    if not unknown:
        return serials
    if not test.sample.lines and not ReadingVersion.objects.filter(readout__test=test).exists():
        stressed = [serial for serial in incoming.serials if serial not in incoming.controls]
        if stressed != [serial for serial in serials if serial not in test.sample.controls]:
            plan.warnings.append(
                _(
                    "The test was started with %(before)s unnamed specimens. "
                    "It takes the file’s %(count)s in their place."
                )
                % {"before": len(serials), "count": len(stressed)}
            )
        serials = incoming.serials
    elif added := _added(plan, test, incoming, unknown, add_specimens):
        serials = [*serials, *added]
    else:
        return serials
    check_serials(serials)
    check_fits_lot(test.lot, len(set(serials) - incoming.controls - test.sample.controls))
    return serials


def _added(plan: ImportPlan, test: EnduranceTest, incoming: Readings, unknown: list[str], every: bool) -> list[str]:
    """Controls add no hours, so they join without being asked for, until the test has results."""
    plan.unknown = unknown
    if not every:
        joining = incoming.controls if not records.ever_had_results(test) else frozenset()
        plan.left_out = [serial for serial in unknown if serial not in joining]
        if len(unknown) == len(incoming.serials):
            raise Refused(_("The test knows none of the file’s specimens: %(serials)s.") % {"serials": listed(unknown)})
    left_out = set(plan.left_out)
    added = [serial for serial in unknown if serial not in left_out]
    for serials, text in (
        (added, _("These specimens will be added to the test (%(count)s): %(serials)s.")),
        (plan.left_out, _("The test does not know these specimens, which are left out (%(count)s): %(serials)s.")),
    ):
        if serials:
            plan.warnings.append(text % {"count": len(serials), "serials": listed(serials)})
    return added


def _on_real_hours(plan: ImportPlan, incoming: Readings) -> Readings:
    """A column headed 500 h belongs to the readout planned for 500 h, though the oven ran 497."""
    real = {r.planned_hours: r.hours for r in plan.stored.readouts if r.planned_hours is not None}
    real |= {r.hours: r.hours for r in plan.stored.readouts}
    hours = tuple(real.get(at, at) for at in incoming.hours)
    if list(hours) != sorted(set(hours)):
        return incoming
    plan.warnings += [
        _("The file’s %(planned)s is the readout that was held at %(real)s.")
        % {"planned": wording.amount(planned), "real": wording.amount(at)}
        for planned, at in zip(incoming.hours, hours, strict=True)
        if planned != at
    ]
    return replace(incoming, hours=hours)
