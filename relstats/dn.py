"""The DN law, an inverse Gaussian, and six ways to its mean life (D2). Here x is time over the mean life."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import erfcx, log_ndtr

from relstats import checks
from relstats.bounds import k_factor
from relstats.messages import InputError, Message

LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)


def log_terms(a: Any, c: Any) -> tuple[Any, Any, Any]:
    """ln F, ln(1 − F) and ln G, where F = Φ(a) + G and G = exp((c² − a²)/2)·Φ(−c), which overflows as written."""
    with np.errstate(all="ignore"):
        log_g = np.where(
            c > 0, np.log(erfcx(np.abs(c) / math.sqrt(2)) / 2) - a * a / 2, (c * c - a * a) / 2 + log_ndtr(-c)
        )
        log_cdf = np.logaddexp(log_ndtr(a), log_g)
        tail = np.log((erfcx(np.abs(a) / math.sqrt(2)) - erfcx(np.abs(c) / math.sqrt(2))) / 2) - a * a / 2
        return log_cdf, np.where(a > 0, tail, np.log1p(-np.exp(log_cdf))), log_g


def log_cdf_and_sf(x: Any, cv: Any) -> tuple[Any, Any]:
    root = cv * np.sqrt(x)
    return log_terms((x - 1) / root, (x + 1) / root)[:2]


def check_cv(cv: float) -> float:
    if not 1e-3 <= cv <= 100:
        raise InputError(Message("Enter a coefficient of variation from 0.001 to 100."), field="cv")
    return cv


def _solve(rising: Callable[[float], float], widest: float = 60) -> float:
    """The x at which a rising function of it is zero."""
    reach = 1.0
    while not rising(math.exp(-reach)) < 0 < rising(math.exp(min(reach, 18))):
        if (reach := 2 * reach) > 2 * widest:
            raise InputError(Message("These inputs give a result beyond the range of numbers."))
    return math.exp(brentq(lambda log_x: rising(math.exp(log_x)), -reach, min(reach, 18), xtol=1e-14))


def quantile(fraction: float, cv: float = 1) -> float:
    """x(F)."""
    if not 1e-300 < fraction < 1:
        raise InputError(Message("These inputs give a result beyond the range of numbers."))
    if fraction < 0.5:
        return _solve(lambda x: float(log_cdf_and_sf(x, cv)[0]) - math.log(fraction))
    return _solve(lambda x: math.log1p(-fraction) - float(log_cdf_and_sf(x, cv)[1]))


@dataclass(frozen=True)
class MeanLife:
    """`exponential_hours` is what a constant rate makes of the same input."""

    hours: float
    exponential_hours: float
    lower_hours: float | None = None


def from_failures(specimens: int, failure_hours: Sequence[float], cv: float = 1) -> MeanLife:
    """Method 1: the mean of tᵢ/x(i/N)."""
    times = sorted(checks.positive("failure_hours", at) for at in failure_hours)
    if not 0 < len(times) < checks.count("specimens", specimens, least=1) or len(times) > 1000:
        raise InputError(
            Message("Give 1 to 1000 failure times, and fewer than there are specimens."), field="failure_hours"
        )
    lives = [at / quantile(rank / specimens, check_cv(cv)) for rank, at in enumerate(times, 1)]
    return MeanLife(sum(lives) / len(lives), (sum(times) + (specimens - len(times)) * times[-1]) / len(times))


def without_failures(specimens: int, hours: float, confidence: float, cv: float = 1) -> MeanLife:
    """Method 2: the bound t/x(1 − ((1 − q)/2)^(1/N)), and that over x(1 − q). The exponential life is a bound too."""
    tail = (1 - checks.probability("confidence", confidence)) / 2
    fraction = -math.expm1(math.log(tail) / checks.count("specimens", specimens, least=1))
    lower = checks.positive("hours", hours) / quantile(fraction, check_cv(cv))
    return MeanLife(
        lower / quantile(1 - confidence, cv), specimens * hours / k_factor(0, min(1 - tail, 1 - 1e-12)), lower
    )


def from_rate(rate: float, at_hours: float, factor: float = 1, cv: float = 1) -> MeanLife:
    """Method 3: the mean life whose hazard at that age is the rate times its factor."""
    hazard = checks.positive("rate", rate) * checks.positive("factor", factor)
    wanted = math.log(hazard * checks.positive("at_hours", at_hours))
    check_cv(cv)

    def excess(x: float) -> float:
        log_density = -math.log(cv) - 0.5 * math.log(x) - (x - 1) ** 2 / (2 * cv * cv * x) - LOG_ROOT_2PI
        return log_density - float(log_cdf_and_sf(x, cv)[1]) - wanted

    return MeanLife(at_hours / _solve(excess), 1 / hazard)


def from_minimum_life(minimum_life: float, survival: float, cv: float = 1) -> MeanLife:
    """Method 4: t/x(1 − P)."""
    life = checks.positive("minimum_life", minimum_life)
    return MeanLife(
        life / quantile(1 - checks.probability("survival", survival), check_cv(cv)), -life / math.log(survival)
    )


def from_fraction(fraction_failed: float, rate: float, cv: float = 1) -> MeanLife:
    """Method 5: −ln(1 − F)/(λ·x(F))."""
    age = -math.log1p(-checks.probability("fraction_failed", fraction_failed)) / checks.positive("rate", rate)
    return MeanLife(age / quantile(fraction_failed, check_cv(cv)), 1 / rate)


def from_fit(fit: float, specimens: int, exposure: float, cv: float = 1) -> MeanLife:
    """Method 6: method 3 at the age device-hours/N."""
    age = checks.positive("exposure", exposure) / checks.count("specimens", specimens, least=1)
    return from_rate(checks.positive("fit", fit) * 1e-9, age, cv=cv)
