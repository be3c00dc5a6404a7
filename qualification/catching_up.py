"""The decisions that approved tests would have given on the days they ended, for history that was entered later."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from django.utils import timezone

from common.hashing import digest
from lots.models import Production, Specification
from qualification.dossiers import Dossier, load_dossiers
from qualification.labels import OUTCOMES, STATES
from qualification.models import Qualification
from qualification.previews import as_on
from qualification.progress import shown_state, status_text
from relstats.evidence import Kind, Outcome
from relstats.qualification import Assessment, Status, assess, state_on, status_on


@dataclass(frozen=True)
class CatchUp:
    """`status` is today's, once the steps are recorded."""

    specification: Specification
    steps: Sequence[Assessment]
    status: Status

    @property
    def state(self) -> str:
        return shown_state(self.status)

    @property
    def state_label(self) -> str:
        return str(STATES[self.state])

    @property
    def text(self) -> str:
        return status_text(self.status, self.specification.unit)

    @property
    def labelled_steps(self) -> list[tuple[Assessment, str]]:
        return [(step, str(OUTCOMES[step.outcome])) for step in self.steps]


def catch_ups(specifications: Iterable[Specification] | None = None) -> list[CatchUp]:
    """For each series' own criterion. Those with nothing to record are left out."""
    every = Specification.objects.select_related("component_type").order_by("component_type__name", "revision")
    chosen = [
        one
        for one in (every if specifications is None else specifications)
        if one.production == Production.SERIES and one.levels
    ]
    stored = {
        (one.specification_id, one.criterion): one.pk for one in Qualification.objects.filter(parameter="", lot=None)
    }
    subjects = [
        Qualification(stored.get((one.pk, one.criterion)), specification=one, criterion=one.criterion) for one in chosen
    ]
    return [found for dossier in load_dossiers(subjects) if (found := _catch_up(dossier)).steps]


def _catch_up(dossier: Dossier) -> CatchUp:
    """The mildest level is granted and then maintained. A refusal, an extension, and qualifying again after a
    withdrawal are matters of judgement, so they are left to the engineer."""
    case, today, steps = dossier.case, timezone.localdate(), []
    ended = {
        one.finished_on
        for one in case.evidence
        if one.finished_on and one.approved and one.compliance and not one.voided
    }
    for day in sorted(day for day in ended if not case.records or day > case.records[-1].on):
        kind = Kind.MAINTENANCE if state_on(case, day).is_qualified else Kind.INITIAL
        case_then = replace(case, evidence=as_on(dossier, day).case.evidence)
        step = assess(case_then, kind, day, today, case.terms.levels[0].rate_per_hour)
        if step.needs_corrective_action:
            break
        if step.outcome.is_positive or step.outcome is Outcome.WITHDRAWN:
            steps.append(step)
            case = replace(case, records=(*case.records, step.record))
    return CatchUp(dossier.qualification.specification, steps, status_on(case, today))


def fingerprint(one: CatchUp) -> str:
    return digest(
        [one.specification.pk, [[step.on, step.outcome, step.verdict and vars(step.verdict)] for step in one.steps]]
    )
