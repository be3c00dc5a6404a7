"""A decision in plain words: the same for its preview, its record, the API and a certificate."""

from dataclasses import dataclass, replace
from typing import Any

from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from common import figures, wording
from common.figures import Figure
from lots.evidence.objections import FLAWS
from lots.summary import verdict_facts
from qualification.labels import OUTCOMES, REASONS, UNSIGNED, USES
from qualification.models import Decision
from qualification.previews import Preview, stored_evidence
from relstats import outlook
from relstats.bounds import Result, Verdict
from relstats.evidence import COLLECTED, JUDGED, Evidence, Kind, Outcome, Use
from relstats.qualification import Assessment, is_tightened


@dataclass(frozen=True)
class EvidenceRow:
    evidence: Evidence
    test: int
    specimens: int
    through_hours: float | None
    use: str
    credited_hours: float

    @property
    def name(self) -> str:
        return f"T-{self.test}" + (f" ≤ {wording.amount(self.through_hours)}" if self.through_hours else "")

    @property
    def url(self) -> str:
        return reverse("test", args=[self.test])

    @property
    def counts(self) -> bool:
        return self.use in JUDGED

    @property
    def why(self) -> str:
        e = self.evidence
        text = str(USES.get(self.use, ""))
        if self.use == Use.SHORT and e.reached_hours is not None and self.through_hours != e.reached_hours:
            text = _("too short, or most specimens left early: its failures count, its hours do not (Q1, H4)")
        more = [str(FLAWS[flaw]) for flaw in e.flaws if self.use != Use.VOIDED]
        more += [_("reopened: these are its last approved figures (U5)")] if e.reopened else []
        return "; ".join([text, *more])


def evidence_rows(decision: Decision) -> list[EvidenceRow]:
    """Every test of the revision, those that count first."""
    rows = []
    for test in decision.basis["tests"]:
        evidence = stored_evidence(test)
        credited = evidence.credited_hours(decision.basis["terms"]["duration_hours"]) * (test["use"] != Use.OLD)
        rows.append(
            EvidenceRow(evidence, test["test"], test["specimens"], test["through_hours"], test["use"], credited)
        )
    return sorted((row for row in rows if row.use), key=lambda row: not row.counts)


def stored_verdict(values: dict[str, Any] | None) -> Verdict | None:
    return replace(Verdict(**values), result=Result(values["result"])) if values else None


def rule(kind: str) -> str:
    rules: dict[str, str] = {
        Kind.INITIAL: _(
            "Q3: all approved compliance tests since the last closing date must reach the exposure that the level "
            "needs, with no more failures than allowed, and no other test may contradict it."
        ),
        Kind.MAINTENANCE: _(
            "Q4: the tests that no earlier decision used must reach the exposure needed with no more failures than "
            "allowed, and the collected rate must not exceed the level."
        ),
        Kind.EXTENSION: _(
            "Q5: the new tests must maintain the level held, and all tests of the run together must meet the plan "
            "of the new level."
        ),
        Kind.WITHDRAWAL: _("Q7: an engineer may withdraw a qualification, with a reason."),
    }
    return rules[kind]


def headline(decision: Decision) -> str:
    unit, verdict = decision.qualification.specification.unit, stored_verdict(decision.figures["verdict"])
    values = {
        "level": wording.level(decision.rate_per_hour, unit),
        "date": wording.day(decision.valid_until),
        "why": REASONS.get(decision.withdrawn_for, ""),
        "failures": verdict and verdict.failures,
        "allowed": verdict and verdict.acceptance_number,
    }
    sentences: dict[str, str] = {
        Outcome.GRANTED: _("Qualified at %(level)s through %(date)s.")
        if decision.valid_until
        else _("This lot is qualified at %(level)s."),
        Outcome.MAINTAINED: _("The level %(level)s is maintained through %(date)s."),
        Outcome.EXTENDED: _("Extended to %(level)s through %(date)s."),
        Outcome.REFUSED: _("Refused at %(level)s. Failures: %(failures)s; allowed: %(allowed)s."),
        Outcome.WITHDRAWN: _("The level %(level)s is withdrawn, because %(why)s."),
        Outcome.INSUFFICIENT: _("The evidence is not yet enough for %(level)s."),
    }
    if decision.outcome == Outcome.REFUSED and verdict and verdict.result is Result.ACCEPTED:
        return _("Refused at %(level)s: the compliance tests pass, but all tests together contradict it.") % values
    return sentences.get(decision.outcome, "") % values


def fact_groups(decision: Decision) -> list[tuple[str, list[tuple[str, Figure]]]]:
    """The figures of each check that the decision made, under a title."""
    unit, found = decision.qualification.specification.unit, decision.figures
    verdict, upkeep = stored_verdict(found["verdict"]), stored_verdict(found["maintenance"])
    if verdict is None:
        return []
    new_tests = _("Tests that no decision has used")
    facts = verdict_facts(verdict, unit)
    if found["lots_needed"] > 1:
        facts.append((_("Lots, and lots needed"), Figure(f"{found['lots']} / {found['lots_needed']}")))
    groups = [(new_tests if decision.kind == Kind.MAINTENANCE else _("All tests of the run"), facts)]
    if upkeep:
        groups.append((new_tests, verdict_facts(upkeep, unit)))
    if found["collected"]:
        failures, exposure = found["collected"]["failures"], found["collected"]["exposure_hours"]
        terms = decision.basis["terms"]
        rate = figures.observed_rate(failures, exposure, unit)
        if terms["collected_as_bound"]:
            rate = figures.upper_bound(failures, exposure, terms["initial_confidence"], unit)
        collected = [(_("Failures"), Figure(str(failures))), (_("Exposure"), figures.exposure(exposure, unit))]
        groups.append((_("Collected over the run"), [*collected, (_("Collected rate"), rate)]))
    if against := found.get("contradiction"):
        lower, working = against["lower_per_hour"], ("λ ≥ χ²(0.1; 2d) / 2T",)
        shown = [
            (_("Failures"), Figure(str(against["failures"]))),
            (_("Exposure"), figures.exposure(against["exposure_hours"], unit)),
            (_("With 90% confidence, at least"), Figure(wording.rate(lower, unit), working, lower)),
        ]
        groups.append((_("Tests that contradict the level (U2)"), shown))
    return groups


def what_would_do(lack: outlook.Shortfall | None, duration_hours: float, unit: str) -> str:
    if lack is None:
        return ""
    values = {
        "specimens": wording.amount(lack.specimens),
        "duration": wording.hours(duration_hours, unit),
        "date": wording.day(lack.start_by),
        "lots": lack.lots,
    }
    if lack.start_by is None:
        text = _("Still needed: %(specimens)s more specimens for %(duration)s without a failure.")
    elif lack.start_by >= timezone.localdate():
        text = _("Still needed: %(specimens)s more specimens for %(duration)s without a failure, started by %(date)s.")
    else:
        text = _(
            "It needs %(specimens)s more specimens for %(duration)s without a failure. Such a test had to start by "
            "%(date)s; now only a running or an accelerated test can end in time."
        )
    if lack.for_collected_rate:
        text += " " + _("Fewer would leave the collected rate above the level, which withdraws it (Q4).")
    return (text + (" " + _("Further lots that must be among them: %(lots)s (S6).") if lack.lots else "")) % values


def unsigned_badge(outcome: Outcome) -> tuple[str, str]:
    """The state and label of a decision that is only previewed, which must not look like a signed one."""
    if outcome in UNSIGNED:
        return "ready" if outcome.is_positive else "review", str(UNSIGNED[outcome])
    return outcome, str(OUTCOMES[outcome])


def step_badge(step: Assessment) -> tuple[str, str]:
    """A step that only waits for more tests is no warning."""
    against = step.contradiction or any(
        one and one.result is Result.REJECTED for one in (step.verdict, step.maintenance)
    )
    if step.outcome is Outcome.INSUFFICIENT and not against:
        return "collecting", _("collecting evidence")
    return unsigned_badge(step.outcome)


def preview_headline(preview: Preview) -> str:
    obstacle = preview.assessment.obstacle
    return wording.translate(obstacle) if obstacle else headline(preview.decision)


def preview_notes(preview: Preview) -> list[str]:
    assessment, specification = preview.assessment, preview.dossier.qualification.specification
    names = {piece.evidence.key: f"T-{piece.test}" for piece in preview.dossier.pieces}

    def listed(keys: Any) -> dict[str, str]:
        return {"tests": ", ".join(dict.fromkeys(names[key] for key in keys))}

    notes = [what_would_do(preview.shortfall, specification.duration_hours, specification.unit)]
    if assessment.blocking:
        notes.append(_("It waits for: %(tests)s.") % listed(assessment.blocking))
    if old := outlook.aged(preview.dossier.case, assessment):
        notes.append(_("Older than the level’s period: %(tests)s.") % listed(old))
    for row in evidence_rows(preview.decision):
        if row.evidence.flaws and row.use in COLLECTED:
            causes = "; ".join(str(FLAWS[flaw]) for flaw in row.evidence.flaws)
            notes.append(_("The hours of %(test)s do not count: %(causes)s.") % {"test": row.name, "causes": causes})
    if assessment.closes:
        notes.append(_("A recorded refusal closes the run: only tests that start after it can count again (Q2)."))
    elif assessment.outcome is Outcome.REFUSED and specification.is_isolated:
        notes.append(_("An isolated lot’s tests always count together, so a retest does not undo this (Q2)."))
    elif assessment.outcome is Outcome.REFUSED:
        notes.append(_("A milder level would not be refused, so these tests can still count for it (Q2)."))
    if assessment.contradiction and assessment.outcome is Outcome.INSUFFICIENT:
        notes.append(_("All tests together, with those for determination, contradict this level (U2)."))
    if assessment.outcome is Outcome.GRANTED and is_tightened(preview.dossier.case, assessment.on, assessment.on):
        notes.append(_("Inspection is not normal, so the level would be suspended at once (Q7)."))
    if (careful := preview.conservative_hours) is not None:
        text = _(
            "The nominal exposure is optimistic: it credits failed specimens with the whole test. The conservative "
            "count is %(exposure)s (G8)."
        )
        notes.append(text % {"exposure": f"{wording.amount(careful)} {wording.exposure_unit(specification.unit)}"})
    if level := preview.extension_to:
        text = _("The same evidence would extend the qualification to %(level)s. A maintenance uses it up (Q5, Q6).")
        notes.append(text % {"level": wording.level(level.rate_per_hour, specification.unit)})
    return list(filter(None, notes))
