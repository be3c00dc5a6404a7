"""What the qualification rules work on: terms, evidence and earlier decisions, as plain values."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from relstats.levels import Level, same_rate

# Of the qualification rules. A decision is replayed by the edition under which it was signed (U7).
EDITION = 2


class Kind(StrEnum):
    INITIAL = "initial"
    MAINTENANCE = "maintenance"
    EXTENSION = "extension"
    WITHDRAWAL = "withdrawal"


class Outcome(StrEnum):
    GRANTED = "granted"
    MAINTAINED = "maintained"
    EXTENDED = "extended"
    REFUSED = "refused"
    WITHDRAWN = "withdrawn"
    INSUFFICIENT = "insufficient"
    BLOCKED = "blocked"
    INVALID = "invalid"

    @property
    def is_positive(self) -> bool:
        return self in (Outcome.GRANTED, Outcome.MAINTAINED, Outcome.EXTENDED)

    @property
    def is_recorded(self) -> bool:
        return self.is_positive or self in (Outcome.REFUSED, Outcome.WITHDRAWN)


class State(StrEnum):
    NONE = "none"
    INITIAL = "initial"
    MAINTAINED = "maintained"
    EXTENDED = "extended"
    WITHDRAWN = "withdrawn"


class Reason(StrEnum):
    """Why a qualification was withdrawn."""

    FAILED_MAINTENANCE = "failed_maintenance"
    COLLECTED_RATE = "collected_rate"
    LAPSED = "lapsed"
    BY_DECISION = "by_decision"
    AQL_SWITCH = "aql_switch"
    LOT_REJECTED = "lot_rejected"


class Suspension(StrEnum):
    """Why a level held does not stand (U1)."""

    WITHDRAWAL_DUE = "withdrawal_due"
    UNSUPPORTED = "unsupported"
    PENDING = "pending"


class Flaw(StrEnum):
    """Why hours cannot have been run as they were entered (H1, H2)."""

    CALENDAR = "calendar"
    BEFORE_LOT = "before_lot"
    SAME_READINGS = "same_readings"
    OUTNUMBERS_LOT = "outnumbers_lot"


class Use(StrEnum):
    """What became of a piece of evidence in one decision."""

    COUNTS = "counts"
    SHORT = "short"
    USED = "used"
    DETERMINATION = "determination"
    UNAPPROVED = "unapproved"
    RUNNING = "running"
    LATER = "later"
    EXCLUDED = "excluded"
    NO_FACTOR = "no_factor"
    CLOSED = "closed"
    VOIDED = "voided"
    FLAWED = "flawed"
    FAILURES_ONLY = "failures_only"
    OLD = "old"


# The uses of the run's compliance tests, those of them that a verdict takes, and those of the collected rate.
JUDGED = frozenset({Use.COUNTS, Use.SHORT, Use.FLAWED, Use.FAILURES_ONLY, Use.OLD})
IN_RUN = JUDGED | {Use.USED}
COLLECTED = IN_RUN | {Use.DETERMINATION}


@dataclass(frozen=True)
class Terms:
    """The part of a specification that decides qualification."""

    levels: tuple[Level, ...]
    duration_hours: float
    initial_confidence: float = 0.6
    maintenance_confidence: float = 0.6
    extension_confidence: float = 0.9
    by_exposure: bool = True
    collected_as_bound: bool = False
    min_lots: int = 1
    consecutive_lots: bool = False
    isolated: bool = False

    def level(self, rate_per_hour: float | None) -> Level | None:
        return next((one for one in self.levels if same_rate(one.rate_per_hour, rate_per_hour or 0)), None)


def is_short(test_hours: float, factor: float, duration_hours: float, early_hours: float = 0.0) -> bool:
    """Q1: a test that fell short of the specified duration, after acceleration.

    The readout window lets it end `early_hours` before that (S9). No factor widens the window, on either clock.
    """
    allowed = early_hours * min(factor, 1) if test_hours else 0.0
    return test_hours * factor < (duration_hours - allowed) * (1 - 1e-12)


@dataclass(frozen=True)
class Evidence:
    """A test, or one stretch of a long one (Q13), under the qualification's criterion.

    `finished_on` is None while it runs. `factor` is 1 at nominal conditions, and None off them
    without a verified or agreed factor. `lot_order` is the lot's place in production. For a test that
    was running on a decision's date and has ended since, `failures_by_then` had been found by that date (Q8).

    `test` tells which stretches belong together; 0 makes it a test of its own. `reached_hours` is how far at least
    half of the specimens came or failed, if that is less than `test_hours` (H4). `read_on` is the date of its last
    readout (H6). Without a factor, `comparable` says that its failures count, and `below_nominal` that a stress was
    lower than nominal (H5). A `reopened` test stands here with its last approved figures (U5). `early_hours` is how
    long before the duration the readout window opens (S9).
    """

    key: int
    lot: str
    finished_on: date | None
    failures: int
    exposure_hours: float
    test_hours: float
    approved: bool = True
    compliance: bool = True
    factor: float | None = 1.0
    excluded_on: date | None = None
    started_on: date = date.min
    lot_order: int = 0
    failures_by_then: int = 0
    test: int = 0
    flaws: tuple[Flaw, ...] = ()
    reached_hours: float | None = None
    read_on: date | None = None
    comparable: bool = False
    below_nominal: bool = False
    voided: bool = False
    reopened: bool = False
    early_hours: float = 0.0

    @property
    def owner(self) -> tuple[int, int]:
        """The same for all stretches of one test."""
        return (self.test, 0) if self.test else (0, self.key)

    @property
    def hours_on(self) -> date:
        """H6: the day that says how old its hours are."""
        return self.read_on or self.finished_on or date.max

    def credit(self, duration_hours: float) -> float:
        """What a verdict multiplies its hours by."""
        return credit_of(self, duration_hours).verdict

    def credited_hours(self, duration_hours: float) -> float:
        return self.exposure_hours * self.credit(duration_hours)


class Credit(NamedTuple):
    """`counts` is false for information only. The numbers multiply its hours: in a verdict, in the collected rate
    or a pool, and as `possible` where its length does not matter (U2)."""

    counts: bool
    short: bool
    verdict: float
    collected: float
    possible: float


def credit_of(evidence: Evidence, duration_hours: float) -> Credit:
    """The one judge of what a piece of evidence adds (Q1, H1, H2, H4, H5). Its failures count whenever it does."""
    factor = evidence.factor
    reached = evidence.test_hours if evidence.reached_hours is None else evidence.reached_hours
    short = is_short(reached, factor or 1, duration_hours, evidence.early_hours)
    if factor is None and not (evidence.comparable and evidence.failures):
        return Credit(False, short, 0.0, 0.0, 0.0)
    possible = 0.0 if evidence.flaws or (factor is None and evidence.below_nominal) else factor or 1.0
    collected = 0.0 if short else possible
    return Credit(True, short, 0.0 if factor is None else collected, collected, possible)


@dataclass(frozen=True)
class Total:
    failures: int = 0
    exposure_hours: float = 0.0

    @classmethod
    def of(cls, evidence: Iterable[Evidence], duration_hours: float) -> "Total":
        items = list(evidence)
        return cls(sum(e.failures for e in items), sum((e.credited_hours(duration_hours) for e in items), 0.0))


@dataclass(frozen=True)
class Record:
    """A recorded decision. `used` holds the keys of the evidence that it used up (Q6).

    `closes` is false for a refusal that spared the run (Q2). `edition` is that of the rules that it was signed under.
    """

    on: date
    outcome: Outcome
    rate_per_hour: float | None = None
    reason: Reason | None = None
    used: frozenset[int] = frozenset()
    closes: bool = True
    edition: int = EDITION


@dataclass(frozen=True)
class Case:
    """Everything known about one qualification. `records` are in the order in which they were made.

    `tightened` lists the spans of days (first, last or None) in which inspection under an AQL
    plan was not normal (Q7), and `tightened_if_approved` those that the results entered so far would give (Q8).
    `drafts` are the reopened tests as they stand now, under the keys that they have in `evidence`. Annulled
    decisions are not among the records.
    """

    terms: Terms
    evidence: tuple[Evidence, ...] = ()
    records: tuple[Record, ...] = ()
    tightened: tuple[tuple[date, date | None], ...] = ()
    tightened_if_approved: tuple[tuple[date, date | None], ...] = ()
    drafts: tuple[Evidence, ...] = ()
