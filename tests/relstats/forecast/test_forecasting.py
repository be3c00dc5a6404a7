from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats

from benchmarks.coverage_forecast import TEN_YEARS, Parts
from relstats.forecast import DriftData, fit_drift
from tests.relstats.forecast.simulated import HOURS, NOISY, drawn, fitted


def figures(model, unit=1.0, celsius=55):
    forecast = model.forecast(TEN_YEARS, celsius, limit=0.7 * abs(unit))
    intervals = (model.exponent, model.sigma, forecast.fraction, forecast.gamma_life)
    return np.array([astuple(one) for one in (*intervals, forecast.median.through(lambda median: median / unit))])


@pytest.mark.parametrize("exponent", [0.4, 1, 1.3])
def test_a_large_sample_gives_the_values_that_made_it(exponent):
    parts = Parts(exponent, noise=0.01)
    model = fitted(*drawn(parts, 300))
    found = (model.exponent.value, model.ea_ev.value, model.sigma.value, model.error)
    assert found == pytest.approx((exponent, 0.8, 0.35, 0.01), rel=0.07)
    assert model.median(TEN_YEARS, 85).value == pytest.approx(parts.median(TEN_YEARS, 85), rel=0.1)
    assert (model.load_exponent, model.objections) == (None, ())


def test_exact_data_at_one_stress_gives_students_interval():
    changes, _ = drawn(Parts(celsius=(150,)), 10)
    model, logs = fitted(changes), np.log(changes[:, -1] * 10**0.4)
    bounds = stats.t.interval(0.9, 9, logs.mean(), stats.sem(logs))
    assert astuple(model.median(20_000)) == pytest.approx(np.exp([logs.mean(), *bounds]), rel=2e-3)
    assert astuple(model.exponent) == pytest.approx([0.4] * 3, abs=1e-5)
    assert model.sigma.value == pytest.approx(logs.std(ddof=1), rel=2e-3)
    fraction = model.forecast(20_000, limit=4).fraction
    assert fraction.value == pytest.approx(stats.norm.sf(np.log(4), logs.mean(), logs.std(ddof=1)), rel=1e-2)
    assert (model.ea_ev, model.objections) == (None, ())
    assert [test.kind for test in model.back_tests] == ["last_readout"]


def test_specimens_that_are_all_alike_give_their_own_path():
    medians = [[NOISY.median(hours, celsius) for hours in HOURS] for celsius in NOISY.celsius]
    model = fitted(np.repeat(medians, 5, axis=0), np.repeat(NOISY.celsius, 5).tolist())
    assert astuple(model.median(TEN_YEARS, 55)) == pytest.approx([NOISY.median(TEN_YEARS, 55)] * 3, rel=1e-3)
    assert model.objections == ()


@pytest.mark.parametrize("unit", [-1, 1e-9, -1e6])
def test_neither_the_unit_nor_the_sign_changes_the_forecast(unit):
    changes, celsius = drawn()
    assert figures(fitted(changes * unit, celsius), unit) == pytest.approx(figures(fitted(changes, celsius)), rel=1e-4)


def test_the_unit_of_time_changes_nothing():
    changes, celsius = drawn()
    in_minutes = fit_drift(DriftData.of(HOURS * 60, changes, celsius)).median(TEN_YEARS * 60, 55)
    assert astuple(in_minutes) == pytest.approx(astuple(fitted(changes, celsius).median(TEN_YEARS, 55)), rel=1e-4)


def test_a_falling_parameter_has_ordered_bounds_below_zero():
    changes, celsius = drawn()
    model = fitted(-changes, celsius)
    median = model.median(TEN_YEARS, 55)
    assert median.lower < median.value < median.upper < 0
    assert [test.lower < test.predicted < test.upper < 0 for test in model.back_tests] == [True, True]


def test_specimens_that_show_only_noise_do_not_outvote_those_that_drift():
    changes, celsius = drawn(Parts(noise=0.02, ea_ev=2, exponent=1.3, celsius=(70, 85, 100, 140, 150)), 8)
    changes[:24] *= -np.sign(changes[:24, -1:])
    assert fitted(changes, celsius).median(2000, 150).value == pytest.approx(1, rel=0.3)


def test_the_fraction_at_the_gamma_life_is_gamma():
    model = fitted(*drawn())
    life = model.forecast(TEN_YEARS, 55, limit=0.5, gamma=0.01).gamma_life.value
    assert model.forecast(life, 55, limit=0.5).fraction.value == pytest.approx(0.01)
    assert model.forecast(life, 55).fraction is None


def test_the_reach_beyond_the_data_is_stated():
    model = fitted(*drawn())
    forecast = model.forecast(TEN_YEARS, 55)
    assert forecast.time_reach == pytest.approx(43.8)
    assert forecast.factor == pytest.approx(np.exp(model.ea_ev.value * 11604.52 * (1 / 328.15 - 1 / 373.15)), rel=1e-4)
    assert model.forecast(TEN_YEARS, 110).factor == 1
    assert model.median(1000) == model.median(1000, 100)


def test_missing_readings_and_rows_in_any_order():
    changes, celsius = drawn()
    whole, random = figures(fitted(changes, celsius)), np.random.default_rng(2)
    changes[random.random(changes.shape) < 0.25] = np.nan
    changes[0] = np.nan
    gappy = figures(fitted(changes, celsius))
    assert gappy[[0, 1, 4]] == pytest.approx(whole[[0, 1, 4]], rel=0.1)
    # Each temperature has specimens named 0 to 19.
    rows = [(i % 20, HOURS[j], changes[i, j], celsius[i]) for i, j in random.permutation(np.argwhere(changes > -9))]
    assert figures(fit_drift(DriftData.of_rows(*zip(*rows, strict=True)))) == pytest.approx(gappy, rel=5e-3)


def test_temperature_and_load_are_fitted_together():
    changes, celsius = drawn(Parts(noise=0.01, sigma=0.1), 40)
    load = np.tile([1.0, 2.0], 60)
    model = fitted(changes * load[:, None] ** (2 * 0.4), celsius, load=load.tolist())
    assert (model.ea_ev.value, model.load_exponent.value) == pytest.approx((0.8, 2), rel=0.1)
    assert model.median(TEN_YEARS, 55, 0.5).value == pytest.approx(NOISY.median(TEN_YEARS / 4, 55), rel=0.1)


def test_the_data_chooses_the_error_model():
    exact, celsius = drawn(Parts(), 40)
    errors = np.random.default_rng(3).standard_normal(exact.shape)
    assert fitted(exact + 0.02 * errors, celsius).error_model == "additive"
    assert fitted(*drawn(Parts(noise=0.02), 40)).error_model == "additive_from_start"
    assert fitted(exact * np.exp(0.05 * errors), celsius).error_model == "proportional"


def test_the_bounds_span_the_error_models_that_the_data_cannot_rule_out():
    forecast = fitted(*drawn(Parts(noise=0.05, celsius=(150,)), 6)).forecast(TEN_YEARS)
    assert len(set(forecast.medians.values())) == 3
    assert all(forecast.median.lower < one < forecast.median.upper for one in forecast.medians.values())
