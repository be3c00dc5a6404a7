"""Whether D5's model fits the readings (D6).

With enough specimens any real misfit is significant. So one that is significant widens the bounds, and only one that is
also large withholds the forecast.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, ndtr, stdtrit

from relstats.forecast.fitting import EXPONENT, Fit
from relstats.messages import Message
from relstats.readings import Floats

# Six checks share the one run in ten in which a sound model may be withheld.
SIGNIFICANCE = 0.005
LARGE_SHAPE = 0.1
LARGE_LEVEL = 0.25


@dataclass(frozen=True)
class Misfit:
    """An F test of the batches' means against the scatter within them. `size` is a share of the change."""

    ratio: float = 1.0
    p_value: float | None = None
    size: float = 0.0

    @classmethod
    def of(cls, between: float, freedom: int, within: float, rest: int, size: float) -> "Misfit":
        if freedom < 1 or rest < 1:
            return cls()
        ratio = between / freedom / (within / rest + 1e-12)
        # Widening by more than this would count each batch as less than one specimen.
        return cls(float(min(ratio, rest / freedom + 1)), float(fdtrc(freedom, rest, ratio)), size)

    def is_below(self, level: float) -> bool:
        return self.p_value is not None and self.p_value < level


def shape_misfit(fit: Fit) -> Misfit:
    """Whether specimens that were read together leave the power of time together."""
    data, own = fit.data, fit.shapes
    keys = np.column_stack([data.batches, data.hours * data.seen])
    _, first, group, sizes = np.unique(keys, axis=0, return_index=True, return_inverse=True, return_counts=True)
    means = np.zeros((len(sizes), keys.shape[1] - 1))
    np.add.at(means, group.ravel(), own.residuals)
    means /= sizes[:, None]
    counts, shared = data.counts[first], sizes > 1
    between = fit.errors.square(means, counts) * sizes
    scale = data.counts.sum() if fit.is_proportional else (data.changes**2).sum()
    return Misfit.of(
        between[shared].sum(),
        int((counts - 1)[shared].sum()) - 1,
        max(own.squares.sum() - between.sum(), 0),
        int(((counts - 1) * (sizes - 1)).sum()),
        float(np.sqrt(((means**2).sum(axis=1) * sizes)[shared].sum() / scale)),
    )


def level_misfit(fit: Fit) -> Misfit:
    """Whether batches differ by more than their stresses explain: another mechanism, or another lot."""
    group = np.unique(fit.data.batches, return_inverse=True)[1]
    scores = fit.terms.scores[:, 0]
    # What a specimen tells about the mean of ln B: 1/σ², less what its error hides.
    information = np.bincount(group, np.maximum(1 - fit.terms.log_rate_variance / fit.sigma**2, 0.01)) / fit.sigma**2
    sums, sizes = np.bincount(group, scores), np.bincount(group)
    offsets = sums / information
    within = np.bincount(group, (scores - (sums / sizes)[group]) ** 2) * sizes / information
    freedom = len(sizes) - len(fit.values[:EXPONENT])
    size = float(np.expm1(min(np.sqrt(np.average(offsets**2, weights=information)), 50)))
    return Misfit.of((sums * offsets).sum(), freedom, within.sum(), int((sizes - 1).sum()), size)


def widened(fit: Fit, shape: Misfit, level: Misfit) -> Floats:
    """The covariance, with that of p or of the means multiplied by a significant misfit's F ratio."""
    covariance = fit.covariance
    for misfit, part in ((shape, slice(EXPONENT, EXPONENT + 1)), (level, slice(None, EXPONENT))):
        if misfit.is_below(0.05):
            carried = fit.covariance[:, part] @ np.linalg.solve(fit.covariance[part, part], fit.covariance[part])
            covariance = covariance + (misfit.ratio - 1) * carried
    return covariance


def objections(fit: Fit, shape: Misfit, level: Misfit) -> Iterator[Message]:
    if shape.is_below(SIGNIFICANCE) and shape.size > LARGE_SHAPE:
        yield Message(
            "The changes do not follow one power of time: the readouts miss it by %(percent)s%%.",
            percent=round(100 * shape.size),
        )
    if level.is_below(SIGNIFICANCE) and level.size > LARGE_LEVEL:
        yield Message(
            "The tests differ by %(percent)s%% more than their stresses explain: by lot, or by mechanism.",
            percent=round(100 * level.size),
        )
    own, specimens = fit.shapes, fit.data.specimens
    if not fit.is_proportional:
        rest = int(fit.data.counts.sum()) - specimens
        clear = stdtrit(rest, SIGNIFICANCE / specimens) * np.sqrt((own.squares.sum() / rest + 1e-12) / own.weight)
        if opposed := int((own.rate < clear).sum()):
            yield Message("Specimens that clearly drift the other way: %(count)s.", count=opposed)
            return
    if fit.freedom < 4:
        return
    z = fit.errors.standings(own, fit.means, fit.sigma, fit.error)
    z = (z - z.mean()) / max(z.std(ddof=1), 1e-9)
    # Grubbs' test, and that of the skewness. Only the fast side matters: slow outliers make the forecast cautious.
    t = stdtrit(specimens - 2, SIGNIFICANCE / specimens)
    far = (specimens - 1) / np.sqrt(specimens) * np.sqrt(t**2 / (specimens - 2 + t**2))
    skewness = (z**3).mean()
    if z.max() > far or (skewness > 0.5 and ndtr(-skewness * np.sqrt(specimens / 6)) < SIGNIFICANCE / 2):
        yield Message("Some specimens drift much faster than the scatter of the others allows.")
