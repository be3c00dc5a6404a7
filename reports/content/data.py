"""The reliability data report, MSZ 11010-style: a type over a period, pooled."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from analysis.studies.forecast_scope import ForecastScope
from common import blocks, wording
from common.blocks import Block, cell, chart, facts, heading, table, text
from common.errors import Refused
from lots import describe, records
from lots.models import Lot, Specification, Stretch
from lots.samples import combined_samples
from qualification import charts
from qualification.api.overview import pool_data
from qualification.families import RateAtUse, UseConditions, rate_at_use
from qualification.families.data import rate_data
from qualification.losses import pool_remarks, voided_tests
from qualification.pools import Pool
from relstats.evidence import Use
from relstats.levels import add_months
from relstats.messages import Message
from relstats.qualification import Status, use_of
from reports.content import parts
from reports.content.annexes import annexes
from reports.content.changes import parameter_changes
from reports.content.corrections import Corrections
from reports.content.document import Document
from reports.content.equipment import equipment_blocks
from reports.content.use import further_tests, period_obstacles, use_section


def data_report(
    specification: Specification,
    since: date | None,
    until: date | None,
    criterion: str,
    annex_names: Sequence[str] = (),
    tolerance_percent: float | None = None,
    use: UseConditions | None = None,
    forecast_inputs: Mapping[str, Any] | None = None,
) -> Document:
    today = timezone.localdate()
    if until and until > today:
        raise Refused(_("This date is in the future."), field="until")
    pool = Pool(specification, since, until or today, criterion)
    at_use = rate_at_use(specification, replace(use, criterion=pool.criterion), since, until) if use else None
    since = since or min((piece.evidence.started_on for piece in pool.pieces), default=until or today)
    until = until or today
    period = f"{wording.day(since)} – {wording.day(until)}"
    tests = [(test, through) for test, _after, through in pool.spans]
    annexed, figures, scopes = annexes(pool, annex_names, tolerance_percent, forecast_inputs)
    forecast = next((scope for scope in scopes if isinstance(scope, ForecastScope)), None)
    content = [*_answer(pool, period, add_months(since, 6) > until + date.resolution)]
    if (forecast or (at_use and at_use.pooled)) and not pool.pooled:
        note = _("No verified or agreed factor carries these tests to nominal conditions, so no rate is stated there.")
        content = [text(note, "warning")]
    content += use_section(at_use, {test.pk for test, _through in tests}) if at_use else []
    content += [heading(_("Component")), facts([*parts.component(specification), *_conditions(specification, period)])]
    content += [heading(_("Failure criteria")), *parts.criteria(specification)]
    if pool.pooled:
        content += _lots(pool) + _tests(pool)
        content += [
            heading(_("Failures")),
            *parts.modes(pool.spans),
            heading(_("Removed specimens"), 2),
            *parts.removed(tests),
        ]
    corrections = Corrections.of_revision(specification, (piece.lot for piece in pool.pieces))
    content += _left_out(pool) + corrections.blocks() + _changes(pool) + parts.method(specification)
    obstacles = _obstacles(pool, at_use, forecast)
    rested_on = {str(piece.evidence.key): piece.fingerprint for piece in pool.pooled}
    rested_on |= at_use.rested_on if at_use else {}
    beside = [member.test for scope in scopes for member in scope.members if member.through == math.inf]
    rested_on |= {
        str(pk): mark for pk, mark in Stretch.objects.filter(test__in=beside).values_list("pk", "fingerprint")
    }
    if unapproved := [str(test) for test in beside if not test.approved]:
        obstacles.append(
            Message("An annex rests on tests that are not approved yet: %(tests)s.", tests=", ".join(unapproved))
        )
    fields: dict[str, Any] = {"since": since, "until": until, "criterion": pool.criterion}
    tests += further_tests(at_use, tests) if at_use else []
    if forecast:
        rested_on = {str(piece.evidence.key): piece.fingerprint for piece in forecast.pieces} | rested_on
        fields["options"] = {"forecast_tests": [test.pk for test in forecast.tests]}
        known = {test.pk for test, _through in tests}
        tests += [(member.test, member.through) for member in forecast.members if member.test.pk not in known]
    more = {"annexes": figures, "at_use": at_use and rate_data(at_use)}
    return Document(
        title=_("Reliability data report"),
        subject=", ".join(filter(None, (str(specification.component_type), specification.procedure, period))),
        blocks=content + annexed,
        figures=pool_data(pool) | corrections.figures() | {name: value for name, value in more.items() if value},
        rested_on=rested_on,
        tests=tests,
        obstacles=obstacles,
        fields=fields,
    )


def _obstacles(pool: Pool, at_use: RateAtUse | None, forecast: ForecastScope | None) -> list[Message]:
    has_tests, waiting = bool(pool.pooled), _waiting(pool)
    has_figures = has_tests and bool(pool.headline.exposure_hours or any(row.failures for row in pool.rates()))
    if at_use:
        # Hours that no factor carries to nominal conditions may still count at use conditions.
        has_tests |= bool(at_use.pooled)
        has_figures |= bool(at_use.rate.exposure_hours or at_use.rate.failures)
        waiting = list(dict.fromkeys(waiting + at_use.waiting))
    if forecast:
        # A forecast needs no factor, so it is a figure even where there is no rate.
        has_tests = has_figures = True
        named = {name.partition(" ")[0].rstrip(",") for name in waiting}
        waiting += [str(test) for test in forecast.waiting if str(test) not in named]
    return period_obstacles(has_tests, has_figures, waiting)


def _waiting(pool: Pool) -> list[str]:
    """A reopened test is pooled as it was approved, but its readings are already those of the correction."""
    terms = pool.specification.terms
    reopened = {
        piece.evidence.key
        for piece in pool.pieces
        if piece.draft and use_of(terms, piece.draft.evidence, Status(), date.max) is Use.UNAPPROVED
    }
    found = [row.name for row in pool.rows(pooled=True) if row.evidence.reopened]
    return found + [r.name for r in pool.rows(pooled=False) if r.use == Use.UNAPPROVED or r.evidence.key in reopened]


def _failures(pool: Pool) -> str:
    return f"{_('Failures')} ({pool.headline.label})"


def _answer(pool: Pool, period: str, is_short: bool) -> list[Block]:
    if not pool.pooled:
        return [text(_("No approved test ended in this period."), "answer")]
    row, unit = pool.headline, pool.specification.unit
    values = {
        "criterion": row.label,
        "conditions": pool.specification.conditions,
        "bound": row.upper_60,
        "failures": row.failures,
        "exposure": f"{wording.amount(row.exposure_hours)} {wording.exposure_unit(unit)}",
        "lots": len(pool.lots),
        "period": period,
    }
    answer = _(
        "With 60%% confidence, the failure rate at %(conditions)s is at most %(bound)s, by the criterion "
        "“%(criterion)s”. This pools the tests that ended in the period %(period)s. Lots: %(lots)s; failures: "
        "%(failures)s; exposure: %(exposure)s."
    )
    if not row.exposure_hours:
        answer = _(
            "The tests that ended in the period %(period)s added no hours, so no failure rate can be stated. Failures "
            "by the criterion “%(criterion)s”: %(failures)s."
        )
    warnings = [pool.warning, _("The period is shorter than the advised six months.") if is_short else ""]
    if pool.exclusions:
        lots = ", ".join(str(one.lot) for one in pool.exclusions)
        warnings.append(_("Excluded lots, which no figure contains: %(lots)s.") % {"lots": lots})
    if lost := [f"T-{piece.test}" for piece in pool.pooled if not pool.credit(piece)]:
        sentence = _("These tests add their failures but no hours: %(tests)s. The section on the tests says why.")
        warnings.append(sentence % {"tests": ", ".join(dict.fromkeys(lost))})
    found = [text(answer % values, "answer"), *(text(warning, "warning") for warning in warnings if warning)]
    for title, rates in pool.by_purpose():
        found += [heading(title, 2), *parts.rates(rates)]
    return [*found, parts.caution()]


def _conditions(specification: Specification, period: str) -> list[tuple[str, object]]:
    wanted = specification.determination_exposure_hours
    return [
        (_("Period"), period),
        (_("Nominal conditions"), describe.nominal_conditions(specification)),
        (_("Test duration"), wording.hours(specification.duration_hours, specification.unit)),
        (_("Exposure to collect for determination"), wanted and wording.exposure(wanted, specification.unit)),
    ]


def _lots(pool: Pool) -> list[Block]:
    unit, row = pool.specification.unit, pool.headline
    stored = Lot.objects.in_bulk([lot.pk for lot in pool.lots])
    found = [heading(_("Lots")), *parts.lots(stored[lot.pk] for lot in pool.lots)]
    found.append(heading(f"{_('The lots side by side')}: {row.label}", 2))
    if row.exposure_hours:
        svg = charts.lots_chart(pool.lots, row.failures / row.exposure_hours, unit)
        found.append(chart(svg, _("The observed rate of each lot, up to the last 40, with its 90% interval.")))
    exposure = wording.exposure_unit(unit).capitalize()
    header = (_("Lot"), _failures(pool), exposure, _("Observed rate"), _("90% interval, from"), _("90% interval, to"))
    rows = [
        (
            lot.number,
            lot.failures,
            blocks.amount(lot.exposure_hours),
            *(blocks.rate(x, unit) for x in (lot.observed, lot.lower, lot.upper)),
        )
        for lot in pool.lots
    ]
    halves = [
        (
            half.name,
            half.rates.failures,
            half.rates.exposure,
            half.rates.observed,
            half.rates.upper_60,
            half.rates.upper_90,
        )
        for half in pool.half_years()
    ]
    by_half = (
        _("Half-year"),
        _failures(pool),
        exposure,
        _("Observed rate"),
        _("Upper bound, 60%"),
        _("Upper bound, 90%"),
    )
    return [
        *found,
        *parts.capped(header, rows, "snnnnn"),
        heading(f"{_('By half-year')}: {row.label}", 2),
        table(by_half, halves, "snnnnn"),
    ]


def _tests(pool: Pool) -> list[Block]:
    unit, tests = pool.specification.unit, {test.pk: test for test, _after, _through in pool.spans}
    header = (
        _("Test"),
        _("Lot"),
        _("Ended on"),
        _("Specimens"),
        _("Duration"),
        _failures(pool),
        _("Exposure"),
        _("Factor"),
        _("Equivalent exposure"),
    )
    rows = [
        (
            cell(row.name, url=row.url),
            row.evidence.lot,
            row.evidence.finished_on,
            row.specimens,
            blocks.amount(row.through_hours or row.evidence.test_hours),
            cell(row.evidence.failures, url=parts.readings_url(tests[row.test], pool.criterion)),
            blocks.amount(row.evidence.exposure_hours),
            blocks.amount(row.evidence.factor),
            blocks.amount(row.credited_hours),
        )
        for row in pool.rows(pooled=True)
    ]
    note = _(
        "Failures are by the criterion “%(criterion)s”, and times are in %(unit)s. The equivalent exposure is the "
        "exposure times the factor; it is 0 for a test shorter than specified (Q1)."
    )
    set_up = [
        (
            test,
            test.get_purpose_display(),
            test.conditions,
            describe.times_text(list(records.readout_dates(test)), unit),
            test.equipment,
            test.calibrated_on,
        )
        for test in tests.values()
    ]
    set_up_header = (_("Test"), _("Purpose"), _("Conditions"), _("Readout times"), _("Equipment"), _("Calibrated on"))
    return [
        heading(_("Tests")),
        *parts.capped(header, rows, "sssnnnnnn"),
        text(note % {"criterion": pool.headline.label, "unit": wording.exposure_unit(unit)}, "small"),
        *_remarks(pool),
        *parts.capped(set_up_header, set_up, "ssttts"),
        *parts.self_approved(tests.values()),
        *equipment_blocks(list(tests.values())),
        *parts.factors(dict.fromkeys(test.factor for test in tests.values() if test.factor)),
    ]


def _remarks(pool: Pool) -> list[Block]:
    rows = [(cell(one.row.name, url=one.row.url), one.row.evidence.failures, one.text) for one in pool_remarks(pool)]
    return parts.capped((_("Test"), _failures(pool), _("Remark")), rows, "snt") if rows else []


def _left_out(pool: Pool) -> list[Block]:
    found = [heading(_("Excluded lots"))]
    rows = [(cell(one.lot, url=one.get_absolute_url()), one.on, one.analysis, one.signed_by) for one in pool.exclusions]
    header = (_("Lot"), _("Excluded on"), _("Failure analysis"), _("Signed by"))
    found.append(table(header, rows, "ssts") if rows else text(_("No lot is excluded.")))
    reasons = {test.pk: f": {test.void_reason}" for test in voided_tests(pool)}
    others = [
        (cell(r.name, url=r.url), r.evidence.lot, r.specimens, r.evidence.failures, r.why + reasons.get(r.test, ""))
        for r in pool.rows(pooled=False)
    ]
    if others:
        found.append(heading(_("Tests that are not in the pool"), 2))
        found += parts.capped((_("Test"), _("Lot"), _("Specimens"), _failures(pool), _("Reason")), others, "ssnnt")
    return found


def _changes(pool: Pool) -> list[Block]:
    found, title = [], _("Changes of the parameters")
    if counted := [str(test) for test, _after, _through in pool.spans if not test.has_readings]:
        note = _("Entered as failure counts, and so without parameter data: %(tests)s.")
        found += [heading(title), text(note % {"tests": ", ".join(counted)})]
    if copies := sorted({piece.test for piece in pool.pooled if piece.twin}):
        note = _("Left out of the parameter data, since an earlier test has the same readings: %(tests)s.")
        found += [heading(title)] * (not counted) + [text(note % {"tests": ", ".join(f"T-{pk}" for pk in copies)})]
    for sample in combined_samples((test, through) for test, _after, through in pool.spans if test.pk not in copies):
        note = _("Taken together by their planned readout times: %(tests)s.") % {
            "tests": ", ".join(map(str, sample.tests))
        }
        found += [heading(f"{title}: {sample.conditions}"), text(note, "lead")]
        found += parameter_changes(sample.grading, pool.specification)
    return found
