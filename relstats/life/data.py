"""Life data, sorted by how each time is known, with ties grouped."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relstats.checks import LARGEST, SMALLEST
from relstats.messages import InputError, Message
from relstats.readings import Bools, Floats


@dataclass(frozen=True, eq=False)
class Group:
    """`stresses` has a row for each time and a column for each covariate."""

    lower: Floats
    upper: Floats
    counts: Floats
    stresses: Floats


@dataclass(frozen=True, eq=False)
class LifeData:
    """Failures at known times, survivors, and failures between two times, the first of which may be 0."""

    exact: Group
    survivors: Group
    intervals: Group

    @classmethod
    def of(
        cls, lower: ArrayLike, upper: ArrayLike, counts: ArrayLike | None = None, stresses: ArrayLike | None = None
    ) -> "LifeData":
        """lower = upper is an exact time, and an infinite upper a survivor. ln(life) is linear in the stresses."""
        low, high = np.asarray(lower, float), np.asarray(upper, float)
        weights = None if counts is None else np.asarray(counts, float)
        covariates = np.empty((len(low), 0)) if stresses is None else np.asarray(stresses, float)
        if not len(low) or low.shape != high.shape or (weights is not None and weights.shape != low.shape):
            raise InputError(Message("Give at least one row of data."), field="data")
        survives, exact = high == np.inf, low == high
        sound = (low >= 0) & (low <= high) & (low <= LARGEST) & (high >= SMALLEST) & (survives | (high <= LARGEST))
        if weights is not None:
            sound &= (weights >= 0) & (weights <= 1e12)
        if not sound.all():
            message = Message(
                "Row %(row)s: it must end after 0 and not before it starts, and no count is negative.",
                row=int(sound.argmin()) + 1,
            )
            raise InputError(message, field="data")
        kinds = (exact, survives & (low > 0), ~(exact | survives))
        return cls(*(_grouped(low, high, weights, covariates, kind, index == 2) for index, kind in enumerate(kinds)))

    @property
    def groups(self) -> tuple[Group, Group, Group]:
        return self.exact, self.survivors, self.intervals

    @property
    def failures(self) -> float:
        return float(self.exact.counts.sum() + self.intervals.counts.sum())

    @property
    def longest_hours(self) -> float:
        """The latest time at which any specimen was seen."""
        return max((float(group.upper.max()) for group in self.groups if len(group.upper)), default=0.0)

    def rows(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The arguments of `of` that give these data."""
        exact, survivors, intervals = self.groups
        return (
            np.concatenate([group.lower for group in self.groups]),
            np.concatenate([exact.upper, np.full(len(survivors.lower), np.inf), intervals.upper]),
            np.concatenate([group.counts for group in self.groups]),
            np.vstack([group.stresses for group in self.groups]),
        )


def _grouped(low: Floats, high: Floats, weights: Floats | None, stresses: Floats, rows: Bools, both: bool) -> Group:
    rows = rows if weights is None else rows & (weights > 0)
    low = low[rows]
    if not len(low):
        return Group(low, low, low, stresses[:0])
    if weights is None and not both and not stresses.shape[1]:
        low.sort()
        starts = np.flatnonzero(np.concatenate(([True], low[1:] != low[:-1], [True])))
        times = low[starts[:-1]]
        return Group(times, times, (starts[1:] - starts[:-1]).astype(float), stresses[: len(times)])
    table = np.column_stack([low, high[rows] if both else low, stresses[rows]])
    distinct, which = np.unique(table, axis=0, return_inverse=True)
    counts = np.bincount(which.ravel(), None if weights is None else weights[rows]).astype(float)
    return Group(distinct[:, 0], distinct[:, 1], counts, distinct[:, 2:])
