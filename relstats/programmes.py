"""Stress tests judged by count (T2, T3), and the process capability that their report gives (T4)."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from relstats import checks
from relstats.messages import Message


class Verdict(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    INCOMPLETE = "incomplete"


class Part(StrEnum):
    """What a test adds. From `RUNNING` to `EARLY` that is its failures only, and after those nothing."""

    COUNTS = "counts"
    RUNNING = "running"
    UNAPPROVED = "unapproved"
    OFF_CONDITIONS = "off_conditions"
    FLAWED = "flawed"
    EARLY = "early"
    DETERMINATION = "determination"
    EXCLUDED = "excluded"
    VOIDED = "voided"


LEFT_OUT = frozenset({Part.DETERMINATION, Part.EXCLUDED, Part.VOIDED})


class Plan(NamedTuple):
    lots_required: int
    specimens_per_lot: int
    failures_allowed: int


@dataclass(frozen=True)
class Trial:
    """One test. `completed` specimens reached the duration or failed, within what is approved of it.

    Neither they nor the `failures` include the `discounted` ones. It is `awaiting` approval once it has ended or was
    reopened. `serials` name its specimens, unless those are merely numbered.
    """

    test: int
    lot: str
    specimens: int
    completed: int
    failures: int = 0
    discounted: int = 0
    started_on: date = date.min
    finished_on: date | None = date.min
    awaiting: bool = False
    at_conditions: bool = True
    flawed: bool = False
    compliance: bool = True
    excluded: bool = False
    voided: bool = False
    lot_size: int | None = None
    serials: frozenset[str] = frozenset()

    @property
    def is_running(self) -> bool:
        return self.finished_on is None

    def part(self, since: date = date.min) -> Part:
        """In an attempt that was opened on the day `since`."""
        causes = {
            Part.VOIDED: self.voided,
            Part.EXCLUDED: self.excluded,
            Part.DETERMINATION: not self.compliance,
            Part.EARLY: self.started_on < since,
            Part.OFF_CONDITIONS: not self.at_conditions,
            Part.FLAWED: self.flawed,
            Part.COUNTS: self.completed,
            Part.UNAPPROVED: self.awaiting,
            Part.RUNNING: self.is_running,
        }
        return next((part for part, holds in causes.items() if holds), Part.COUNTS)


class Restart(NamedTuple):
    """T3: the day of a record of cause and corrective action, and the tests that there were when it was signed."""

    on: date
    closes: frozenset[int]


@dataclass(frozen=True)
class LotCount:
    """`specimens` count towards the plan, and it is `lacking` so many more. Those `under_way` may yet count.
    `repeated` ones were on test before, and count once."""

    lot: str
    trials: tuple[Trial, ...]
    specimens: int
    failures: int
    lacking: int
    under_way: int
    repeated: int

    @property
    def to_start(self) -> int:
        return max(0, self.lacking - self.under_way)


@dataclass(frozen=True)
class Judgement:
    """One attempt. `parts` is by test, and `lots` leaves out those whose tests add nothing at all."""

    plan: Plan
    trials: tuple[Trial, ...]
    parts: dict[int, Part]
    lots: tuple[LotCount, ...]

    @property
    def failures(self) -> int:
        return sum(one.failures for one in self.lots)

    @property
    def specimens(self) -> int:
        return sum(one.specimens for one in self.lots)

    @property
    def lots_complete(self) -> int:
        return sum(not one.lacking for one in self.lots)

    @property
    def lots_lacking(self) -> int:
        return max(0, self.plan.lots_required - self.lots_complete)

    @property
    def awaiting(self) -> list[int]:
        return [one.test for lot in self.lots for one in lot.trials if one.awaiting]

    @property
    def verdict(self) -> Verdict:
        if self.failures > self.plan.failures_allowed:
            return Verdict.FAILED
        return Verdict.INCOMPLETE if self.lots_lacking or self.awaiting else Verdict.PASSED

    @property
    def nearest(self) -> list[LotCount]:
        """The lots that lack least, as many as the plan still needs."""
        short = sorted((one for one in self.lots if one.lacking), key=lambda one: (one.to_start, one.lacking))
        return short[: self.lots_lacking]

    @property
    def lots_to_start(self) -> int:
        return self.lots_lacking - len(self.nearest)

    @property
    def lacking(self) -> list[Message]:
        if self.verdict is Verdict.FAILED:
            return []
        found, size = [], self.plan.specimens_per_lot
        for lot in self.nearest:
            values = {"lot": lot.lot, "has": lot.specimens, "size": size, "count": lot.under_way}
            found.append(
                Message("Lot %(lot)s has %(has)s of %(size)s specimens, and %(count)s under way.", **values)
                if lot.under_way
                else Message("Lot %(lot)s has %(has)s of %(size)s specimens.", **values)
            )
        if count := self.lots_to_start:
            found.append(
                Message("Lots still to test: %(count)s, with %(size)s specimens each.", count=count, size=size)
            )
        return found + [Message("%(test)s awaits approval.", test=f"T-{test}") for test in self.awaiting]


def judge(plan: Plan, trials: Iterable[Trial], since: date = date.min) -> Judgement:
    """T2, for an attempt that was opened on the day `since`."""
    checks.count("lots_required", plan.lots_required, least=1)
    checks.count("specimens_per_lot", plan.specimens_per_lot, least=1)
    checks.count("failures_allowed", plan.failures_allowed)
    ordered = tuple(sorted(trials, key=lambda one: one.test))
    parts = {one.test: one.part(since) for one in ordered}
    by_lot = defaultdict(list)
    for one in ordered:
        if parts[one.test] not in LEFT_OUT:
            by_lot[one.lot].append(one)
    return Judgement(plan, ordered, parts, tuple(_count(plan, own, parts) for own in by_lot.values()))


def judge_attempts(plan: Plan, trials: Iterable[Trial], restarts: Sequence[Restart] = ()) -> list[Judgement]:
    """T3: every attempt, of which the last gives the verdict.

    A test that was started before a record but entered after it adds its failures to the new attempt, since nobody
    signed for them, and no specimens.
    """
    groups: list[list[Trial]] = [[] for _ in range(len(restarts) + 1)]
    for one in trials:
        groups[next((at for at, restart in enumerate(restarts) if one.test in restart.closes), -1)].append(one)
    days = [date.min, *(one.on for one in restarts)]
    return [judge(plan, group, day) for group, day in zip(groups, days, strict=True)]


def _count(plan: Plan, trials: Sequence[Trial], parts: dict[int, Part]) -> LotCount:
    counted = [one for one in trials if parts[one.test] is Part.COUNTS]
    hopeful = [one for one in trials if parts[one.test] in (Part.RUNNING, Part.UNAPPROVED)]
    specimens = _distinct([(one, one.completed) for one in counted])
    expected = _distinct(
        [(one, one.completed) for one in counted] + [(one, one.specimens - one.discounted) for one in hopeful]
    )
    return LotCount(
        trials[0].lot,
        tuple(trials),
        specimens,
        sum(one.failures for one in trials),
        max(0, plan.specimens_per_lot - specimens),
        expected - specimens,
        sum(one.completed for one in counted) - specimens,
    )


def _distinct(counts: Sequence[tuple[Trial, int]]) -> int:
    """A specimen that goes on test again is the same specimen, and a lot has no more than its size.

    Tests that run at one time cannot share a specimen, so there the same serial numbers are only the same labels.
    """
    total = 0
    for at, (one, count) in enumerate(counts):
        before = [(other, had) for other, had in counts[:at] if had and _apart(one, other)]
        again = one.serials & frozenset[str]().union(*(other.serials for other, _had in before))
        total += max(0, count - min(len(again), sum(had for _other, had in before)))
    return min([total, *(one.lot_size for one, _count in counts if one.lot_size)])


def _apart(one: Trial, other: Trial) -> bool:
    return (one.finished_on or date.max) <= other.started_on or (other.finished_on or date.max) <= one.started_on


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """A programme has passed once each of its procedures has."""
    found = set(verdicts)
    if Verdict.FAILED in found:
        return Verdict.FAILED
    return Verdict.PASSED if found == {Verdict.PASSED} else Verdict.INCOMPLETE


def cpk(mean: float, deviation: float | None, low: float | None, high: float | None) -> float | None:
    """T4: min(high − mean, mean − low)/3s, over the sides that are limited. None without a limit or a spread."""
    margins = [sign * (limit - mean) for sign, limit in ((-1, low), (1, high)) if limit is not None]
    if not margins or deviation is None or not deviation > 0:
        return None
    found = min(margins) / (3 * deviation)
    return found if math.isfinite(found) else None
