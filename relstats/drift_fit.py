"""Fitting the drift model to readouts (D1, D6), and projecting each specimen's own path."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from relstats import drift_checks
from relstats.criteria import Sides
from relstats.drift import Drift
from relstats.drift_checks import BackTest, Bend
from relstats.drift_lines import DRAWS, Lines
from relstats.messages import InputError, Message
from relstats.readings import Floats

RESAMPLES = DRAWS
MOST_RESAMPLED = 5000


@dataclass(frozen=True, eq=False)
class DriftFit:
    """`means` and `deviations` are those of the logarithms as read at `hours`; `noise` is one reading's deviation.

    `model` leaves that error out. `resampled` holds the models that the data makes plausible, and `rivals` the same
    for each power of time in `bend.rivals`, with (t / the last readout's hours) to that power as their time.
    """

    model: Drift
    resampled: Drift
    hours: Floats
    means: Floats
    deviations: Floats
    specimens: int
    is_linear: bool
    is_lognormal: bool
    noise: float = 0.0
    back_test: BackTest | None = None
    bend: Bend = field(default_factory=Bend)
    rivals: Mapping[float, Drift] = field(default_factory=dict)

    @property
    def objections(self) -> tuple[Message, ...]:
        """If there are any, a headline gives them in place of a figure (D6)."""
        found = []
        if not self.is_linear:
            found.append(Message("The drift is not linear in time, so the extrapolation is unreliable."))
        if self.back_test and not self.back_test.passed:
            found.append(Message("The back-test fails: the earlier readouts do not predict the last one."))
        if not self.is_lognormal:
            found.append(Message("The last readout is not lognormal, so small fractions failed are unreliable."))
        return tuple(found)

    def bands(self, limits: Sides, hours: Floats, confidence: float = 0.9) -> tuple[Floats, Floats]:
        """The lower and upper band of the fraction failed, and those of the hazard, given that the drift is linear."""
        fraction, hazard = (_middle(one, confidence) for one in self.resampled.curves(limits, hours))
        return fraction, hazard

    def outer_bands(self, limits: Sides, hours: Floats, confidence: float = 0.9) -> tuple[Floats, Floats]:
        """The bands to quote: they also span the curves that the readouts cannot tell from a line. `hours` > 0."""
        rate, times = self.model.total_rate, hours / self.hours[-1]
        found = [self.bands(limits, hours, confidence), self.model.curves(limits, hours[None])]
        for power, models in self.rivals.items():
            fraction, hazard = (_middle(one, confidence) for one in models.curves(limits, times**power))
            fraction -= (1 - fraction) * np.expm1(-rate * hours)
            found.append((fraction, hazard * power * times**power / hours + rate))
        fractions, hazards = (np.vstack(every) for every in zip(*found, strict=True))
        return _span(fractions), _span(hazards)


def _middle(rows: Floats, confidence: float) -> Floats:
    return np.asarray(np.quantile(rows, (0.5 - confidence / 2, 0.5 + confidence / 2), axis=0))


def _span(rows: Floats) -> Floats:
    return np.array([np.fmin.reduce(rows), np.fmax.reduce(rows)])


def fit_drift(hours: Floats, values: Floats, as_ratio: bool, total_rate: float = 0.0) -> DriftFit:
    """A straight line through each specimen's logarithms. `values` has a row a readout, NaN for a gap.

    What the lines leave over is the error of a reading, which does not grow, and is taken out of their scatter.
    A ratio's first reading has that error too, so its line is free to miss 1, and only the slope is its drift.
    """
    if (values <= 0).any():
        raise InputError(Message("The drift model takes logarithms, so every value must be above zero."))
    times, logs = hours, np.log(values)
    if as_ratio:
        times, logs = np.r_[0, hours[hours > 0]], np.vstack([np.zeros(logs.shape[1]), logs[hours > 0]])
    shape = None
    while shape != logs.shape:
        shape, kept = logs.shape, np.isfinite(logs).sum(axis=1) >= 3
        times, logs = times[kept], logs[kept][:, np.isfinite(logs[kept]).sum(axis=0) >= 2]
    if (count := logs.shape[1]) < 3:
        raise InputError(
            Message("The drift model needs at least three specimens measured at the start and again later.")
        )
    means, deviations = np.nanmean(logs, axis=1), np.nanstd(logs, axis=1, ddof=1)
    if not (deviations > 1e-12).any():
        raise InputError(Message("All specimens read the same, so there is no spread to fit."))
    lines = Lines.through(times, logs)
    # A part of a large sample is enough to tell its shape.
    part = logs[:, np.random.default_rng(11011).permutation(count)[:MOST_RESAMPLED]]
    bend = drift_checks.bend(times, part)
    return DriftFit(
        lines.model(as_ratio, total_rate, float(times[-1])),
        lines.plausible(as_ratio, total_rate),
        hours=times[int(as_ratio) :],
        means=means[int(as_ratio) :],
        deviations=deviations[int(as_ratio) :],
        specimens=count,
        is_linear=not bend.is_clear and not drift_checks.has_stray_readout(times, lines),
        is_lognormal=drift_checks.is_normal(part[-1, :1000]),
        noise=float(np.sqrt(lines.noise()[0])),
        back_test=drift_checks.back_test(times, logs),
        bend=bend,
        rivals={p: Lines.through((times / times[-1]) ** p, logs).plausible(as_ratio, 0.0) for p in bend.rivals},
    )


def projected_crossings(hours: Floats, changes: Floats, low: Floats, high: Floats, power_law: bool = False) -> Floats:
    """When each specimen's change reaches its own limit; infinite if it never does.

    A path is change = A·t, or A·tᵖ by least squares on logarithms where it has two changes in the direction of its
    last. `low` and `high` are in the unit of `changes`, and infinite where there is no limit.
    """
    times, later = hours[hours > 0][:, None], changes[hours > 0]
    known = np.isfinite(later)
    with np.errstate(all="ignore"):
        slopes = np.where(known, later * times, 0).sum(axis=0) / (known * times**2).sum(axis=0)
        limits = np.where(slopes > 0, high, low)
        crossings = np.maximum(limits / slopes, 0)
        if power_law:
            used = later * slopes > 0
            x, y = np.log(times) * used, np.log(np.where(used, np.abs(later), 1))
            mean_x, mean_y = x.sum(axis=0) / used.sum(axis=0), y.sum(axis=0) / used.sum(axis=0)
            powers = ((x - mean_x) * used * y).sum(axis=0) / (((x - mean_x) * used) ** 2).sum(axis=0)
            curved = np.where(powers > 0, np.exp(mean_x + (np.log(np.abs(limits)) - mean_y) / powers), np.inf)
            crossings = np.where(used.sum(axis=0) > 1, curved, crossings)
    return np.where(np.isfinite(crossings) & (slopes != 0), crossings, np.inf)
