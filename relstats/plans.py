"""Test plans and their operating characteristics (P1 to P5)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import betaincc, gammainc, gammaincc, gammaincinv, gammaln, xlogy

from relstats import checks
from relstats.bounds import exposure_needed, k_factor, specimens_needed
from relstats.messages import InputError, Message
from relstats.readings import Floats

MOST_SEQUENTIAL_FAILURES = 2000


@dataclass(frozen=True)
class Plan:
    rate_per_hour: float
    confidence: float
    acceptance_number: int
    exposure_hours: float
    specimens: int | None
    hours: float | None


def solve_plan(
    *,
    acceptance_number: int = 0,
    rate: float | None = None,
    confidence: float | None = None,
    exposure: float | None = None,
    specimens: int | None = None,
    hours: float | None = None,
) -> Plan:
    """P1: λT = k(c, C) with T = n·t, solved for whatever is left out."""
    checks.count("acceptance_number", acceptance_number)
    specimens = None if specimens is None else checks.count("specimens", specimens, least=1)
    hours = None if hours is None else checks.positive("hours", hours)
    exposure = None if exposure is None else checks.positive("exposure", exposure)
    if specimens and hours:
        if exposure and not math.isclose(exposure, specimens * hours):
            raise InputError(
                Message("This is not the specimens times the hours. Leave one of them out."), field="exposure"
            )
        exposure = specimens * hours
    if exposure is None and rate is not None and confidence is not None:
        exposure = exposure_needed(rate, acceptance_number, confidence)
    elif exposure and rate is None and confidence is not None:
        rate = k_factor(acceptance_number, confidence) / exposure
    elif exposure and rate is not None and confidence is None:
        confidence = float(gammainc(acceptance_number + 1, checks.positive("rate", rate) * exposure))
    else:
        raise InputError(
            Message("Give two of rate, confidence and exposure (or specimens with hours), and leave one out.")
        )
    if hours and not specimens:
        specimens = specimens_needed(exposure, hours)
    return Plan(rate, confidence, acceptance_number, exposure, specimens, hours or (specimens and exposure / specimens))


def acceptance_probability(exposure: float, acceptance_number: int, true_rate: float) -> float:
    """P2: the Poisson probability of at most c failures."""
    expected = checks.positive("exposure", exposure) * checks.non_negative("true_rate", true_rate)
    return float(gammaincc(checks.count("acceptance_number", acceptance_number) + 1, expected))


def _smallest(enough: Callable[[int], bool], first: int, most: int) -> int:
    """The smallest whole number for which a rising condition holds."""
    if not enough(most):
        raise InputError(Message("No test of a possible size meets these demands. Ease them."))
    while first < most:
        middle = (first + most) // 2
        first, most = (first, middle) if enough(middle) else (middle + 1, most)
    return first


def _discrimination(
    acceptable_rate: float, rejectable_rate: float, producer_risk: float, consumer_risk: float
) -> float:
    if checks.positive("rejectable_rate", rejectable_rate) <= checks.positive("acceptable_rate", acceptable_rate):
        raise InputError(Message("The rejectable rate must be above the acceptable one."), field="rejectable_rate")
    if checks.probability("producer_risk", producer_risk) + checks.probability("consumer_risk", consumer_risk) >= 1:
        raise InputError(Message("The two risks must add up to less than 1."), field="consumer_risk")
    return rejectable_rate / acceptable_rate


@dataclass(frozen=True)
class TwoRiskPlan:
    acceptance_number: int
    exposure_hours: float
    true_producer_risk: float


def two_risk_plan(
    acceptable_rate: float, rejectable_rate: float, producer_risk: float, consumer_risk: float
) -> TwoRiskPlan:
    """P3: the smallest c for which T = k(c, 1 − β)/λ₁ rejects λ₀ with probability at most α."""
    ratio = _discrimination(acceptable_rate, rejectable_rate, producer_risk, consumer_risk)

    def risk(allowed: int) -> float:
        return float(gammainc(allowed + 1, gammaincinv(allowed + 1, 1 - consumer_risk) / ratio))

    allowed = _smallest(lambda c: risk(c) <= producer_risk, 0, 10**6)
    return TwoRiskPlan(allowed, float(gammaincinv(allowed + 1, 1 - consumer_risk)) / rejectable_rate, risk(allowed))


@dataclass(frozen=True)
class SequentialPlan:
    """Accept at d ≤ accept_intercept + slope·T, and reject at d ≥ reject_intercept + slope·T."""

    accept_intercept: float
    reject_intercept: float
    slope: float
    max_failures: int
    max_exposure_hours: float

    def acceptance_probability(self, true_rate: float) -> float:
        """Exact, the cut-off included: the chances at one reference rate are reweighted by the likelihood ratio."""
        times, chances = self._acceptances
        with np.errstate(divide="ignore"):
            logs = (
                np.log(chances)
                + xlogy(np.arange(len(times)), true_rate / self.slope)
                - (true_rate - self.slope) * times
            )
        return min(1.0, float(np.exp(logs).sum()))

    @cached_property
    def _acceptances(self) -> tuple[Floats, Floats]:
        """For each number of failures: the exposure at which it is accepted, and the chance of that at rate = slope."""
        counts = np.arange(self.max_failures)
        accept_at = np.minimum((counts - self.accept_intercept) / self.slope, self.max_exposure_hours)
        safe_from = np.where(counts > 0, (counts - self.reject_intercept) / self.slope, 0)
        steps = counts[: int(self.reject_intercept - self.accept_intercept) + 3]
        alive, chances, now = (counts == 0).astype(float), np.zeros(len(counts)), 0.0
        for end in np.unique(np.clip(np.r_[accept_at, safe_from], 0, self.max_exposure_hours)):
            expected = self.slope * (end - now)
            alive = np.convolve(alive, np.exp(xlogy(steps, expected) - expected - gammaln(steps + 1)))[: len(counts)]
            alive[safe_from > now] = 0
            accepted = accept_at == end
            chances[accepted], alive[accepted], now = alive[accepted], 0, end
        return accept_at, chances


def sequential_plan(
    acceptable_rate: float, rejectable_rate: float, producer_risk: float, consumer_risk: float
) -> SequentialPlan:
    """P4, as in MIL-HDBK-781A."""
    ratio = _discrimination(acceptable_rate, rejectable_rate, producer_risk, consumer_risk)
    alpha, beta = producer_risk, consumer_risk
    most = _smallest(lambda r: gammaincinv(r, alpha) * ratio >= gammaincinv(r, 1 - beta), 1, MOST_SEQUENTIAL_FAILURES)
    log_ratio = math.log(ratio)
    reject = math.log((1 - beta) * (ratio + 1) / (2 * alpha * ratio)) / log_ratio
    if reject <= 0 or log_ratio < 1e-6:
        raise InputError(Message("No test of a possible size meets these demands. Ease them."))
    slope, accept = (rejectable_rate - acceptable_rate) / log_ratio, math.log(beta / (1 - alpha)) / log_ratio
    return SequentialPlan(accept, reject, slope, most, float(gammaincinv(most, alpha)) / acceptable_rate)


def binomial_acceptance(specimens: int, acceptance_number: int, fraction_failing: float) -> float:
    """The binomial chance of at most c failures."""
    if acceptance_number >= specimens:
        return 1.0
    return float(betaincc(acceptance_number + 1, specimens - acceptance_number, fraction_failing))


def weibull_failing(reliability: float, at_hours: float, shape: float, test_hours: float) -> float:
    """1 − R^((t/t_R)^shape)."""
    stretch = math.log(checks.positive("test_hours", test_hours) / checks.positive("at_hours", at_hours))
    power = math.exp(min(checks.positive("shape", shape) * stretch, 500))
    return -math.expm1(math.log(checks.probability("reliability", reliability)) * power)


def weibull_specimens(
    *,
    reliability: float,
    at_hours: float,
    shape: float,
    confidence: float,
    test_hours: float,
    acceptance_number: int = 0,
) -> int:
    """P5: the smallest n whose chance of at most c failures is at most 1 − C."""
    failing, risk = (
        weibull_failing(reliability, at_hours, shape, test_hours),
        1 - checks.probability("confidence", confidence),
    )
    allowed = checks.count("acceptance_number", acceptance_number, most=10**6)
    return _smallest(lambda n: binomial_acceptance(n, allowed, failing) <= risk * (1 + 1e-12), allowed + 1, 10**12)
