"""The test report: one test, compliance or determination."""

import math

import numpy as np
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from common import blocks, wording
from common.blocks import Block, cell, facts, heading, table, text
from lots import controls, describe, records
from lots.api.results import results_data
from lots.api.serializers import RatesSerializer
from lots.charts import time_label
from lots.models import EnduranceTest, Entry
from lots.reported import reported
from lots.summary import Rates, Summary, verdict_facts, verdict_label
from relstats.bounds import Result
from relstats.grading import PASSED, Grading
from relstats.messages import Message
from reports.content import parts
from reports.content.applied import applied_limits
from reports.content.changes import parameter_changes
from reports.content.controls import control_blocks
from reports.content.corrections import Corrections
from reports.content.counted import Setbacks, counted_answer, counted_method
from reports.content.document import Document
from reports.content.equipment import equipment_blocks

MOST_PRINTED_READINGS = 1000
MOST_PRINTED_FAILURES = 60
READOUTS_A_TABLE = 7


def endurance_report(test: EnduranceTest) -> Document:
    summary, specification = Summary(test), test.specification
    rows, corrections = reported(summary), Corrections.of_test(test)
    rates = [row for row, _cause in rows]
    equivalent = [row.times(test.factor.value) for row in rates] if test.factor else []
    objected = " ".join(one.text for one in summary.objections)
    causes = (cause.removeprefix(objected).strip() for row, cause in rows)
    warnings = [one for one in dict.fromkeys([*summary.warnings, *causes]) if one]
    by_count, setbacks = summary.by_count, Setbacks(test)
    content = [
        *(counted_answer(summary, summary.warnings) if by_count else _answer(summary, rates, equivalent, warnings)),
        *setbacks.blocks(),
        heading(_("Component")),
        facts(parts.component(specification)),
        *parts.lots([test.lot]),
        heading(_("Test")),
        facts(_conditions(summary)),
        *parts.self_approved([test]),
        *equipment_blocks([test]),
        *parts.factors([test.factor] if test.factor else []),
        heading(_("Failure criteria")),
        *parts.criteria(specification),
        *applied_limits(test),
        heading(_("Failures")),
        *_failures(test),
        heading(_("Removed specimens"), 2),
        *parts.removed([(test, math.inf)]),
        *control_blocks(test),
        *corrections.blocks(),
        heading(_("Changes of the parameters")),
    ]
    if test.has_readings:
        grading = records.load_grading(test)
        content += [*parameter_changes(grading, specification), heading(_("Readings")), *_readings(test, grading)]
    else:
        content.append(
            text(
                _("This test was entered as failure counts, so it has no parameter data.")
                if test.entry
                else _("No results after the start yet.")
            )
        )
    figures = corrections.figures() | {
        "criteria": RatesSerializer([row.as_data() for row in rates], many=True).data,
        "equivalent_criteria": RatesSerializer([row.as_data() for row in equivalent], many=True).data,
    }
    if listed := controls.serials_of(test):
        figures["controls"] = listed
    obstacles = [] if test.approved else [Message("The test is not approved yet.")]
    return Document(
        title=_("Test report"),
        subject=f"{specification.component_type}, {_('lot %(number)s') % {'number': test.lot}}, {test}",
        blocks=content + (counted_method() if by_count else parts.method(specification)),
        figures=results_data(test) | figures | setbacks.kept(),
        rested_on={str(pk): fingerprint for pk, fingerprint in test.stretches.values_list("pk", "fingerprint")},
        tests=[(test, math.inf)],
        obstacles=[Message("A voided test has no report.")] if test.voided else obstacles,
        fields={"test": test, "criterion": test.criterion, "options": setbacks.kept()},
    )


def _answer(summary: Summary, rates: list[Rates], equivalent: list[Rates], warnings: list[str]) -> list[Block]:
    test, verdict, unit = summary.test, summary.verdict, summary.unit
    row = next(one for one in rates if one.criterion == test.criterion)
    values = {
        "failures": row.failures,
        "specimens": wording.amount(test.specimens),
        "criterion": row.label,
        "hours": wording.hours(test.hours, unit),
        "conditions": test.conditions,
        "bound": row.upper_60,
        "level": wording.level(test.level_per_hour, unit),
    }
    sentences = [
        _(
            "%(failures)s of %(specimens)s specimens failed in %(hours)s at %(conditions)s, by the criterion "
            "“%(criterion)s”."
        )
    ]
    if row.exposure_hours:
        sentences.append(_("With 60%% confidence, the failure rate there is at most %(bound)s."))
    elif summary.headline.exposure_hours:
        sentences.append(_("Its hours do not count, so no failure rate can be stated."))
    if verdict:
        outcomes = {
            Result.ACCEPTED: _("The test meets the level %(level)s."),
            Result.REJECTED: _("The test does not meet the level %(level)s."),
            Result.INSUFFICIENT: _("The test alone is too small to show the level %(level)s."),
        }
        if not row.exposure_hours:
            outcomes[Result.INSUFFICIENT] = _("The test does not show the level %(level)s.")
        sentences.insert(0, outcomes[verdict.result])
    found = [text(" ".join(sentences) % values, "answer"), *(text(warning, "warning") for warning in warnings)]
    found += [heading(_("Failure rates at %(conditions)s") % values), *parts.rates(rates, test)]
    if equivalent:
        title = _("Carried to %(conditions)s by the factor %(factor)s")
        found.append(heading(title % {"conditions": test.specification.conditions, "factor": test.factor}, 2))
        found += parts.rates(equivalent, test)
    found.append(parts.caution())
    if verdict:
        rule = _(
            "V2: rejected once the failures exceed those allowed; otherwise accepted if the exposure needed is "
            "reached, and insufficient if it is not."
        )
        lines = [
            (_("Criterion"), row.label),
            *verdict_facts(verdict, unit),
            (_("Verdict"), verdict_label(verdict.result)),
        ]
        found += [heading(_("Compliance")), facts(lines), text(rule, "small")]
    return found


def _conditions(summary: Summary) -> list[tuple[str, object]]:
    test, unit = summary.test, summary.unit
    unstated = "" if test.oven_id else wording.MISSING
    approvals = test.stretches.exclude(approved_by=None).select_related("approved_by")
    signed = (f"{s.approved_by}, {wording.day(timezone.localdate(s.approved_at))}" for s in approvals)
    return [
        (_("Test"), cell(f"{test} ({test.reference})" if test.reference else test, url=test.get_absolute_url())),
        (_("Purpose"), test.get_purpose_display()),
        (_("State"), test.state_label),
        (_("Conditions"), test.conditions),
        (_("Nominal conditions"), describe.nominal_conditions(test.specification)),
        (_("Specimens"), test.specimens),
        (_("Duration"), wording.hours(test.hours, unit)),
        (_("Equivalent duration"), summary.equivalent_hours and wording.hours(summary.equivalent_hours, unit)),
        (_("Readout times"), test.entry and describe.times_text(list(records.readout_dates(test)), unit)),
        (_("Readout window"), describe.window_text(test.specification)),
        (_("Started on"), test.started_on),
        (_("Ended on"), test.finished_on),
        (_("Equipment"), test.equipment or unstated),
        (_("Calibrated on"), test.calibrated_on or unstated),
        (_("Approved by"), "; ".join(dict.fromkeys(signed))),
        (_("Notes"), test.notes),
    ]


def _failures(test: EnduranceTest) -> list[Block]:
    found = parts.modes([(test, -1, math.inf)])
    unit, names = test.specification.unit, test.specification.criterion_names
    version = test.count_versions.last() if test.entry == Entry.COUNTS else None
    if version:
        header = (time_label(unit), *map(describe.criterion_label, names))
        counts = [[blocks.amount(row["hours"]), *row["failures"]] for row in version.readouts]
        found += [heading(_("Cumulative failures by readout"), 2), table(header, counts, "n" * len(header))]
        return found + ([text(version.note)] if version.note else [])
    notes = dict(test.specimen_notes.values_list("serial", "note"))
    mildest = {failure.serial: failure for failure in test.failures.all()}
    index = {serial: at for at, serial in enumerate(test.sample.serials)} if mildest else {}
    rows = [
        (
            cell(one.serial, url=reverse("specimen", args=[test.pk, index[one.serial]])),
            describe.criterion_label(one.criterion),
            blocks.amount(one.good_hours),
            blocks.amount(one.found_hours),
            "; ".join(filter(None, (one.get_mode_display() if one.mode else one.parameters, notes.get(one.serial)))),
        )
        for one in sorted(mildest.values(), key=lambda one: -names.index(one.criterion))
    ]
    symbol = wording.unit_symbol(unit)
    header = (
        _("Specimen"),
        _("Widest criterion failed"),
        f"{_('Last good')} [{symbol}]",
        f"{_('Found')} [{symbol}]",
        _("Mode and note"),
    )
    return found + (parts.capped(header, rows, "ssnnt", MOST_PRINTED_FAILURES) if rows else [])


def _readings(test: EnduranceTest, grading: Grading) -> list[Block]:
    readings, unit = grading.readings, test.specification.unit
    count = sum(int(series.given.sum()) for series in readings.series.values())
    if count > MOST_PRINTED_READINGS or len(readings.serials) > MOST_PRINTED_READINGS:
        note = _("The %(count)s readings are in the XLSX. A report prints up to %(most)s.")
        return [text(note % {"count": wording.amount(count), "most": MOST_PRINTED_READINGS})]
    found = [text(_("A reading marked * is beyond a limit, or its specimen has had a total failure."), "small")]
    shown = [f"{one} ({_('control')})" if one in readings.controls else one for one in readings.serials]
    for name, series in readings.series.items():
        label = f"{name} [{'Δ%' if readings.as_change else test.specification.units[name]}]".removesuffix(" []")
        marks = np.where((grading.bands[name] == PASSED) | ~readings.stressed, "", "* ")
        for first in range(0, len(readings.hours), READOUTS_A_TABLE):
            rows = range(first, min(first + READOUTS_A_TABLE, len(readings.hours)))
            lines = [
                [
                    cell(serial, url=reverse("specimen", args=[test.pk, at])),
                    *(marks[row, at] + describe.cell_text(series.cell(row, at)) for row in rows),
                ]
                for at, serial in enumerate(shown)
            ]
            header = (label, *(wording.hours(readings.hours[row], unit) for row in rows))
            # The workbook has the readings as numbers, on a sheet of their own.
            found.append(table(header, lines, "s" + "n" * len(rows)) | {"in_workbook": False})
    return found
