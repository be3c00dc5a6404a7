import numpy as np
import pytest

from relstats.drift import Drift
from relstats.drift_fit import fit_drift, projected_crossings

HOURS = np.array([0, 250, 500, 1000, 2000.0])
TRUTH = Drift(np.log(100), 2e-5, 0.1, 1e-5)


def simulated(random, count, hours=HOURS):
    means, spreads = TRUTH.mean + TRUTH.mean_slope * hours, TRUTH.deviation + TRUTH.deviation_slope * hours
    return np.exp(
        means[:, None] + spreads[:, None] * (0.99 * random.normal(size=count) + 0.141 * random.normal(size=(5, count)))
    )


def test_the_fit_recovers_known_parameters_whatever_the_unit():
    values = simulated(np.random.default_rng(1), 20_000)
    for scale in (1, 1e-9):
        fit = fit_drift(HOURS, values * scale, as_ratio=False)
        found = (fit.model.mean - np.log(scale), fit.model.mean_slope, fit.model.deviation, fit.model.deviation_slope)
        assert found == pytest.approx((TRUTH.mean, 2e-5, 0.1, 1e-5), rel=0.03)
        assert fit.is_linear and fit.is_lognormal


def test_the_bands_cover_about_as_often_as_they_claim():
    random, limits, at = np.random.default_rng(2), (None, 150), np.array([8000.0])
    truth = TRUTH.curves(limits, at)
    bands = [fit_drift(HOURS, simulated(random, 150), as_ratio=False).bands(limits, at) for _ in range(200)]
    covered = [np.mean([band[index][0] <= truth[index] <= band[index][1] for band in bands]) for index in (0, 1)]
    assert covered == pytest.approx([0.9, 0.9], abs=0.06)


def test_curved_and_skewed_drift_are_warned_about():
    speeds = np.random.default_rng(3).lognormal(0, 0.6, 200)
    fit = fit_drift(HOURS, 1 + 1e-4 * np.sqrt(HOURS)[:, None] * speeds, as_ratio=True)
    assert (fit.is_linear, fit.is_lognormal) == (False, False)


def test_with_two_limits_and_total_failures_the_hazard_is_still_that_of_the_fraction():
    model, limits = Drift(0, 1e-6, 0.004, 2e-6, total_rate=1e-6), (0.99, 1.01)
    (before, _), (fraction, hazard), (after, _) = (model.at(limits, hours) for hours in (4999, 5000, 5001))
    assert hazard == pytest.approx((after - before) / 2 / (1 - fraction), rel=1e-6)
    assert model.gamma_life(limits, fraction) == pytest.approx(5000)


def test_each_path_is_carried_to_its_own_limit():
    changes = np.c_[HOURS / 2000, -np.sqrt(HOURS / 2000), HOURS * 0]
    sides = (np.full(3, -3.0), np.full(3, 2.0))
    assert projected_crossings(HOURS, changes, *sides)[[0, 2]] == pytest.approx([4000, np.inf])
    assert projected_crossings(HOURS, changes, *sides, power_law=True) == pytest.approx([4000, 18_000, np.inf])
