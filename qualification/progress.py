"""Where one qualification stands on a day: its period, its timeline and what needs review."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from django.urls import reverse
from django.utils.translation import gettext as _

from common import wording
from qualification import explain, suspensions
from qualification.dossiers import Dossier
from qualification.labels import REASONS, STATES, SUSPENDED, SUSPENSIONS
from qualification.models import Decision
from qualification.previews import stored_evidence
from relstats import outlook
from relstats.bounds import Verdict
from relstats.evidence import Evidence, Kind
from relstats.messages import Message
from relstats.qualification import Assessment, Status, assess, status_on

LOT_IN_DOUBT = Message("This lot was excluded, or has since shown too many failures. Withdraw its qualification.")


def shown_state(status: Status) -> str:
    return SUSPENDED if status.suspended_for else str(status.state)


def status_text(status: Status, unit: str) -> str:
    values = {
        "level": wording.level(status.level.rate_per_hour if status.level else None, unit),
        "until": wording.day(status.valid_until),
        "since": wording.day(status.since),
        "why": REASONS.get(status.due or status.reason or "", ""),
    }
    if status.due:
        return _("The level %(level)s is suspended: its withdrawal is due, because %(why)s.") % values
    if status.suspended_for:
        why = SUSPENSIONS[status.suspended_for]
        return _("The level %(level)s is suspended: %(why)s.") % (values | {"why": why})
    if status.reason:
        return _("Withdrawn since %(since)s, because %(why)s.") % values
    if status.level is None:
        return _("No level has been granted.")
    if status.valid_until is None:
        return _("This lot is qualified at %(level)s.") % values
    return _("Qualified at %(level)s, valid through %(until)s.") % values


@dataclass(frozen=True)
class Event:
    on: date
    state: str
    label: str
    text: str
    url: str = ""


@dataclass(frozen=True)
class Correction:
    decision: Decision
    test: int
    before: Evidence
    after: Evidence


class Progress:
    def __init__(self, dossier: Dossier, on: date) -> None:
        self.dossier, self.on, self.case = dossier, on, dossier.case
        self.specification = dossier.qualification.specification
        self.status = status_on(self.case, on)
        self.state = shown_state(self.status)
        self.state_label = STATES[self.state]

    @property
    def text(self) -> str:
        return status_text(self.status, self.specification.unit)

    @property
    def doubt(self) -> Message | None:
        return LOT_IN_DOUBT if self.case.terms.isolated and self.status.suspended_for else None

    @property
    def remedy(self) -> str:
        """What would lift a suspension."""
        return suspensions.remedy(self.dossier, self.status)

    @property
    def causes(self) -> list[suspensions.Cause]:
        return suspensions.causes(self.dossier, self.status, self.on)

    def _assess(self, kind: Kind, rate_per_hour: float | None = None) -> Assessment:
        earlier = tuple(record for record in self.case.records if record.on <= self.on)
        case = replace(self.case, records=earlier)
        return assess(case, kind, self.on, self.on, rate_per_hour)

    @cached_property
    def upkeep(self) -> Assessment | None:
        """The maintenance decision that this day would give."""
        return self._assess(Kind.MAINTENANCE) if self.status.valid_until else None

    @cached_property
    def next_step(self) -> Assessment | None:
        """The decision that would reach the next level, or the first."""
        level = outlook.next_level(self.case.terms, self.status.level)
        if level is None or (self.status.level and self.case.terms.isolated):
            return None
        return self._assess(Kind.EXTENSION if self.status.level else Kind.INITIAL, level.rate_per_hour)

    @property
    def days_left(self) -> int | None:
        return (self.status.valid_until - self.on).days if self.status.valid_until else None

    def steps(self) -> list[tuple[Assessment, Verdict, str]]:
        """Maintenance and the next level, each with its verdict and what it still lacks."""
        one = self.specification
        return [
            (
                step,
                step.verdict,
                explain.what_would_do(
                    outlook.shortfall(self.case.terms, step, one.unit == "hours"), one.duration_hours, one.unit
                ),
            )
            for step in (self.upkeep, self.next_step)
            if step and step.verdict
        ]

    def corrections(self) -> list[Correction]:
        """Q12: the old and new figures of each corrected test."""
        found = []
        for decision, piece in self.dossier.corrected():
            before = next(test for test in decision.basis["tests"] if test["key"] == piece.evidence.key)
            found.append(Correction(decision, piece.test, stored_evidence(before), (piece.draft or piece).evidence))
        return found

    def timeline(self) -> list[Event]:
        """Tests, exclusions, decisions and lapses, the newest first."""
        unit, events, excluded = self.specification.unit, [], {}
        for piece in self.dossier.pieces:
            e = piece.evidence
            if e.finished_on:
                values = {"lot": e.lot, "failures": e.failures, "exposure": wording.exposure(e.exposure_hours, unit)}
                text = _("Lot %(lot)s. Failures: %(failures)s; exposure: %(exposure)s.") % values
                if e.voided:
                    text += " " + _("Voided.")
                elif e.flaws:
                    text += " " + _("Its hours do not count.")
                elif e.factor is None and e.comparable and e.failures:
                    text += " " + _("Off nominal conditions: only its failures count.")
                elif e.factor is None:
                    text += " " + _("Off nominal conditions: information only.")
                elif e.factor != 1:
                    text += " " + _("Accelerated by the factor %(factor)s.") % {"factor": wording.rounded(e.factor)}
                text += "" if e.approved or e.voided else " " + _("Not approved yet.")
                events.append(Event(e.finished_on, "", f"T-{piece.test}", text, reverse("test", args=[piece.test])))
            if e.excluded_on:
                text, url = _("Lot %(lot)s") % {"lot": e.lot}, reverse("lot", args=[piece.lot])
                excluded[piece.lot] = Event(e.excluded_on, "excluded", _("excluded"), text, url)
        events += excluded.values()
        events += [
            Event(period.last + outlook.DAY, "withdrawn", _("lapsed"), str(REASONS[period.lapsed]).capitalize() + ".")
            for period in outlook.periods(self.case, self.on)
            if period.lapsed and period.last
        ]
        for one in sorted([*self.dossier.decisions, *self.dossier.annulled], key=lambda one: one.pk):
            text = wording.level(one.rate_per_hour, unit)
            if one.valid_until:
                text += f", {wording.day(one.on)} – {wording.day(one.valid_until)}"
            text += f": {one.get_withdrawn_for_display()}" if one.withdrawn_for else ""
            text += f" ({_('entered late')})" if one.is_late else ""
            state, label = one.outcome, one.get_outcome_display()
            if one.annulled:
                state, label, text = "annulled", _("annulled"), f"{label}: {text}"
            events.append(Event(one.on, state, label, text, one.get_absolute_url()))
        return sorted((event for event in events if event.on <= self.on), key=lambda event: event.on)[::-1]
