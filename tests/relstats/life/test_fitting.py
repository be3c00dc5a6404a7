import numpy as np
import pytest
from scipy import optimize, stats

from relstats.life.data import LifeData
from relstats.life.fitting import LAWS, Fit, NoFit, fit_life
from relstats.life.table import life_table

INF = np.inf
MIXED = np.array(
    [(0, 200, 2), (200, 500, 5), (640, 640, 1), (810, 810, 2), (500, 1000, 9), (700, INF, 3), (1000, INF, 6)]
)
SCIPY = {
    "exponential": lambda scale: stats.expon(scale=scale),
    "weibull": lambda scale, shape: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda scale, sigma: stats.lognorm(sigma, scale=scale),
    "normal": stats.norm,
    "dn": lambda scale, cv: stats.invgauss(cv**2, scale=scale / cv**2),
}


def scipy_likelihood(law, parameters, rows=MIXED):
    one, (low, high, counts) = SCIPY[law](*parameters), rows.T
    return counts @ np.log(np.where(low == high, one.pdf(low), one.cdf(high) - one.cdf(low) * (low > 0)))


@pytest.mark.parametrize("law", LAWS)
def test_each_fit_is_the_maximum_of_scipys_likelihood_with_its_curvature(law):
    fit = fit_life(law, LifeData.of(*MIXED.T))
    best = np.array(list(fit.parameters().values()))
    assert fit.log_likelihood == pytest.approx(scipy_likelihood(law, best), rel=1e-10)
    root = np.linalg.cholesky(fit.covariance())
    for step in (*root.T, root.sum(axis=1) / len(best) ** 0.5):
        falls = [fit.log_likelihood - scipy_likelihood(law, best + sign * step / 100) for sign in (-1, 1)]
        assert falls == pytest.approx([0.5e-4] * 2, rel=0.03)


@pytest.mark.parametrize("law", ["weibull", "lognormal", "dn"])
def test_a_bound_is_where_the_profile_likelihood_has_fallen_by_half_a_chi_square(law):
    fit = fit_life(law, LifeData.of(*MIXED.T))
    bounds, spread = fit.b_life(0.1, 0.9), list(fit.parameters().values())[1]
    for life in (bounds.lower, bounds.upper):
        profile = optimize.minimize_scalar(
            lambda x, life=life: -scipy_likelihood(law, (life / SCIPY[law](1, x).ppf(0.1), x)),
            bounds=(spread / 3, spread * 3),
        )
        assert fit.log_likelihood + profile.fun == pytest.approx(stats.chi2.ppf(0.9, 1) / 2, rel=1e-4)


def test_the_shortcut_for_weibull_agrees_with_the_general_method():
    lives = 900 * np.random.default_rng(3).weibull(2.2, 80)
    data = LifeData.of(np.minimum(lives, 1000), np.where(lives < 1000, lives, INF))
    fit = fit_life("weibull", data)
    value, gradient, hessian = fit.model.derivatives(fit.theta)
    assert (value, *gradient) == pytest.approx((fit.log_likelihood, 0, 0), abs=1e-7)
    assert np.linalg.inv(-hessian) == pytest.approx(fit.theta_covariance)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("unit", [1e-9, 3.6e6])
def test_the_time_unit_changes_only_the_scale(law, unit):
    hours, other = (fit_life(law, LifeData.of(*(MIXED * (factor, factor, 1)).T)) for factor in (1, unit))
    assert other.b_life(0.1, 0.9).lower == pytest.approx(hours.b_life(0.1, 0.9).lower * unit, rel=1e-5)


@pytest.mark.parametrize(
    "rows",
    [
        [(0, 1000, 3), (1000, INF, 17)],
        [(0, 500, 2), (500, 1000, 4)],
        [(0, 100, 5), (100, INF, 5), (0, 1000, 1), (1000, INF, 9)],
    ],
)
@pytest.mark.parametrize("law", LAWS[1:])
def test_data_without_a_finite_maximum_give_no_fit_but_an_exponential_one(law, rows):
    data = LifeData.of(*np.array(rows).T)
    assert isinstance(fit_life(law, data), NoFit)
    assert isinstance(fit_life("exponential", data), Fit)


def test_two_stresses_with_one_failure_time_each_give_no_fit():
    assert isinstance(fit_life("weibull", LifeData.of([100, 900], [100, 900], [3, 3], [[30], [33]])), NoFit)


def test_bounds_cover_about_as_often_as_they_claim():
    random, readouts, hits = np.random.default_rng(7), np.array([0, 168, 500, 1000, 2000, INF]), np.zeros(3)
    for _ in range(150):
        found = np.searchsorted(readouts, 2500 * random.weibull(1.5, 80))
        data = LifeData.of(readouts[found - 1], readouts[found])
        fit, row = fit_life("weibull", data), life_table(data)[-1]
        truths = (1.5, 2500 * (-np.log(0.9)) ** (1 / 1.5), np.exp(-(0.8**1.5)))
        bounds = (fit.parameter("shape", 0.9), fit.b_life(0.1, 0.9), row.reliability)
        hits += [one.lower <= truth <= one.upper for one, truth in zip(bounds, truths, strict=True)]
    assert hits / 150 == pytest.approx([0.9] * 3, abs=0.06)


def test_the_life_table_follows_kaplan_and_meier():
    first, second = life_table(LifeData.of([0, 500, 500, 1000], [500, INF, 1000, INF], [2, 8, 1, 9]))
    assert (first.at_risk, first.survivors, second.at_risk) == (20, 18, 10)
    assert (second.reliability.value, second.density.value) == pytest.approx((0.81, 0.09 / 500))
    assert first.hazard.value == pytest.approx(2 / (19 * 500))
    assert (first.fraction_failed.lower, first.fraction_failed.upper) == pytest.approx(
        stats.binomtest(2, 20).proportion_ci(0.9)
    )
