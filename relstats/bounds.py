"""Confidence bounds on a constant failure rate, and verdicts against a level (V1, V2).

scipy is imported where it is used, so that `lotbook grade` starts without it.
"""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

from relstats import checks
from relstats.poisson import gamma_quantile


@lru_cache(maxsize=4096)
def k_factor(failures: int, confidence: float) -> float:
    """k(d, C) = χ²(C; 2d + 2) / 2."""
    from scipy.special import gammaincinv

    checks.count("failures", failures, most=10**15)
    return float(gammaincinv(failures + 1, checks.probability("confidence", confidence)))


@dataclass(frozen=True)
class RateBound:
    failures: int
    exposure_hours: float
    confidence: float
    k: float
    observed_per_hour: float
    upper_per_hour: float


def rate_bound(failures: int, exposure_hours: float, confidence: float) -> RateBound:
    """The observed rate d/T and its one-sided upper bound k(d, C)/T."""
    exposure = checks.positive("exposure", exposure_hours)
    k = k_factor(failures, confidence)
    return RateBound(failures, exposure, confidence, k, failures / exposure, k / exposure)


def upper_rate(failures: int, exposure_hours: float, confidence: float) -> float:
    """Exactly the upper bound of `rate_bound`, for a short process: it loads only a sliver of scipy."""
    checks.count("failures", failures, most=10**15)
    k = float(gamma_quantile()(failures + 1, checks.probability("confidence", confidence)))
    return k / checks.positive("exposure", exposure_hours)


def rate_interval(failures: int, exposure_hours: float, confidence: float) -> tuple[float, float]:
    """The two-sided interval χ²(α/2; 2d)/2T to χ²(1 − α/2; 2d + 2)/2T, with α = 1 − C."""
    from scipy.special import gammaincinv

    tail = (1 - checks.probability("confidence", confidence)) / 2
    upper = rate_bound(failures, exposure_hours, 1 - tail).upper_per_hour
    return (float(gammaincinv(failures, tail)) / exposure_hours if failures else 0.0), upper


def clopper_pearson(failures: float, count: float, confidence: float) -> tuple[float, float]:
    """The exact two-sided interval of a binomial fraction."""
    from scipy.special import betaincinv

    tail = (1 - checks.probability("confidence", confidence)) / 2
    lower = betaincinv(failures, count - failures + 1, tail) if failures > 1e-9 else 0
    return float(lower), float(betaincinv(failures + 1, count - failures, 1 - tail) if count - failures > 1e-9 else 1)


def exposure_needed(rate_per_hour: float, acceptance_number: int, confidence: float) -> float:
    """T = k(c, C)/λ."""
    return k_factor(acceptance_number, confidence) / checks.positive("rate", rate_per_hour)


def specimens_needed(exposure_hours: float, hours: float) -> int:
    """The specimens that collect an exposure in the given hours, rounded up."""
    return math.ceil(checks.non_negative("exposure", exposure_hours) / checks.positive("hours", hours))


def covered_acceptance_number(rate_per_hour: float, exposure_hours: float, confidence: float) -> int | None:
    """The largest c whose plan the exposure covers; None if it covers none. No count reaches 10¹⁴."""
    if exposure_needed(rate_per_hour, 0, confidence) > exposure_hours:
        return None
    if rate_per_hour * exposure_hours > 1e14:
        return 10**14
    covered, beyond = 0, 1
    while exposure_needed(rate_per_hour, beyond, confidence) <= exposure_hours:
        covered, beyond = beyond, 2 * beyond
    while beyond - covered > 1:
        middle = (covered + beyond) // 2
        if exposure_needed(rate_per_hour, middle, confidence) <= exposure_hours:
            covered = middle
        else:
            beyond = middle
    return covered


class Result(StrEnum):
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    INSUFFICIENT = "insufficient"


@dataclass(frozen=True)
class Verdict:
    result: Result
    rate_per_hour: float
    confidence: float
    by_exposure: bool
    plan_acceptance_number: int
    acceptance_number: int
    failures: int
    exposure_hours: float
    needed_hours: float

    @property
    def missing_hours(self) -> float:
        return max(0.0, self.needed_hours - self.exposure_hours)


def verdict(
    *,
    failures: int,
    exposure_hours: float,
    rate_per_hour: float,
    acceptance_number: int,
    confidence: float,
    by_exposure: bool = False,
) -> Verdict:
    """V2: rejected once d exceeds the acceptance number, else accepted if T covers the level's plan."""
    checks.count("failures", failures)
    checks.non_negative("exposure", exposure_hours)
    needed = exposure_needed(rate_per_hour, acceptance_number, confidence)
    allowed = acceptance_number
    if by_exposure:
        allowed = max(allowed, covered_acceptance_number(rate_per_hour, exposure_hours, confidence) or 0)
    if failures > allowed:
        result = Result.REJECTED
    else:
        result = Result.ACCEPTED if exposure_hours >= needed else Result.INSUFFICIENT
    return Verdict(
        result, rate_per_hour, confidence, by_exposure, acceptance_number, allowed, failures, exposure_hours, needed
    )
