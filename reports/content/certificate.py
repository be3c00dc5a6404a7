"""The qualification certificate (U6). A customer reads it without the rules, so it prints no rule number."""

from dataclasses import asdict

from django.utils import timezone
from django.utils.functional import lazy
from django.utils.translation import gettext as _

from common import wording
from common.blocks import Block, cell, facts, heading, table, text
from common.hashing import plain
from lots import describe
from qualification.api.qualifications import StatusSerializer, progress_status
from qualification.dossiers import load_dossier
from qualification.models import Decision, Qualification
from qualification.progress import Progress
from qualification.setbacks import setbacks
from relstats.evidence import Use
from relstats.messages import Message
from reports.content import parts
from reports.content.corrections import Corrections
from reports.content.document import Document
from reports.content.grounds import Grounds
from reports.content.setbacks import setback_blocks

MOST_DECISIONS = 6


def certificate(qualification: Qualification) -> Document:
    progress = Progress(load_dossier(qualification), timezone.localdate())
    dossier, status = progress.dossier, progress.status
    last = Decision.objects.get(pk=dossier.decisions[-1].pk) if dossier.decisions else None
    grounds = Grounds(progress, last) if last and status.is_qualified else None
    in_figures = {piece.evidence.key for piece in grounds.pieces} if grounds else set()
    found = setbacks(dossier, status.level or progress.case.terms.levels[0], in_figures, progress.on)
    voided = [one.test for one in found if one.test and one.cause == Use.VOIDED]
    lots = [piece.lot for piece in dossier.pieces]
    corrections = Corrections.of_revision(progress.specification, lots, voided)
    caution = _(
        "The level is an upper bound at the stated confidence, not a best estimate for design. The method is "
        "after the guideline MI-11011; conformity is not claimed."
    )
    procedure = progress.specification.procedure
    content = [
        text(
            f"{progress.specification.component_type}{procedure and f', {procedure}'}: {_headline(progress)}", "answer"
        ),
        _identity(progress, grounds),
        *(grounds.blocks() if grounds else []),
        *_history(progress),
        *setback_blocks(found),
        *corrections.blocks(),
        text(caution, "small"),
    ]
    more = {
        "decision": last and last.pk,
        "evidence": grounds and grounds.as_data(),
        "setbacks": plain([asdict(one) for one in found]),
    }
    now = {str(piece.evidence.key): piece.signature for piece in dossier.pieces}
    return Document(
        title=_("Qualification certificate"),
        subject=str(qualification),
        blocks=content,
        figures=dict(StatusSerializer(progress_status(progress)).data) | more | corrections.figures(),
        rested_on={key: now[key] for key in last.rested_on if key in now} if last else {},
        obstacles=_obstacles(progress),
        fields={"decision": last, "criterion": qualification.criterion, "parameter": qualification.parameter},
    )


def _headline(progress: Progress) -> str:
    status = progress.status
    if not (status.stands and status.level):
        return f"{_('No failure rate is certified.')} {progress.text}"
    level = wording.level(status.level.rate_per_hour, progress.specification.unit)
    if status.valid_until is None:
        return _("This lot is qualified at a failure rate of at most %(level)s.") % {"level": level}
    values = {"level": level, "until": wording.day(status.valid_until)}
    return _("Qualified at a failure rate of at most %(level)s, valid through %(until)s.") % values


def _obstacles(progress: Progress) -> list[Message]:
    found = [] if progress.status.is_qualified else [Message("It is not qualified today.")]
    if progress.status.suspended_for:
        # Lazily, since an obstacle is in the user's language, which need not be the document's.
        why = lazy(lambda: f"{progress.text} {progress.remedy}", str)()
        found.append(Message("A suspended level gets no certificate. %(why)s", why=why))
    if progress.dossier.corrected():
        found.append(Message("A test that a decision rested on was reopened or corrected, or counts differently."))
    return found


def _identity(progress: Progress, grounds: Grounds | None) -> Block:
    subject, specification, status = progress.dossier.qualification, progress.specification, progress.status
    criterion = next(one for one in specification.ladder if one.name == subject.criterion)
    limits = describe.criterion_text(criterion, specification, subject.parameter)
    verdict = grounds.last.now.verdict if grounds else None
    return facts(
        [
            *parts.component(specification),
            (_("Lot"), subject.lot and f"{subject.lot}, {wording.day(subject.lot.made_on)}"),
            (_("Criterion"), f"{subject.scope}: {limits}"),
            (_("Nominal conditions"), describe.nominal_conditions(specification)),
            (_("Test duration"), wording.hours(specification.duration_hours, specification.unit)),
            (_("Confidence"), verdict and wording.percent(verdict.confidence)),
            (_("Valid"), status.valid_until and f"{wording.day(status.since)} – {wording.day(status.valid_until)}"),
            (_("Excluded lots"), ", ".join(dict.fromkeys(e.lot for e in progress.case.evidence if e.excluded_on))),
        ]
    )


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
    header = (_("Date"), _("Decision"), _("Level"), _("Valid until"), _("Signed by"))
    found = [heading(_("Decisions")), table(header, rows, "stsst")] if rows else []
    if earlier := decisions[:-MOST_DECISIONS]:
        note = _("Earlier decisions: %(count)s, the first on %(date)s.")
        found.append(text(note % {"count": len(earlier), "date": wording.day(earlier[0].on)}, "small"))
    return found
