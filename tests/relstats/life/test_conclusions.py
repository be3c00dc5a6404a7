import numpy as np
import pytest
from scipy import optimize, stats

from relstats.acceleration import inverse_kt
from relstats.life.adequacy import LackOfFit, lack_of_fit, reach
from relstats.life.constant_rate import ConstantRate
from relstats.life.data import LifeData
from relstats.life.fitting import LAWS, STRESSED_LAWS, Estimate, NoFit, fit_life
from relstats.life.modes import of_mode
from relstats.messages import InputError
from tests.relstats.life.test_fitting import INF, MIXED


def heated(law, rows):
    """Rows of (from, to, count, °C)."""
    lower, upper, counts, celsius = np.array(rows, float).T
    return fit_life(law, LifeData.of(lower, upper, counts, [[inverse_kt("", one)] for one in celsius]))


def simulated(random, size=10, bend=0.0):
    return [
        (life, life, 1, celsius)
        for celsius in (100, 125, 150)
        for life in np.exp(0.7 * inverse_kt("", celsius) - 13 + bend * (celsius == 125) + random.normal(0, 0.5, size))
    ]


@pytest.mark.parametrize("law", LAWS)
def test_the_bounds_of_a_fraction_mirror_those_of_its_life(law):
    fit = fit_life(law, LifeData.of(*MIXED.T))
    life = fit.b_life(0.2, 0.9)
    assert fit.fraction_failed(life.value, 0.9).value == pytest.approx(0.2)
    assert fit.fraction_failed(life.lower, 0.9).upper == pytest.approx(0.2, rel=1e-4)
    assert fit.fraction_failed(life.upper, 0.9).lower == pytest.approx(0.2, rel=1e-4)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("hours", [1e-59, 1e-3, 1e7, 1e59])
def test_a_fraction_far_out_in_a_tail_stays_between_its_bounds(law, hours):
    found = fit_life(law, LifeData.of(*MIXED.T)).fraction_failed(hours, 0.9)
    assert 0 <= found.lower <= found.value <= found.upper <= 1
    assert (found.value > 0.5) == (hours > 1)


def test_bounds_at_use_conditions_are_those_of_the_profile_likelihood():
    rows, use = np.array(simulated(np.random.default_rng(1))), inverse_kt("", 55)
    fit, shifts = heated("lognormal", rows), np.array([inverse_kt("", one) - use for one in rows[:, 3]])
    life = fit.b_life(0.01, 0.9, [use])
    for bound in (life.lower, life.upper):

        def misfit(x, bound=bound):
            medians = bound * np.exp(x[0] * shifts - x[1] * stats.norm.ppf(0.01))
            return -stats.lognorm.logpdf(rows[:, 0], x[1], scale=medians).sum()

        profile = optimize.minimize(misfit, [0.7, 0.5], method="Nelder-Mead")
        assert fit.log_likelihood + profile.fun == pytest.approx(stats.chi2.ppf(0.9, 1) / 2, rel=1e-3)
    assert fit.fraction_failed(life.lower, 0.9, [use]).upper == pytest.approx(0.01, rel=1e-3)


def test_the_exponential_law_at_two_stresses_gives_each_its_own_mean():
    fit = heated("exponential", [(500, 500, 2, 85), (1000, INF, 8, 85), (100, 100, 5, 125), (300, INF, 5, 125)])
    assert [fit.parameters([inverse_kt("", one)])["scale"] for one in (85, 125)] == pytest.approx([4500, 400])
    assert lack_of_fit(fit) is None


@pytest.mark.parametrize("hot", [(1000, INF, 10, 125), (0, 100, 10, 125)])
def test_the_exponential_law_has_no_fit_if_one_of_two_stresses_gives_no_rate(hot):
    assert isinstance(heated("exponential", [(500, 500, 2, 85), (1000, INF, 8, 85), hot]), NoFit)


def test_lack_of_fit_compares_the_sums_of_squares_of_complete_lognormal_data():
    rows = np.array(simulated(np.random.default_rng(2), bend=1))
    logs, x = np.log(rows[:, 0]), [inverse_kt("", one) for one in rows[:, 3]]
    ratio = np.var(logs - np.polyval(np.polyfit(x, logs, 1), x)) / logs.reshape(3, -1).var(axis=1).mean()
    test = lack_of_fit(heated("lognormal", rows))
    assert (test.statistic, test.freedom) == (pytest.approx(30 * np.log(ratio)), 1)
    assert "does not fit" in str(test.objections[0])


def test_a_sound_stress_model_is_seldom_objected_to():
    """For complete lognormal data the statistic is a function of F, which gives the exact chance: 3 × 10 specimens."""
    critical = optimize.brentq(lambda x: bool(LackOfFit(x, 1).objections) - 0.5, 0, 20)
    assert 0.05 < stats.f.sf(27 * np.expm1(critical / 30), 1, 27) < 0.07


@pytest.mark.parametrize("law", STRESSED_LAWS)
def test_a_stress_without_failures_tests_the_model_only_where_some_were_due(law):
    rows = simulated(np.random.default_rng(4))
    plain, idle = lack_of_fit(heated(law, rows)), lack_of_fit(heated(law, [*rows, (100, INF, 10, 25)]))
    assert idle.freedom == 1 and idle.p_value == pytest.approx(plain.p_value, rel=0.01)
    assert lack_of_fit(heated(law, [*rows[:10], *rows[20:], (20_000, INF, 10, 125)])).objections
    assert lack_of_fit(heated(law, [*rows[:10], *rows[20:], (0, 10, 10, 125)])).objections


def test_one_failure_at_each_stress_cannot_test_the_model():
    assert lack_of_fit(heated("weibull", [(900, 900, 1, 85), (200, 200, 1, 105), (150, 150, 1, 125)])) is None
    assert lack_of_fit(fit_life("weibull", LifeData.of(*MIXED.T))) is None


def test_reach_is_counted_from_the_mildest_stress_with_failures():
    fit = heated("exponential", [(500, 500, 2, 85), (100, 100, 5, 125), (2000, INF, 1, 25)])
    cool, warm = ([inverse_kt("", one)] for one in (25, 85))
    found = reach(fit, 0.9, cool)
    assert found.times(10_000) == 5
    assert found.factor.value == pytest.approx(fit.parameters(cool)["scale"] / fit.parameters(warm)["scale"])
    assert reach(fit, 0.9, warm).factor is reach(fit, 0.9, [inverse_kt("", 100)]).factor is None


def test_a_long_cool_test_does_not_cover_a_long_time_in_the_heat():
    fit = heated("exponential", [(500, 500, 2, 85), (1000, INF, 8, 85), (50, 50, 5, 125), (50, INF, 40, 125)])
    warm, hot = (reach(fit, 0.9, [inverse_kt("", one)]) for one in (85, 125))
    assert (warm.longest_hours, warm.is_shortened) == (1000, False)
    assert (hot.longest_hours, hot.is_shortened) == (pytest.approx(1000 * 450 / 4500), True)


@pytest.mark.parametrize(
    ("lower", "upper", "verdict", "tenable"),
    [
        (0.5, 2, "tenable", True),
        (1, 1.3, "tenable", True),
        (0.49, 1.5, "cannot tell", None),
        (0.8, 2.01, "cannot tell", None),
        (None, 1.5, "cannot tell", None),
        (0.8, None, "cannot tell", None),
        (1.01, 1.5, "rises", False),
        (3, None, "rises", False),
        (None, 0.99, "falls", False),
    ],
)
def test_a_constant_rate_needs_a_narrow_interval_around_one(lower, upper, verdict, tenable):
    found = ConstantRate(Estimate(1, lower, upper))
    assert (found.verdict, found.tenable) == (verdict, tenable)


def test_one_failure_cannot_tell_and_many_at_a_constant_rate_can():
    def verdict(*columns):
        return ConstantRate.of(fit_life("weibull", LifeData.of(*columns))).verdict

    assert verdict([400, 1000], [400, INF], [1, 76]) == verdict([1000], [INF]) == "cannot tell"
    lives = stats.expon.ppf((np.arange(40) + 0.5) / 40)
    assert verdict(lives, lives) == "tenable"


def test_other_modes_survive_until_they_were_last_seen_good():
    rows = ([100, 200, 300, 0, 900], [100, 200, 500, 50, INF], [1, 2, 3, 4, 5])
    data = of_mode("Open", [" open", "short", "short", "short", "open"], *rows)
    assert (data.failures, data.exact.upper.tolist()) == (1, [100])
    assert (data.survivors.lower.tolist(), data.survivors.counts.tolist()) == ([200, 300, 900], [2, 3, 5])


@pytest.mark.parametrize(
    ("mode", "modes", "upper", "problem"),
    [
        ("opne", ["open", "short"], [100, 200], "The modes are: open, short"),
        ("open", ["open", ""], [100, 200], "Row 2: to fit one mode"),
        ("open", ["open", "short"], [100, 20], "Row 2: it must end"),
    ],
)
def test_a_slip_in_the_modes_is_refused(mode, modes, upper, problem):
    with pytest.raises(InputError, match=problem):
        of_mode(mode, modes, [100, 200], upper)
