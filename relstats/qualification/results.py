"""What the qualification rules answer."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

from relstats.bounds import Verdict
from relstats.evidence import IN_RUN, Kind, Outcome, Reason, Record, State, Suspension, Total, Use
from relstats.levels import Level
from relstats.messages import Message


@dataclass(frozen=True)
class Status:
    """A qualification on one day. `due` is the reason of a withdrawal that is due.

    The run is the tests that ended after `closed_on` and started after `started_after`, with their hours from after
    `lapsed_on` (Q2, H6). `causes` are the keys of the evidence that a suspension comes from.
    """

    state: State = State.NONE
    since: date | None = None
    level: Level | None = None
    valid_until: date | None = None
    reason: Reason | None = None
    due: Reason | None = None
    closed_on: date | None = None
    used: frozenset[int] = frozenset()
    started_after: date | None = None
    lapsed_on: date | None = None
    suspended_for: Suspension | None = None
    causes: tuple[int, ...] = ()
    used_before_lapse: frozenset[int] = frozenset()

    @property
    def is_qualified(self) -> bool:
        return self.level is not None

    @property
    def stands(self) -> bool:
        return self.is_qualified and self.suspended_for is None


@dataclass(frozen=True)
class Contradiction:
    """U2: with 90% confidence the rate is at least `lower_per_hour`, which is above the level."""

    failures: int
    exposure_hours: float
    lower_per_hour: float


@dataclass(frozen=True)
class Assessment:
    """What a decision would be, with every figure behind it.

    `verdict` is V2 on the run, or on the unused tests for a maintenance. An extension also
    carries the `maintenance` verdict at the level held. `uses` says, by key, what became of
    each piece of evidence, and `obstacle` why a decision is invalid or blocked. `closes` is
    true for a refusal that closes the run (Q2).
    """

    kind: Kind
    on: date
    before: Status
    outcome: Outcome
    level: Level | None = None
    reason: Reason | None = None
    valid_until: date | None = None
    verdict: Verdict | None = None
    maintenance: Verdict | None = None
    collected: Total | None = None
    collected_per_hour: float | None = None
    lots: int = 0
    lots_needed: int = 0
    lots_lacking: int = 0
    uses: Mapping[int, Use] = field(default_factory=dict)
    obstacle: Message | None = None
    blocking: tuple[int, ...] = ()
    contradiction: Contradiction | None = None
    closes: bool = False

    @property
    def run(self) -> frozenset[int]:
        return frozenset(key for key, use in self.uses.items() if use in IN_RUN)

    @property
    def needs_corrective_action(self) -> bool:
        """Q2."""
        return self.kind is Kind.INITIAL and (self.before.closed_on is not None or self.before.reason is not None)

    @property
    def record(self) -> Record:
        """What recording it would add to the case."""
        used = self.run if self.outcome.is_positive else frozenset()
        rate = self.level.rate_per_hour if self.level else None
        return Record(self.on, self.outcome, rate, self.reason, used, self.closes)


@dataclass(frozen=True)
class Support:
    """U3: a favourable decision of the run, worked out again on the tests that it used, as they now stand."""

    record: Record
    holds: bool
    now: Assessment
