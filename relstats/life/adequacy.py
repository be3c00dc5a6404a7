"""Whether a stress model fits, and how far a figure reaches beyond the data (D6)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from relstats.checks import SMALLEST
from relstats.life.data import LifeData
from relstats.life.fitting import Estimate, Fit, NoFit, fit_life
from relstats.messages import Message

SIGNIFICANCE = 0.05
MOST_STRESSES = 40
# Where nothing failed, this is the number of failures that the model must expect for that to test it.
TELLING = 0.5


@dataclass(frozen=True)
class LackOfFit:
    """`statistic` is twice the log-likelihood ratio."""

    statistic: float
    freedom: int

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.freedom, self.statistic))

    @property
    def objections(self) -> tuple[Message, ...]:
        """If there are any, a headline gives them in place of a life."""
        if self.p_value >= SIGNIFICANCE:
            return ()
        text = Message(
            "The stress model does not fit: the lives at the stresses tested do not follow it (p = %(p)s). "
            "Another mechanism may act at some of them.",
            p=float(f"{self.p_value:.2g}"),
        )
        return (text,)


def lack_of_fit(fit: Fit) -> LackOfFit | None:
    """The likelihood-ratio test against a free scale at each stress, with one shape for all.

    None where the data cannot test the model: no stress is to spare, or the free fit has no maximum.
    A free scale fits perfectly where nothing failed, or everything had by the first readout. Such a stress adds a
    degree of freedom only if the model expected otherwise, so that idle tests do not dilute the evidence.
    """
    lower, upper, counts, stresses = fit.model.data.rows()
    if not stresses.shape[1]:
        return None
    levels, level_of = np.unique(stresses, axis=0, return_inverse=True)
    if len(levels) > MOST_STRESSES:
        return None
    level_of, located, freedom = level_of.ravel(), [], -1 - stresses.shape[1]
    for index, level in enumerate(levels):
        own = level_of == index
        survived = not np.isfinite(upper[own]).any()
        if not survived and lower[own].any():
            located.append(index)
            freedom += 1
        else:
            failed = fit.curves((lower if survived else upper)[own], level.tolist())[0]
            freedom += bool(counts[own] @ (failed if survived else 1 - failed) >= TELLING)
    if freedom < 1:
        return None
    free, kept = 0.0, np.isin(level_of, located)
    if located:
        own_scales = level_of[kept, None] == np.array(located[1:])
        found = fit_life(fit.law, LifeData.of(lower[kept], upper[kept], counts[kept], own_scales))
        if isinstance(found, NoFit):
            return None
        free = found.log_likelihood
    return LackOfFit(max(0.0, 2 * (free - fit.log_likelihood)), freedom)


@dataclass(frozen=True)
class Reach:
    """`factor` is how many times longer life is than at the nearest stress at which anything failed. It is None
    within the range of those stresses, and without stresses. In `longest_hours`, time at a milder stress counts only
    for what it ages a part at this one; `is_shortened` says that this made it less."""

    longest_hours: float
    factor: Estimate | None
    is_shortened: bool = False

    def times(self, hours: float) -> float:
        """Over 1, that time lies beyond the data."""
        return min(hours / self.longest_hours, 1e300)


def reach(fit: Fit, confidence: float, at: Sequence[float] = ()) -> Reach:
    data = fit.model.data
    if not len(at):
        return Reach(data.longest_hours, None)
    effects, seen = fit.model.effects(fit.theta), np.concatenate([group.upper for group in data.groups])
    worth = np.exp(np.minimum((at - data.rows()[3]) @ effects, 0))
    longest, factor = max(float((seen * worth).max()), SMALLEST), None
    failing = np.unique(np.vstack([data.exact.stresses, data.intervals.stresses]), axis=0)
    if not np.allclose(np.clip(at, failing.min(axis=0), failing.max(axis=0)), at, rtol=0, atol=1e-9):
        nearest = failing[np.abs((failing - at) * effects).sum(axis=1).argmin()]
        factor = fit.factor(at, nearest.tolist(), confidence)
    return Reach(longest, factor, longest < data.longest_hours * (1 - 1e-9))
