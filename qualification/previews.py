"""A decision worked out but not recorded, and the way back from a recorded one to the rules' input."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, fields, replace
from datetime import date
from typing import Any

from django.utils import timezone

from common.hashing import plain
from lots.models import EnduranceTest, Stretch
from lots.outcomes import work_out
from qualification.dossiers import Dossier, Piece, load_dossier
from qualification.models import Decision, Qualification
from relstats import outlook
from relstats.evidence import COLLECTED, EDITION, IN_RUN, Case, Evidence, Flaw, Kind, Outcome, Terms, Use
from relstats.levels import Level
from relstats.qualification import Assessment, assess, first_edition
from relstats.tally import is_optimistic


@dataclass(frozen=True)
class Preview:
    """`decision` is unsaved and unsigned."""

    dossier: Dossier
    assessment: Assessment
    decision: Decision

    @property
    def shortfall(self) -> outlook.Shortfall | None:
        in_hours = self.dossier.qualification.specification.unit == "hours"
        return outlook.shortfall(self.dossier.case.terms, self.assessment, in_hours)

    @property
    def conservative_hours(self) -> float | None:
        """G8: the verdict's exposure counted conservatively, where the nominal count is optimistic."""
        verdict, duration = self.assessment.verdict, self.dossier.case.terms.duration_hours
        careful = sum(
            piece.conservative_hours * piece.evidence.credit(duration)
            for piece in self.dossier.pieces
            if self.assessment.uses.get(piece.evidence.key) is Use.COUNTS
        )
        return careful if verdict and is_optimistic(verdict.exposure_hours, careful) else None

    @property
    def extension_to(self) -> Level | None:
        """Q5: the strictest level that could be had instead of this maintenance."""
        if self.assessment.outcome is not Outcome.MAINTAINED:
            return None
        case, on = self.dossier.case, self.assessment.on
        outcomes = {one: assess(case, Kind.EXTENSION, on, on, one.rate_per_hour).outcome for one in case.terms.levels}
        return next((level for level in reversed(outcomes) if outcomes[level] is Outcome.EXTENDED), None)


def preview_decision(qualification: Qualification, kind: str, on: date, rate_per_hour: float | None = None) -> Preview:
    """Without a rate, an initial decision is for the mildest level and an extension for the next one."""
    return preview_of(load_dossier(qualification), kind, on, rate_per_hour)


def preview_of(dossier: Dossier, kind: str, on: date, rate_per_hour: float | None = None) -> Preview:
    dossier = as_on(dossier, on)
    case, today = dossier.case, timezone.localdate()
    assessment = assess(case, Kind(kind), on, today, rate_per_hour)
    if rate_per_hour is None and (level := outlook.next_level(case.terms, assessment.before.level)):
        assessment = assess(case, Kind(kind), on, today, level.rate_per_hour)
    owner = dossier.qualification.specification.component_type_id
    versions = dict(Stretch.objects.filter(test__lot__component_type=owner).values_list("pk", "versions"))
    tests = [
        asdict(piece.evidence)
        | {name: getattr(piece, name) for name in ("specimens", "through_hours", "fingerprint", "removed")}
        | {
            "lot_id": piece.lot,
            "factor_id": piece.factor,
            "versions": versions.get(piece.evidence.key, []),
            "use": assessment.uses.get(piece.evidence.key),
        }
        for piece in dossier.pieces
    ]
    decision = Decision(qualification=dossier.qualification, edition=EDITION, **results_of(assessment))
    basis = {"terms": asdict(case.terms), "tests": tests, "tightened": case.tightened}
    more = {"drafts": [asdict(one) for one in case.drafts], "after": [one.pk for one in dossier.decisions]}
    decision.basis = plain(basis | more)
    entering = COLLECTED if assessment.collected or assessment.contradiction else IN_RUN
    if assessment.verdict:
        decision.rested_on = {str(one["key"]): one["fingerprint"] for one in tests if one["use"] in entering}
    return Preview(dossier, assessment, decision)


def as_on(dossier: Dossier, on: date) -> Dossier:
    """Ending a test, or dating a decision back, must not hide the failures that its dated readouts had shown."""
    return replace(dossier, pieces=[_as_on(dossier, piece, on) for piece in dossier.pieces])


def _as_on(dossier: Dossier, piece: Piece, on: date) -> Piece:
    if piece.draft:
        piece = replace(piece, draft=_as_on(dossier, piece.draft, on))
    evidence, subject = piece.evidence, dossier.qualification
    if not evidence.failures or not evidence.finished_on or not evidence.started_on <= on < evidence.finished_on:
        return piece
    if evidence.reopened and not piece.draft:
        # Moved elsewhere, it is graded by other limits now, so all that was approved is taken as known.
        return replace(piece, evidence=replace(evidence, failures_by_then=evidence.failures))
    outcome = work_out(EnduranceTest.objects.get(pk=piece.test))
    through = max((at for at, day in outcome.dates.items() if day and day <= on), default=-1)
    found = {
        one.parameter: one.failures for one in outcome.tallies_through(through) if one.criterion == subject.criterion
    }
    earlier = sum(p.evidence.failures for p in dossier.pieces if p.test == piece.test and p.evidence.key < evidence.key)
    return replace(
        piece,
        evidence=replace(evidence, failures_by_then=max(0, found.get(subject.parameter, found.get("", 0)) - earlier)),
    )


def results_of(assessment: Assessment) -> dict[str, Any]:
    """The fields of a decision that the rules give."""
    parts = {name: getattr(assessment, name) for name in ("verdict", "maintenance", "collected")}
    figures = {name: part and asdict(part) for name, part in parts.items()}
    figures |= {"contradiction": asdict(assessment.contradiction)} if assessment.contradiction else {}
    figures |= {name: getattr(assessment, name) for name in ("collected_per_hour", "lots", "lots_needed")}
    return {
        "kind": str(assessment.kind),
        "on": assessment.on,
        "outcome": str(assessment.outcome),
        "withdrawn_for": str(assessment.reason or ""),
        "rate_per_hour": assessment.level and assessment.level.rate_per_hour,
        "valid_until": assessment.valid_until,
        "closes": assessment.closes,
        "figures": plain(figures),
        "used": sorted(assessment.run) if assessment.outcome.is_positive else [],
    }


def _day(text: str | None) -> Any:
    return text and date.fromisoformat(text)


def stored_evidence(test: dict[str, Any]) -> Evidence:
    values = {one.name: test[one.name] for one in fields(Evidence) if one.name in test}
    values |= {name: _day(test.get(name)) for name in ("finished_on", "excluded_on", "started_on", "read_on")}
    values["flaws"] = tuple(map(Flaw, test.get("flaws", ())))
    return Evidence(**values)


def stored_case(decision: Decision, earlier: Sequence[Decision] = ()) -> Case:
    """What the rules were given when the decision was made. Decisions annulled by then drop out."""
    terms, standing = decision.basis["terms"], decision.basis.get("after")
    return Case(
        Terms(**terms | {"levels": tuple(Level(**level) for level in terms["levels"])}),
        tuple(map(stored_evidence, decision.basis["tests"])),
        tuple(one.record for one in earlier if standing is None or one.pk in standing),
        tuple((_day(first), _day(last)) for first, last in decision.basis["tightened"]),
        drafts=tuple(map(stored_evidence, decision.basis.get("drafts", ()))),
    )


def replayed(decision: Decision, earlier: Sequence[Decision] = ()) -> dict[str, Any]:
    """U7: the fields that its stored evidence gives, by the rules under which it was signed."""
    rules, case = assess if decision.edition else first_edition.assess, stored_case(decision, earlier)
    return results_of(rules(case, Kind(decision.kind), decision.on, decision.on, decision.rate_per_hour))
