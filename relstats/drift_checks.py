"""Whether straight lines describe the readings, and so whether a headline may give their figure (D6).

Every check is Student's test among specimens, of a quantity from which a specimen's own line drops out. So it holds at
any sample size, and whether or not the error of a reading grows. A miss must be both significant and large.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from relstats.drift_lines import Lines
from relstats.readings import Floats

# Four checks share the one run in ten in which sound data may be withheld.
SIGNIFICANCE = 0.01
LARGE_MISS = 0.1
POWERS = np.arange(30, 151) / 100
AS_GOOD_AS_STRAIGHT = (0.8, 1.25)


@dataclass(frozen=True)
class BackTest:
    """The mean logarithm at the last readout, from the earlier ones. It passes between `lower` and `upper`."""

    hours: float
    specimens: int
    predicted: float
    observed: float
    lower: float
    upper: float

    @property
    def passed(self) -> bool:
        return self.lower <= self.observed <= self.upper


@dataclass(frozen=True)
class Bend:
    """The power of time that the mean follows, and its 90% interval, both kept within POWERS."""

    power: float = 1.0
    lower: float = float(POWERS[0])
    upper: float = float(POWERS[-1])
    is_clear: bool = False

    @property
    def rivals(self) -> tuple[float, ...]:
        """The powers that a band must also allow for: none if the readouts show the drift to be as good as straight."""
        least, most = AS_GOOD_AS_STRAIGHT
        if least < self.lower <= 1 <= self.upper < most:
            return ()
        return tuple(sorted({self.lower, self.upper} - {1.0}))


def back_test(times: Floats, logs: Floats) -> BackTest | None:
    """None unless three specimens at the last readout have two earlier readings each."""
    logs = logs[:, np.isfinite(logs[-1]) & (np.isfinite(logs[:-1]).sum(axis=0) >= 2)]
    if (count := logs.shape[1]) < 3:
        return None
    earlier = Lines.through(times[:-1], logs[:-1])
    each = earlier.starts + earlier.slopes * times[-1]
    chance = _student(count, SIGNIFICANCE) * (logs[-1] - each).std(ddof=1) / np.sqrt(count)
    predicted, reach = float(each.mean()), float(max(chance, LARGE_MISS * _size(times, earlier)))
    return BackTest(float(times[-1]), count, predicted, float(logs[-1].mean()), predicted - reach, predicted + reach)


def bend(times: Floats, logs: Floats) -> Bend:
    """Keeps each power at which the residuals of the specimens' own curves do not lean towards another."""
    logs = logs[:, np.isfinite(logs).sum(axis=0) >= 3]
    if (count := logs.shape[1]) < 3:
        return Bend()
    known, times = np.isfinite(logs).astype(float), times / times[-1]
    centred = np.nan_to_num(logs - np.nanmean(logs, axis=0))
    curves = times ** POWERS[:, None]
    leans = curves * np.log(np.where(times > 0, times, 1))

    def product(one: Floats, other: Floats) -> Floats:
        """For each power and specimen, about the specimen's means."""
        return np.asarray((one * other) @ known - (one @ known) * (other @ known) / known.sum(axis=0))

    scores = leans @ centred - curves @ centred * product(curves, leans) / product(curves, curves)
    lengths = product(leans, leans) - product(curves, leans) ** 2 / product(curves, curves)
    means, errors = np.abs(scores.mean(axis=1)), scores.std(axis=1, ddof=1) / np.sqrt(count)
    power = float(POWERS[np.argmin(means / np.sqrt(np.maximum(lengths.mean(axis=1), 1e-30)))])
    kept = np.r_[POWERS[means <= _student(count, 0.1) * errors + 1e-14], power]
    significant = (means > _student(count, 2 * SIGNIFICANCE) * errors + 1e-14)[POWERS == 1].all()
    return Bend(power, float(kept.min()), float(kept.max()), bool(significant and abs(power - 1) > LARGE_MISS))


def has_stray_readout(times: Floats, lines: Lines) -> bool:
    """Whether some readout's mean lies off the line, by over 5% of the drift."""
    residuals = lines.residuals[np.isfinite(lines.residuals).sum(axis=1) >= 3]
    counts, off = np.isfinite(residuals).sum(axis=1), np.abs(np.nanmean(residuals, axis=1))
    chance = _student(counts, SIGNIFICANCE / len(times)) * np.nanstd(residuals, axis=1, ddof=1) / np.sqrt(counts)
    return bool(((off > chance) & (off > LARGE_MISS / 2 * _size(times, lines))).any())


def is_normal(logs: Floats) -> bool:
    """Shapiro–Wilk."""
    from scipy.stats import shapiro

    known = logs[np.isfinite(logs)]
    if len(known) < 3 or not np.ptp(known):
        return True
    return bool(shapiro((known - known.mean()) / known.std()).pvalue >= SIGNIFICANCE)


def _size(times: Floats, lines: Lines) -> float:
    """The specimens' typical change by the last readout, whatever its sign."""
    return float(np.sqrt((lines.slopes**2).mean()) * times[-1]) + 1e-12


def _student(count: int | Floats, level: float) -> Floats:
    return np.asarray(stdtrit(count - 1, 1 - level / 2))
