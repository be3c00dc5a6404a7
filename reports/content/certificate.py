"""The qualification certificate: one page."""

from django.utils import timezone
from django.utils.translation import gettext as _

from common import wording
from common.blocks import Block, cell, facts, heading, table, text
from lots import describe
from qualification import explain
from qualification.api.qualifications import StatusSerializer, progress_status
from qualification.dossiers import load_dossier, load_dossiers
from qualification.labels import REASONS
from qualification.models import Decision, Qualification
from qualification.progress import LOT_IN_DOUBT, Progress
from relstats import outlook
from relstats.evidence import Outcome
from relstats.messages import Message
from relstats.qualification import pending_withdrawal
from reports.content import parts
from reports.content.document import Document

MOST_DECISIONS = 6
MOST_TESTS = 24


def certificate(qualification: Qualification) -> Document:
    today, specification = timezone.localdate(), qualification.specification
    progress = Progress(load_dossier(qualification), today)
    last = Decision.objects.get(pk=progress.dossier.decisions[-1].pk)
    ladder = {one.name: one for one in specification.ladder}
    limits = describe.criterion_text(ladder[qualification.criterion], specification, qualification.parameter)
    verdict, status = explain.stored_verdict(last.figures["verdict"]), progress.status
    identity = [
        *parts.component(specification),
        (_("Lot"), qualification.lot and f"{qualification.lot}, {wording.day(qualification.lot.made_on)}"),
        (_("Criterion"), f"{qualification.scope}: {limits}"),
        (_("Nominal conditions"), describe.nominal_conditions(specification)),
        (_("Test duration"), wording.hours(specification.duration_hours, specification.unit)),
        (_("Confidence"), verdict and wording.percent(verdict.confidence)),
        (_("Valid"), status.valid_until and f"{wording.day(status.since)} – {wording.day(status.valid_until)}"),
    ]
    content = [text(f"{specification.component_type}: {progress.text}", "answer"), facts(identity)]
    content += _evidence(last, progress) + _history(progress)
    content.append(
        text(
            _(
                "The level is an upper bound at the stated confidence, not a best estimate for design. The method is "
                "after the guideline MI-11011; conformity is not claimed."
            ),
            "small",
        )
    )
    obstacles = [
        (not status.is_qualified, Message("It is not qualified today.")),
        (status.due, Message("A withdrawal is due, so the qualification is suspended (Q4).")),
        (
            not status.due and pending_withdrawal(progress.case, today),
            Message("Failures that are not approved yet would make a withdrawal due (Q8)."),
        ),
        (progress.doubt, LOT_IN_DOUBT),
        (progress.dossier.corrected(), Message("A test that a decision rested on was reopened or corrected.")),
    ]
    now = {str(piece.evidence.key): piece.fingerprint for piece in progress.dossier.pieces}
    return Document(
        title=_("Qualification certificate"),
        subject=str(qualification),
        blocks=content,
        figures=dict(StatusSerializer(progress_status(progress)).data) | {"decision": last.pk},
        rested_on={key: now[key] for key in last.rested_on},
        obstacles=[message for stands, message in obstacles if stands],
        fields={"decision": last, "criterion": qualification.criterion, "parameter": qualification.parameter},
    )


def _evidence(decision: Decision, progress: Progress) -> list[Block]:
    verdict, unit = explain.stored_verdict(decision.figures["verdict"]), decision.qualification.specification.unit
    if verdict is None:
        return []
    rows = explain.evidence_rows(decision)
    counted = [
        f"{row.name} ({row.evidence.lot}"
        + ("" if row.evidence.factor == 1 else f", ×{wording.rounded(row.evidence.factor)}")
        + ")"
        for row in rows
        if row.counts
    ]
    if rest := counted[MOST_TESTS:]:
        counted[MOST_TESTS:] = [_("… and %(count)s more.") % {"count": len(rest)}]
    header = (_("Exposure needed"), _("Exposure reached"), _("Failures allowed"), _("Failures seen"))
    figures = dict(explain.fact_groups(decision)[0][1])
    lines = [
        (_("Tests, with their lots"), cell(", ".join(counted), url=decision.get_absolute_url())),
        (_("Excluded lots"), ", ".join(dict.fromkeys(one.lot for one in progress.case.evidence if one.excluded_on))),
    ]
    if decision.figures["collected_per_hour"] is not None:
        lines.append((_("Collected rate"), wording.rate(decision.figures["collected_per_hour"], unit)))
    return [
        heading(_("Evidence of the last decision")),
        table(header, [[figures[name] for name in header]], "nnnn"),
        facts(lines),
        text(explain.rule(decision.kind), "small"),
    ]


def _history(progress: Progress) -> list[Block]:
    decisions, specification = progress.dossier.decisions, progress.specification
    rows = [
        (
            cell(one.on, url=one.get_absolute_url()),
            one.get_outcome_display() + (f" ({_('entered late')})" if one.is_late else ""),
            wording.level(one.rate_per_hour, specification.unit),
            one.valid_until,
            one.signer_name,
        )
        for one in decisions[-MOST_DECISIONS:]
    ]
    found = [
        heading(_("Decisions")),
        table((_("Date"), _("Decision"), _("Level"), _("Valid until"), _("Signed by")), rows, "stsst"),
    ]
    if earlier := decisions[:-MOST_DECISIONS]:
        note = _("Earlier decisions: %(count)s, the first on %(date)s.")
        found.append(text(note % {"count": len(earlier), "date": wording.day(earlier[0].on)}, "small"))
    setbacks = "; ".join(_setbacks(progress)) or _("none")
    return [
        *found,
        text(_("Refusals and withdrawals of this type, under any revision: %(list)s.") % {"list": setbacks}),
    ]


def _setbacks(progress: Progress) -> list[str]:
    """Q2."""
    owner = progress.specification.component_type_id
    found = []
    for dossier in load_dossiers(list(Qualification.objects.filter(specification__component_type=owner))):
        one = dossier.qualification
        where = _("%(scope)s, revision %(number)s") % {"scope": one.scope, "number": one.specification.revision}
        for decision in dossier.decisions:
            if decision.outcome in (Outcome.REFUSED, Outcome.WITHDRAWN):
                why = f": {decision.get_withdrawn_for_display()}" if decision.withdrawn_for else ""
                found.append((decision.on, f"{decision.get_outcome_display()} ({where}){why}"))
        for period in outlook.periods(dossier.case, progress.on):
            if period.lapsed and period.last:
                found.append((period.last + outlook.DAY, f"{_('withdrawn')} ({where}): {REASONS[period.lapsed]}"))
    return [f"{wording.day(day)}, {what}" for day, what in sorted(found)]
