"""Which tests belong to the run on a day, and what they add up to (Q1, Q2, H6, U2)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from relstats.bounds import k_factor, rate_bound
from relstats.evidence import COLLECTED, Case, Evidence, Terms, Total, Use, credit_of
from relstats.qualification.results import Contradiction, Status

CONTRADICTION_RISK = 0.1


def use_of(terms: Terms, evidence: Evidence, status: Status, on: date) -> Use:
    """Q1, Q2 and section H for one piece of evidence."""
    if evidence.voided:
        return Use.VOIDED
    if evidence.excluded_on and evidence.excluded_on <= on:
        return Use.EXCLUDED
    credit = credit_of(evidence, terms.duration_hours)
    if not credit.counts:
        return Use.NO_FACTOR
    # Evidence that does not say when it started is closed by its end alone.
    if status.started_after and date.min < evidence.started_on <= status.started_after:
        return Use.CLOSED
    if evidence.finished_on is None:
        return Use.RUNNING if evidence.started_on <= on else Use.LATER
    if evidence.finished_on > on:
        return Use.LATER
    if status.closed_on and evidence.finished_on <= status.closed_on:
        return Use.CLOSED
    if not evidence.approved:
        return Use.UNAPPROVED
    if not evidence.compliance:
        return Use.DETERMINATION
    if evidence.flaws:
        return Use.FLAWED
    if evidence.factor is None:
        return Use.FAILURES_ONLY
    if _before_lapse(evidence, status):
        return Use.OLD
    return Use.SHORT if credit.short else Use.COUNTS


def _before_lapse(evidence: Evidence, status: Status) -> bool:
    """H6. Hours that a decision used before the lapse are from before it, whatever date they have been given since."""
    spent = evidence.key in status.used_before_lapse
    return spent or (status.lapsed_on is not None and evidence.hours_on <= status.lapsed_on)


@dataclass(frozen=True)
class Run:
    """`joined` has the tests of the collected rate, without their hours from before a lapse."""

    terms: Terms
    uses: Mapping[int, Use]
    joined: Sequence[Evidence]

    @cached_property
    def tests(self) -> list[Evidence]:
        """The compliance tests."""
        return [e for e in self.joined if e.compliance]

    @cached_property
    def collected(self) -> Total:
        """Q4."""
        hours = (e.exposure_hours * credit_of(e, self.terms.duration_hours).collected for e in self.joined)
        return Total(sum(e.failures for e in self.joined), sum(hours, 0.0))

    def contradiction(self, rate_per_hour: float) -> Contradiction | None:
        """U2: χ²(0.1; 2d)/2T above the level. A short test joins, with its hours, only if its own d/T is above it."""
        if not any(e.failures for e in self.joined):
            return None
        groups: defaultdict[tuple[int, int] | None, list[tuple[int, float]]] = defaultdict(list)
        for e in self.joined:
            credit = credit_of(e, self.terms.duration_hours)
            groups[e.owner if credit.short else None].append((e.failures, e.exposure_hours * credit.possible))
        failures, exposure = 0, 0.0
        for short_test, rows in groups.items():
            own_failures, own_hours = sum(row[0] for row in rows), sum(row[1] for row in rows)
            if short_test is None or own_failures > own_hours * rate_per_hour * (1 + 1e-12):
                failures, exposure = failures + own_failures, exposure + own_hours
        if not failures or not exposure:
            return None
        lower = k_factor(failures - 1, CONTRADICTION_RISK) / exposure
        return Contradiction(failures, exposure, lower) if lower > rate_per_hour else None


def run_on(case: Case, status: Status, on: date) -> Run:
    uses = {e.key: use_of(case.terms, e, status, on) for e in case.evidence}
    joined = [e for e in case.evidence if uses[e.key] in COLLECTED]
    return Run(case.terms, uses, [replace(e, exposure_hours=0.0) if _before_lapse(e, status) else e for e in joined])


def collected_rate(terms: Terms, collected: Total) -> float | None:
    """Q4: d/T or its upper bound, as the specification says; None without exposure."""
    if not collected.exposure_hours:
        return None
    bound = rate_bound(collected.failures, collected.exposure_hours, terms.initial_confidence)
    return bound.upper_per_hour if terms.collected_as_bound else bound.observed_per_hour


def lots_of(terms: Terms, tests: Sequence[Evidence]) -> int:
    """The lots that add hours; where they must be consecutive, the longest unbroken row of them (S6)."""
    adding = [e for e in tests if e.credited_hours(terms.duration_hours) > 0]
    if not terms.consecutive_lots:
        return len({e.lot for e in adding})
    rows: dict[int, int] = {}
    for order in sorted({e.lot_order for e in adding}):
        rows[order] = rows.get(order - 1, 0) + 1
    return max(rows.values(), default=0)


def lots_needed(terms: Terms) -> int:
    return 1 if terms.isolated else terms.min_lots


def lacking_in_a_row(terms: Terms, tests: Sequence[Evidence], excluded: set[int]) -> int:
    """The fewest further lots that would complete a row. An excluded lot breaks one for good."""
    have, size = {e.lot_order for e in tests if e.credited_hours(terms.duration_hours) > 0}, terms.min_lots
    starts = {max(1, order - back) for order in have for back in range(size)}
    rows = (set(range(start, start + size)) for start in starts)
    return min((len(row - have) for row in rows if not row & excluded), default=size)
