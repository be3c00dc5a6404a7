"""Refusals that were to be had, although nobody asked for them (U6)."""

from dataclasses import replace
from datetime import date

from relstats.evidence import Case, Kind, Outcome
from relstats.levels import Level
from relstats.qualification.history import state_on, steps
from relstats.qualification.results import Assessment, Status
from relstats.qualification.verdicts import judge


def unasked_refusals(case: Case, level: Level, on: date) -> list[Assessment]:
    """For each run, the first initial decision at this level that the end of one of its tests would have refused.

    Terms that have the same rate judge by their own acceptance number, and any others by that of `level`. A run is
    passed over if a refusal at this rate, or at a milder one, was recorded on it since.
    """
    level = case.terms.level(level.rate_per_hour) or level
    ended = [e for e in case.evidence if e.approved and not e.voided and e.finished_on and e.finished_on <= on]
    failing = {e.finished_on for e in ended if e.failures}
    exclusions = {e.excluded_on for e in ended if e.excluded_on}
    asked = {
        _run(before): record.on
        for record, before in steps(case, on)
        if record.outcome is Outcome.REFUSED and (record.rate_per_hour or 0) >= level.rate_per_hour * (1 - 1e-9)
    }
    found: dict[tuple[date | None, ...], Assessment] = {}
    last: Assessment | None = None
    for day in sorted({e.finished_on for e in ended if e.finished_on}):
        if day not in failing and not (last and _could_turn(last, exclusions, day)):
            continue
        before = state_on(replace(case, records=tuple(one for one in case.records if one.on < day)), day)
        if _run(before) in found or day <= asked.get(_run(before), date.min):
            continue
        last = judge(case, Kind.INITIAL, day, before, level)
        if last.outcome is Outcome.REFUSED:
            found[_run(before)] = last
    return list(found.values())


def _run(status: Status) -> tuple[date | None, ...]:
    return status.closed_on, status.started_after


def _could_turn(last: Assessment, exclusions: set[date], day: date) -> bool:
    """Whether a test without failures could bring a refusal. Passing over the others keeps a long run quick."""
    without_hours = not (last.verdict and last.verdict.exposure_hours)
    return bool(last.contradiction) or without_hours or any(last.on < one <= day for one in exclusions)
