"""T3 and T4: a programme's failures, attempts and left-out failures under every revision. Only the list of single
specimens is ever cut short."""

from collections.abc import Iterator
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from common import wording
from common.blocks import Block, cell, facts, heading, table, text
from lots.models import EnduranceTest, Failure, Specification
from qualification.models import Attempt, Discount, Exclusion
from qualification.programmes import LeftOut, Programme, Row
from relstats.programmes import LEFT_OUT, Part
from reports.content import parts


def revision_label(specification: Specification) -> str:
    name = specification.procedure or _("Endurance test")
    return _("%(type)s, revision %(number)s") % {"type": name, "number": specification.revision}


def linked(test: EnduranceTest) -> Block:
    return cell(test, url=test.get_absolute_url())


def left_out(programme: Programme) -> list[tuple[Specification, LeftOut]]:
    found = [(row.specification, one) for row in programme.every_revision for one in row.left_out]
    return found + [(one.test.specification, one) for one in programme.uncounted]


def setbacks(programme: Programme) -> list[list[Any]]:
    """Everything that this module tells, as ids and counts. An issued report keeps it, to notice what came later."""
    found: list[list[Any]] = [["left out", one.test.pk, one.failures, str(one.why)] for _, one in left_out(programme)]
    for row in programme.every_revision:
        trials = (trial for one in row.rounds for trial in one.judgement.trials)
        found += [["failed", one.test, one.failures, row.specification.pk] for one in trials if one.failures]
        found += [["attempt", one.pk, bool(one.retracted)] for one in row.attempts]
        found += [["discount", one.record.pk, one.failures, bool(one.record.retracted)] for one in row.discounts]
    return sorted(found)


def warning(programme: Programme) -> list[Block]:
    """For the first page: what the matrix does not show."""
    rows = programme.every_revision
    discounted = sum(one.failures for row in rows for one in row.discounts)
    others = _("Other failures left out") if discounted else _("Failures that were left out")
    counts = {
        _("Failures in earlier attempts"): sum(one.judgement.failures for row in rows for one in row.rounds[:-1]),
        _("Failures under earlier revisions"): sum(row.judgement.failures for row in programme.earlier),
        _("Failures discounted as handling damage"): discounted,
        others: sum(one.failures for _under, one in left_out(programme)),
    }
    told = [f"{label}: {wording.amount(count)}." for label, count in counts.items() if count]
    after = _("These are not in the table above; the report lists them below.")
    return [text(" ".join([*told, after]), "warning")] if told else []


def setback_blocks(programme: Programme) -> list[Block]:
    rows = programme.every_revision
    if not setbacks(programme):
        none = _("These procedures have no failure under any revision: none counted, none left out, no failed attempt.")
        return [heading(_("Failures")), text(none)]
    attempts = [block for row in rows for block in attempt_blocks(row)]
    left = [block for row in rows for block in _discounts(row)] + _left_out(programme)
    return [
        heading(_("Failures")),
        *_failures(programme),
        heading(_("Failed attempts")),
        *(attempts or [text(_("No new attempt was opened, under any revision."))]),
        heading(_("Failures that were left out")),
        *(left or [text(_("No failure was left out, under any revision."))]),
    ]


def _failures(programme: Programme) -> list[Block]:
    lines = [line for row in programme.every_revision for line in _failure_lines(row)]
    header = (
        _("Procedure"),
        _("Test"),
        _("Specimen"),
        pgettext("so many specimens", "Failed"),
        _("Found"),
        _("Mode and note"),
    )
    return parts.capped(header, lines, "ttsnnt") if lines else [text(_("No failure counts against a procedure."))]


def _failure_lines(row: Row) -> Iterator[list[object]]:
    specification = row.specification
    for one in row.rounds:
        for trial in one.judgement.trials:
            if not trial.failures or one.judgement.parts[trial.test] in LEFT_OUT:
                continue
            test, found = row.tests[trial.test], row.found[trial.test]
            attempt = [_("attempt %(number)s") % {"number": one.number}] * (len(row.rounds) > 1)
            name = ", ".join([revision_label(specification), *attempt])
            start = [name, cell(f"{test} ({test.lot})", url=test.get_absolute_url())]
            state = "" if test.approved else _("not approved")
            how = {own.serial: own for own in Failure.objects.filter(test=test, criterion=specification.criterion)}
            notes = dict(test.specimen_notes.values_list("serial", "note"))
            for serial, hours, count, _on in found:
                cause = (own.get_mode_display() if own.mode else own.parameters) if (own := how.get(serial)) else ""
                remark = "; ".join(filter(None, (cause, notes.get(serial), state)))
                yield [*start, serial, count, cell(wording.hours(hours, specification.unit)), remark]
            if (rest := trial.failures - sum(own.failures for own in found)) > 0:
                yield [*start, "", rest, "", _("as approved before the test was reopened")]


def _signed(record: Attempt | Discount) -> list[tuple[str, object]]:
    def signature(one: Any) -> str:
        return f"{one.signed_by}, {wording.day(timezone.localdate(one.recorded_at))}"

    taken_back = record.retracted and f"{signature(record.retracted)}: {record.retracted.reason}"
    return [(_("Signed by"), signature(record)), (_("Retracted by"), taken_back)]


def attempt_blocks(row: Row) -> list[Block]:
    return [block for one in row.attempts for block in _attempt(row, one)]


def _attempt(row: Row, record: Attempt) -> list[Block]:
    closed = next((one for one in row.rounds if one.closed_by == record), None)
    title = _("attempt %(number)s") % {"number": closed.number} if closed else _("a retracted record")
    lines: list[tuple[str, object]] = []
    if closed:
        lots = closed.judgement.lots
        lines = [
            (_("Tests"), ", ".join(f"T-{trial.test} ({lot.lot})" for lot in lots for trial in lot.trials)),
            (_("Failures"), closed.judgement.failures),
        ]
    lines += [
        (_("Cause"), record.cause),
        (_("Corrective action"), record.corrective_action),
        (_("Taken on"), record.on),
    ]
    return [heading(f"{revision_label(row.specification)}: {title}", 2), facts(lines + _signed(record))]


def _discounts(row: Row) -> Iterator[Block]:
    for one in row.discounts:
        record = one.record
        yield heading(f"{revision_label(row.specification)}: {_('discounted as handling damage')}", 2)
        lines = [
            (_("Test"), cell(f"{one.test} ({one.test.lot})", url=one.test.get_absolute_url())),
            (_("Specimen"), record.serial),
            (_("Found"), wording.hours(record.found_hours, row.specification.unit)),
            (_("Failures discounted"), one.failures),
            (_("Failure analysis"), record.analysis),
            (_("Reason"), record.reason),
        ]
        yield facts(lines + _signed(record))


def _left_out(programme: Programme) -> list[Block]:
    if not (found := left_out(programme)):
        return []
    exclusions = Exclusion.objects.filter(lot__component_type=programme.component_type)
    analyses = dict(exclusions.values_list("lot", "analysis"))
    rows = [
        (
            revision_label(under),
            one.test.lot.number,
            linked(one.test),
            one.failures,
            one.label,
            analyses.get(one.test.lot_id) if one.why == Part.EXCLUDED else one.reason,
        )
        for under, one in found
    ]
    header = (_("Procedure"), _("Lot"), _("Test"), _("Failures"), _("Why"), _("Reason"))
    discounts = any(row.discounts for row in programme.every_revision)
    return [*[heading(_("Other failures left out"), 2)] * discounts, table(header, rows, "tssntt")]
