"""The linear model under meter noise and under drift that is not linear (D1, D6). All data is simulated."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri
from scipy.stats import nct

from relstats.drift import Drift
from relstats.drift_fit import fit_drift

HOURS, LATER = np.array([0, 168, 500, 1000.0]), np.array([10_000.0])
TRUE_FRACTION = 0.0516


def ratios(random, count, noise=1e-4, power=1.0):
    """0.1 ± 0.03% at 1000 h. If that is linear, 5.16% are beyond +1.5% at 10,000 h."""
    logs = random.normal(1e-3, 3e-4, count) * (HOURS[:, None] / 1000) ** power + random.normal(0, noise, (4, count))
    return np.exp(logs - logs[0])


def outcomes(count, noise, power):
    """The shares of runs that are withheld, and whose band covers."""
    random, limits = np.random.default_rng(count), (None, np.exp(np.log(1.015) * 10 ** (power - 1)))
    fits = [fit_drift(HOURS, ratios(random, count, noise, power), as_ratio=True) for _ in range(150)]
    bands = [fit.outer_bands(limits, LATER)[0][:, 0] for fit in fits]
    return np.mean([bool(fit.objections) for fit in fits]), np.mean([a <= TRUE_FRACTION <= b for a, b in bands])


def test_meter_noise_is_kept_apart_from_the_scatter_that_grows():
    fit = fit_drift(HOURS, ratios(np.random.default_rng(1), 20_000), as_ratio=True)
    assert (fit.noise, fit.model.deviation_slope) == pytest.approx((1e-4, 3e-7), rel=0.02)
    assert fit.model.at((None, 1.015), 10_000)[0] == pytest.approx(TRUE_FRACTION, rel=0.07)


def test_without_noise_the_band_is_that_of_the_noncentral_t_law():
    values = ratios(np.random.default_rng(2), 10, noise=0)
    later = 10 * np.log(values[-1])
    statistic = np.sqrt(10) * (np.log(1.015) - later.mean()) / later.std(ddof=1)
    band = fit_drift(HOURS, values, as_ratio=True).outer_bands((None, 1.015), LATER)[0][:, 0]
    from_band = nct.cdf(statistic, 9, -np.sqrt(10) * ndtri(band))
    assert from_band == pytest.approx([0.05, 0.95], abs=0.01)


@pytest.mark.parametrize(("count", "noise"), [(10, 0), (10, 1e-4), (77, 1e-4)])
def test_linear_drift_is_covered_and_seldom_withheld(count, noise):
    withheld, covered = outcomes(count, noise, 1)
    assert withheld <= 0.1 and 0.85 <= covered < 0.99


def test_a_bend_too_slight_to_be_sure_of_widens_the_band():
    withheld, covered = outcomes(10, 1e-4, 1.3)
    assert withheld < 0.7 and covered >= 0.85


@pytest.mark.parametrize("power", [0.4, 1.3])
def test_a_clear_bend_is_withheld(power):
    fit = fit_drift(HOURS, ratios(np.random.default_rng(3), 77, 2e-5, power), as_ratio=True)
    assert fit.bend.power == pytest.approx(power, abs=0.03)
    assert not fit.is_linear and not fit.back_test.passed and len(fit.objections) == 2
    assert (fit.back_test.predicted > fit.back_test.observed) == (power < 1)


def test_a_speed_that_owes_nothing_to_the_first_value_is_not_hidden_by_the_first_spread():
    random = np.random.default_rng(4)
    values = 100 * random.lognormal(0, 0.003, 20_000) * ratios(random, 20_000, noise=0)
    model = fit_drift(HOURS, values, as_ratio=False).model
    expected = ndtr((0.01 - np.log(1.015)) / np.hypot(0.003, 0.003))
    assert model.at((None, 101.5), 10_000)[0] == pytest.approx(expected, rel=0.05)


def test_hazard_and_life_follow_the_fraction_under_any_correlation():
    model, limits = Drift(0, 1e-6, 0.004, 2e-6, correlation=-0.3), (None, 1.01)
    (before, _), (fraction, hazard), (after, _) = (model.at(limits, hours) for hours in (2999, 3000, 3001))
    assert hazard == pytest.approx((after - before) / 2 / (1 - fraction), rel=1e-6)
    assert model.gamma_life(limits, fraction) == pytest.approx(3000)


def test_taking_the_fastest_specimens_out_does_not_slow_the_forecast():
    values = ratios(np.random.default_rng(5), 40, noise=0)
    whole = fit_drift(HOURS, values, as_ratio=True).model
    values[-1, np.argsort(values[-1])[-5:]] = np.nan
    assert vars(fit_drift(HOURS, values, as_ratio=True).model) == pytest.approx(vars(whole), rel=1e-6)


def test_one_later_readout_has_no_back_test_and_a_band_for_any_power():
    fit = fit_drift(HOURS[[0, 3]], ratios(np.random.default_rng(6), 77)[[0, 3]], as_ratio=True)
    lower, upper = fit.outer_bands((None, 1.015), LATER)[0][:, 0]
    assert fit.back_test is None and not fit.objections and lower < 1e-6 and upper > 0.9
