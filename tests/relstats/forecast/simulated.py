import numpy as np

from benchmarks.coverage_forecast import Parts
from relstats.forecast import DriftData, DriftModel, fit_drift
from relstats.readings import Floats

HOURS = np.array(Parts.hours, float)
NOISY = Parts(noise=0.01)


def drawn(parts: Parts = NOISY, specimens: int = 20) -> tuple[Floats, list[float]]:
    return parts.changes(specimens, np.random.default_rng(1))


def fitted(changes: Floats, celsius: list[float] | None = None, **more: list) -> DriftModel:
    return fit_drift(DriftData.of(HOURS, changes, celsius, **more))
