"""The programme report (T4): a type's procedures that are judged by count."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from common import wording
from common.blocks import Block, cell, facts, heading, table, text
from common.errors import Refused
from lots import describe
from lots.models import ComponentType, EnduranceTest, Stretch
from qualification.programmes import PARTS, Programme, Row, programme_of
from relstats.messages import Message
from relstats.programmes import Part, Verdict
from reports.content import parts
from reports.content.corrections import Corrections
from reports.content.document import Document
from reports.content.equipment import equipment_blocks
from reports.content.programme_setbacks import left_out, linked, revision_label, setback_blocks, setbacks, warning
from reports.content.programme_statistics import Statistics, approved_through


def programme_report(component_type: ComponentType) -> Document:
    programme = programme_of(component_type)
    if not programme.rows:
        raise Refused(_("This type has no procedure that is judged by count, so it has no programme report."))
    rows, statistics = programme.every_revision, [Statistics(row) for row in programme.rows]
    tests = [test for row in rows for test in row.tests.values()]
    approved = [
        (test, through)
        for row in programme.rows
        for test in row.tests.values()
        if not test.voided and (through := approved_through(row, test))
    ]
    lots = sorted({test.lot for test in tests}, key=lambda lot: (lot.made_on, lot.pk))
    revisions = [row.specification for row in rows]
    moved_here = Q(test__specification__in=revisions) & ~Q(changes=[])
    corrections = Corrections(Q(public=True) & (Q(specification__in=revisions) | moved_here), (lot.pk for lot in lots))
    content = [
        *_first_page(programme),
        heading(_("Component")),
        facts(parts.component(revisions[0])[:4]),
        *(parts.lots(lots) if lots else []),
        *setback_blocks(programme),
        *_earlier(programme),
        *corrections.blocks(),
        *(block for one in statistics for block in _procedure(one)),
        *_equipment([test for test, _through in approved]),
        *_method(),
    ]
    return Document(
        title=_("Programme report"),
        subject=str(component_type),
        blocks=content,
        figures=_figures(programme, statistics) | corrections.figures(),
        rested_on={
            str(one.evidence.key): one.fingerprint for one in programme.pieces if one.signature == one.fingerprint
        },
        tests=approved,
        obstacles=_obstacles(programme),
        fields={"specification": revisions[0], "options": {"programme": told(programme)}},
    )


def told(programme: Programme) -> dict[str, Any]:
    """What an issued report keeps of its programme: the revisions that had passed, and every setback."""
    passed = [row.specification.pk for row in programme.every_revision if row.verdict is Verdict.PASSED]
    return {"passed": passed, "setbacks": setbacks(programme)}


def _obstacles(programme: Programme) -> list[Message]:
    found = [] if programme.is_begun else [Message("No test of this programme has been started.")]
    reopened = {piece.test for piece in programme.pieces if piece.evidence.reopened and not piece.evidence.voided}
    if waiting := sorted(reopened.union(*(row.judgement.awaiting for row in programme.rows))):
        names = ", ".join(f"T-{pk}" for pk in waiting)
        found.append(Message("These tests have ended and are not approved yet: %(tests)s.", tests=names))
    return found


def _first_page(programme: Programme) -> list[Block]:
    answers = {
        Verdict.PASSED: _("The programme has passed."),
        Verdict.FAILED: _("The programme has failed."),
        Verdict.INCOMPLETE: _("The programme is incomplete."),
    }
    passed = sum(row.verdict is Verdict.PASSED for row in programme.rows)
    count = _("Procedures passed: %(passed)s of %(count)s.") % {"passed": passed, "count": len(programme.rows)}
    names = [
        revision_label(row.specification) if row.specification.revision > 1 else row.name for row in programme.rows
    ]
    note = _(
        "Required: lots × specimens of each; no failure is allowed unless ≤ says so. Lots and Tested count only "
        "approved specimens that reached the duration or failed. Failed counts those of the present attempt, approved "
        "or not."
    )
    claim = _(
        "The procedures, plans and limits are the issuer’s own. This report claims no conformity with AEC-Q100, "
        "AEC-Q101, AEC-Q200 or any other standard, and states no failure rate."
    )
    return [
        text(f"{answers[programme.verdict]} {count}", "answer"),
        _matrix(programme.rows, names),
        text(note, "small"),
        *warning(programme),
        *(text(f"{row.name}: {' '.join(row.lacking)}") for row in programme.rows if row.lacking),
        text(claim, "small"),
    ]


def _matrix(rows: Sequence[Row], names: Sequence[str]) -> Block:
    lines = []
    for row, name in zip(rows, names, strict=True):
        one, judgement = row.specification, row.judgement
        lots, size, allowed = judgement.plan
        lines.append(
            [
                cell(name, url=one.get_absolute_url()),
                one.conditions,
                wording.hours(one.duration_hours, one.unit),
                f"{lots}\u00a0×\u00a0{wording.amount(size)}",
                sum(lot.specimens > 0 for lot in judgement.lots),
                judgement.specimens,
                cell(f"{judgement.failures} (≤ {allowed})", judgement.failures) if allowed else judgement.failures,
                cell(_verdict(row), url=row.url),
            ]
        )
    header = (
        _("Procedure"),
        _("Conditions"),
        _("Duration"),
        _("Required"),
        _("Lots"),
        pgettext("so many specimens", "Tested"),
        pgettext("so many specimens", "Failed"),
    )
    return table((*header, _("Verdict")), lines, "ttssnnnt")


def _verdict(row: Row) -> str:
    attempt = _("attempt %(number)s") % {"number": len(row.rounds)}
    return f"{row.label} ({attempt})" if len(row.rounds) > 1 else str(row.label)


def _earlier(programme: Programme) -> list[Block]:
    if not (rows := [row for row in programme.earlier if row.tests]):
        return []
    names = [revision_label(row.specification) for row in rows]
    return [
        heading(_("Earlier revisions")),
        _matrix(rows, names),
        text(_("Their tests add nothing to the programme."), "small"),
    ]


def _procedure(statistics: Statistics) -> list[Block]:
    row, one = statistics.row, statistics.row.specification
    criterion = one.ladder[one.criterion_names.index(one.criterion)]
    lines = [
        (_("Nominal conditions"), describe.nominal_conditions(one)),
        (_("Test duration"), wording.hours(one.duration_hours, one.unit)),
        (_("Readout window"), describe.window_text(one)),
        (_("Judged by count"), describe.count_text(one)),
        (_("A specimen passes while"), describe.criterion_text(criterion, one)),
        (_("Approved by"), _approvals(row)),
        (_("Verdict"), _verdict(row)),
    ]
    found = [heading(revision_label(one)), facts(lines) | {"leads": True}]
    if not row.tests:
        return [*found, text(_("No test has been started."))]
    counted = [test for test, _through in statistics.tests]
    removed = {piece.test for piece in row.pieces if piece.removed}
    left = [pair for pair in statistics.tests if pair[0].pk in removed]
    found += [*_tests(row), *parts.self_approved(counted), *(parts.removed(left) if left else [])]
    return found + statistics.blocks()


def _approvals(row: Row) -> str:
    stretches = Stretch.objects.filter(test__in=list(row.tests), test__voided=False).exclude(approved_by=None)
    signed = defaultdict(set)
    for one in stretches.select_related("approved_by"):
        signed[f"{one.approved_by}, {wording.day(timezone.localdate(one.approved_at))}"].add(one.test_id)
    return "; ".join(f"{who} ({', '.join(f'T-{pk}' for pk in sorted(own))})" for who, own in signed.items())


def _tests(row: Row) -> list[Block]:
    lines, remarks = [], defaultdict(list)
    for one in row.rounds:
        for trial in one.judgement.trials:
            test, part = row.tests[trial.test], one.judgement.parts[trial.test]
            said = [
                _("attempt %(number)s") % {"number": one.number} if one.closed_by else "",
                "" if part is Part.COUNTS else str(PARTS[part]),
                test.conditions if part is Part.OFF_CONDITIONS else "",
                test.void_reason if test.voided else "",
                str(test.state_label) if part is Part.COUNTS and not test.approved else "",
                f"{_('Failures discounted')}: {trial.discounted}" if trial.discounted else "",
            ]
            remarks["; ".join(filter(None, said))].append(str(test))
            run = wording.hours(test.hours, row.specification.unit)
            lines.append(
                [linked(test), trial.lot, test.started_on, test.finished_on, run, trial.specimens, trial.failures]
            )
    header = (_("Test"), _("Lot"), _("Started on"), _("Ended on"), _("Duration"), _("Specimens"))
    found = parts.capped((*header, pgettext("so many specimens", "Failed")), lines, "ssssnnn")
    notes = [f"{', '.join(tests)}: {remark}" for remark, tests in remarks.items() if remark]
    return found + ([text("\n".join(notes), "small")] if notes else [])


def _equipment(tests: Sequence[EnduranceTest]) -> list[Block]:
    found = equipment_blocks(tests)
    return [found[0] | {"level": 1}, *found[1:]] if found else []


def _method() -> list[Block]:
    verdicts = _(
        "A procedure has failed once the failures entered exceed those allowed. It has passed when enough lots each "
        "have enough specimens that reached the duration or failed, in approved tests at its conditions, and no ended "
        "test awaits approval. Otherwise it is incomplete. After a failure, a signed record of cause and corrective "
        "action opens a new attempt (T2, T3)."
    )
    figures = _(
        "The parameter tables hold the approved readings of the present attempt, without control specimens. Δ is the "
        "change from a specimen’s own initial reading, and s the sample standard deviation of n readings. "
        "Cpk = min(high limit − mean, mean − low limit)/3s, over the sides that have a limit. It presumes a normal "
        "distribution, is uncertain in a small sample, and does not enter the verdict."
    )
    marks = _("Marks such as T2 refer to the rules in Lotbook’s manual.")
    return [heading(_("Method")), text(f"{verdicts} {marks}", "small"), text(figures, "small")]


def _figures(programme: Programme, statistics: Sequence[Statistics]) -> dict[str, Any]:
    return {
        "component_type": programme.component_type.pk,
        "verdict": str(programme.verdict),
        "procedures": [_row_figures(one.row) | {"statistics": one.figures()} for one in statistics],
        "earlier_revisions": [_row_figures(row) for row in programme.earlier],
        "left_out": [
            {"specification": under.pk, "test": one.test.pk, "failures": one.failures, "why": str(one.why)}
            for under, one in left_out(programme)
        ],
    }


def _row_figures(row: Row) -> dict[str, Any]:
    def record(one: Any, *names: str) -> dict[str, Any]:
        return {name: getattr(one, name) for name in names} | {"retracted": bool(one.retracted)}

    one, judgement = row.specification, row.judgement
    return judgement.plan._asdict() | {
        "specification": one.pk,
        "procedure": one.procedure,
        "revision": one.revision,
        "verdict": str(row.verdict),
        "attempt": len(row.rounds),
        "tested": judgement.specimens,
        "failures": judgement.failures,
        "lots": [{"lot": lot.lot, "tested": lot.specimens, "failures": lot.failures} for lot in judgement.lots],
        "tests": [
            {
                "test": trial.test,
                "attempt": own.number,
                "failures": trial.failures,
                "part": str(own.judgement.parts[trial.test]),
            }
            for own in row.rounds
            for trial in own.judgement.trials
        ],
        "attempts": [record(own, "cause", "corrective_action") | {"on": own.on.isoformat()} for own in row.attempts],
        "discounts": [
            record(own.record, "serial", "analysis", "reason") | {"test": own.test.pk, "failures": own.failures}
            for own in row.discounts
        ],
    }
