"""From parts to equipment (E1 to E4)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from relstats import checks, dn
from relstats.messages import InputError, Message
from relstats.readings import Floats

MOST_PARTS = 500


def reliability(rate: float, hours: float, early_rate: float | None = None, early_hours: float | None = None) -> float:
    """E1: exp(−λt), with a higher rate during early life."""
    if (early_rate is None) != (early_hours is None):
        raise InputError(Message("Give both the early rate and how long it lasts, or neither."), field="early_hours")
    early = min(checks.non_negative("hours", hours), checks.non_negative("early_hours", early_hours or 0))
    later = checks.non_negative("rate", rate) * (hours - early)
    return math.exp(-checks.non_negative("early_rate", early_rate or 0) * early - later)


def availability(mean_up_hours: float, mean_down_hours: float) -> float:
    """E2: up/(up + down)."""
    up = checks.positive("mean_up_hours", mean_up_hours)
    return up / (up + checks.non_negative("mean_down_hours", mean_down_hours))


def normal_life(mean_life: float, deviation: float, specimens: int, confidence: float) -> float:
    """E3: mean − Φ⁻¹(C)·σ/√N."""
    error = checks.non_negative("deviation", deviation) / math.sqrt(checks.count("specimens", specimens, least=1))
    life = checks.positive("mean_life", mean_life) - float(ndtri(checks.probability("confidence", confidence))) * error
    if life <= 0:
        raise InputError(Message("The spread is too large for a normal law to give any life."), field="deviation")
    return life


@dataclass(frozen=True)
class Part:
    """Either a base rate with its factors, or a DN mean life."""

    count: int = 1
    rate: float | None = None
    factors: Sequence[float] = ()
    mean_life: float | None = None
    cv: float = 1


class SeriesSystem:
    """E4: it fails when any part does."""

    def __init__(self, parts: Sequence[Part]) -> None:
        if not 0 < len(parts) <= MOST_PARTS:
            raise InputError(Message("Give 1 to 500 kinds of part."), field="parts")
        self.rate_per_hour, ageing = 0.0, []
        for number, part in enumerate(parts, 1):
            if (part.rate is None) == (part.mean_life is None) or (part.factors and part.rate is None):
                message = Message(
                    "Part %(number)s needs either a rate, with any factors, or a mean life.", number=number
                )
                raise InputError(message, field="parts")
            count = checks.count("parts", part.count, least=1)
            if part.mean_life is not None:
                ageing.append((count, checks.positive("parts", part.mean_life), dn.check_cv(part.cv)))
            else:
                factor = math.prod(checks.positive("parts", one) for one in part.factors)
                self.rate_per_hour += count * checks.positive("parts", (part.rate or 0) * factor)
        self.counts, self.lives, self.cvs = np.array(ageing, float).reshape(-1, 3).T

    def log_survival(self, hours: Floats) -> Floats:
        ageing = dn.log_cdf_and_sf(hours[:, None] / self.lives, self.cvs)[1] @ self.counts
        return np.asarray(np.nan_to_num(ageing, nan=-1e300, neginf=-1e300) - self.rate_per_hour * hours)

    def hours_at(self, log_survival: float) -> float:
        def excess(log_hours: float) -> float:
            return max(float(self.log_survival(np.exp([log_hours]))[0]), -1e3) - log_survival

        return math.exp(brentq(excess, -250, 200, maxiter=500))

    @cached_property
    def mean_life_hours(self) -> float:
        """The integral of the product of the survival functions."""
        if not len(self.lives):
            return 1 / self.rate_per_hour
        # Gauss–Legendre on pieces that are short both in time and in the fall of the survival function.
        marks = np.log([self.hours_at(-fall) for fall in np.geomspace(1e-10, 50, 40)])
        edges = np.unique(np.r_[marks, np.linspace(max(marks[0], marks[-1] - 12), marks[-1], 600)])
        nodes, weights = np.polynomial.legendre.leggauss(8)
        half = np.diff(edges)[:, None] / 2
        hours = np.exp(edges[:-1, None] + half * (nodes + 1)).ravel()
        return checks.result(
            math.exp(edges[0]) + float((half * weights).ravel() @ (hours * np.exp(self.log_survival(hours))))
        )
