"""What the qualification rules work on: terms, evidence and earlier decisions, as plain values."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from relstats.levels import Level, same_rate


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


def is_short(test_hours: float, factor: float, duration_hours: float) -> bool:
    """Q1: a test that fell short of the specified duration, after acceleration."""
    return test_hours * factor < duration_hours * (1 - 1e-12)


@dataclass(frozen=True)
class Evidence:
    """A test, or one stretch of a long one (Q13), under the qualification's criterion.

    `finished_on` is None while it runs. `factor` is 1 at nominal conditions, and None off them
    without a verified or agreed factor. `lot_order` is the lot's place in production. For a test that
    was running on a decision's date and has ended since, `failures_by_then` had been found by that date (Q8).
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

    def credit(self, duration_hours: float) -> float:
        """Q1: what its hours are multiplied by."""
        return 0.0 if self.factor is None or is_short(self.test_hours, self.factor, duration_hours) else self.factor

    def credited_hours(self, duration_hours: float) -> float:
        return self.exposure_hours * self.credit(duration_hours)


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
    """A recorded decision. `used` holds the keys of the evidence that it used up (Q6)."""

    on: date
    outcome: Outcome
    rate_per_hour: float | None = None
    reason: Reason | None = None
    used: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Case:
    """Everything known about one qualification. `records` are in the order in which they were made.

    `tightened` lists the spans of days (first, last or None) in which inspection under an AQL
    plan was not normal (Q7), and `tightened_if_approved` those that the results entered so far would give (Q8).
    """

    terms: Terms
    evidence: tuple[Evidence, ...] = ()
    records: tuple[Record, ...] = ()
    tightened: tuple[tuple[date, date | None], ...] = ()
    tightened_if_approved: tuple[tuple[date, date | None], ...] = ()
