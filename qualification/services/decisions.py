"""Recording decisions: lock, ask the rules, sign."""

from datetime import date

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from common import wording
from common.errors import Conflict, Refused
from common.models import Role, User
from common.presence import require_presence
from common.services.base import log, require_text, service
from lots.models import Lot, Specification
from lots.services.locking import lock_specification
from qualification import explain
from qualification.dossiers import REOPENED, find_qualification, load_dossier
from qualification.models import Annulment, Decision, Qualification, Review
from qualification.previews import preview_decision
from relstats.evidence import Kind
from relstats.qualification import annulment_obstacle

_LOGGED = ("kind", "on", "outcome", "withdrawn_for", "rate_per_hour", "valid_until", "corrective_action", "late_reason")


@service(Role.ENGINEER)
def decide(
    *,
    actor: User,
    specification: Specification,
    kind: str,
    on: date,
    criterion: str = "",
    parameter: str = "",
    lot: Lot | None = None,
    rate_per_hour: float | None = None,
    reason: str = "",
    corrective_action: str = "",
    late_reason: str = "",
    seen: str = "",
) -> Decision:
    """With `seen`, a preview's fingerprint, nothing is recorded unless the evidence is still the same."""
    qualification = find_qualification(lock_specification(specification), criterion, parameter, lot)
    preview = preview_decision(qualification, kind, on, rate_per_hour)
    decision, assessment = preview.decision, preview.assessment
    if seen and seen != decision.evidence_hash():
        raise Conflict(_("The evidence changed after the preview was made. Check the new preview, then sign."))
    require_presence()
    if not assessment.outcome.is_recorded:
        refusal = Refused(explain.preview_headline(preview), *explain.preview_notes(preview))
        refusal.code = str(assessment.outcome)
        raise refusal
    if assessment.kind is Kind.WITHDRAWAL:
        require_text(reason, "reason")
    if assessment.needs_corrective_action:
        message = _("After a refusal or withdrawal, name the corrective action that was taken (Q2).")
        require_text(corrective_action, "corrective_action", message)
    decision.is_late = decision.would_be_late
    if decision.is_late:
        require_text(late_reason, "late_reason", _("This decision is entered over 30 days late. Say why (Q10)."))
    if not qualification.pk:
        qualification.save()
    decision.qualification, decision.signed_by, decision.signer_name = qualification, actor, str(actor)
    decision.reason, decision.corrective_action = reason, corrective_action
    decision.late_reason = late_reason if decision.is_late else ""
    decision.sha256 = decision.signed_hash()
    decision.save()
    after = {name: getattr(decision, name) for name in _LOGGED} | {"SHA-256": decision.sha256}
    log(actor, gettext_noop("Decision recorded"), qualification, after=after, reason=reason)
    return decision


@service(Role.ENGINEER)
def review_corrections(*, actor: User, qualification: Qualification, conclusion: str) -> Review:
    """Q12: clear the flag. The decisions stay as they are; a further correction raises it again."""
    require_presence()
    lock_specification(qualification.specification)
    require_text(conclusion, "conclusion", _("Say what follows from the correction."))
    seen = {str(piece.evidence.key): piece.signature for _decision, piece in load_dossier(qualification).corrected()}
    if not seen:
        raise Refused(_("Nothing awaits review."))
    if REOPENED in seen.values():
        raise Refused(_("A corrected test must be approved again before its effect can be reviewed."))
    review = Review.objects.create(qualification=qualification, conclusion=conclusion, seen=seen, reviewed_by=actor)
    log(actor, gettext_noop("Corrections reviewed"), qualification, reason=conclusion)
    return review


@service(Role.ENGINEER)
def annul_decision(*, actor: User, decision: Decision, reason: str) -> Decision:
    """K6."""
    require_presence()
    qualification = decision.qualification
    lock_specification(qualification.specification)
    dossier = load_dossier(Qualification.objects.get(pk=qualification.pk))
    if decision in dossier.annulled:
        raise Refused(_("This decision is already annulled."))
    if decision != dossier.decisions[-1]:
        message = _("Only the last decision can be annulled, which is: %(decision)s.")
        raise Refused(message % {"decision": dossier.decisions[-1]})
    if obstacle := annulment_obstacle(dossier.case):
        raise Refused(wording.translate(obstacle))
    require_text(reason, "reason")
    Annulment.objects.create(decision_id=decision.pk, reason=reason, signed_by=actor, signer_name=str(actor))
    before = {name: getattr(decision, name) for name in ("kind", "on", "outcome", "rate_per_hour")}
    log(actor, gettext_noop("Decision annulled"), qualification, before=before, reason=reason)
    return Decision.objects.get(pk=decision.pk)
