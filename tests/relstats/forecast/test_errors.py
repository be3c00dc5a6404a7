import numpy as np
import pytest
from scipy import integrate, stats

from benchmarks.coverage_forecast import Parts
from relstats.forecast import DriftData
from relstats.forecast.errors import ERROR_MODELS
from tests.relstats.forecast.simulated import HOURS, drawn

CHANGES = np.array([[0.3, 0.5, 0.7, 0.9], [0.1, np.nan, 0.15, 0.3], [np.nan, np.nan, 1.4, np.nan]])


def terms(model, values):
    mean, exponent, log_sigma, log_error = values
    errors = ERROR_MODELS[model](DriftData.of(HOURS, CHANGES), 1000)
    return errors.terms(np.full(3, mean), exponent, np.exp(log_sigma), np.exp(log_error))


@pytest.mark.parametrize("model", ERROR_MODELS)
@pytest.mark.parametrize("error", [0.02, 0.2])
def test_the_derivatives_are_the_numerical_ones(model, error):
    values = np.array([-0.5, 0.45, np.log(0.4), np.log(error)])
    numerical = [
        (terms(model, values + step).log_likelihood - terms(model, values - step).log_likelihood) / 2e-5
        for step in 1e-5 * np.eye(4)
    ]
    assert terms(model, values).scores == pytest.approx(np.transpose(numerical), rel=2e-3, abs=2e-3)


@pytest.mark.parametrize("model", ERROR_MODELS)
def test_the_likelihood_is_the_integral_over_b(model):
    def density(log_rate, row):
        seen = ~np.isnan(row)
        true = np.exp(log_rate) * (HOURS[seen] / 1000) ** 0.45
        if model == "proportional":
            readings = stats.lognorm.pdf(row[seen], 0.1, scale=true).prod()
        else:
            covariance = 0.1**2 * (np.eye(len(true)) + (model == "additive_from_start"))
            readings = stats.multivariate_normal.pdf(row[seen], true, covariance)
        return readings * stats.norm.pdf(log_rate, -0.5, 0.4)

    logs = np.linspace(-3, 1.5, 91)
    expected = [np.log(integrate.trapezoid([density(log, row) for log in logs], logs)) for row in CHANGES]
    assert terms(model, [-0.5, 0.45, np.log(0.4), np.log(0.1)]).log_likelihood == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("noise", [0.01, 0.3, 3])
def test_standings_are_standard_normal_however_large_the_error(noise):
    changes, _ = drawn(Parts(noise=noise, celsius=(150,)), 4000)
    errors = ERROR_MODELS["additive_from_start"](DriftData.of(HOURS, changes), 2000)
    standings = errors.standings(errors.shapes(0.4), np.zeros(4000), 0.35, noise)
    assert stats.kstest(standings, "norm").pvalue > 0.01
