import pytest

from relstats.messages import InputError
from relstats.use_conditions import (
    Exposure,
    check_use,
    energies_of,
    load_factor,
    pooled_rate,
    rate_curve,
    typed_exposures,
)

ROW = {"specimens": 129, "hours": 1000, "failures": 3, "celsius": 140}


def test_the_curve_passes_through_the_answer_and_rises():
    exposures = typed_exposures([ROW, ROW | {"celsius": 125}, ROW], 0.5)
    curve = dict(rate_curve(exposures, 52.5, 0.6))
    assert curve[52.5].upper_fit == pytest.approx(pooled_rate(exposures, 52.5, 0.6).upper_fit)
    bounds = [rate.upper_fit for rate in curve.values()]
    assert (bounds, min(curve), max(curve)) == (sorted(bounds), 25, 140)


def test_of_two_energies_the_less_favourable_counts_in_either_direction():
    both, low, high = (Exposure(1000, 0, 85, energies) for energies in ((0.4, 0.9), (0.4,), (0.9,)))
    assert (both.factor(55), both.factor(125)) == (low.factor(55), high.factor(125))


def test_a_factor_vouches_only_for_an_energy_that_it_used_and_that_can_count():
    terms = [(0.5, 125), (1.9, 70), (7, 60)]
    models = [{"arrhenius": {"ea_ev": energy, "use_c": 70, "stress_c": celsius}} for energy, celsius in terms]
    assert energies_of([*models, {}, {"stated": {"factor": 3}}]) == (0.5,)


def test_without_hours_there_is_no_rate():
    rate = pooled_rate([Exposure(0, 2, 125, ())], 55, 0.6)
    assert (rate.failures, rate.upper_fit, rate.mttf_hours) == (2, None, None)


@pytest.mark.parametrize(
    ("exponents", "use", "load", "factor"),
    [
        ((), 50, 50, 1),
        ((), 50, 100, 1),
        ((), 100, 50, 0),
        ((3, 4), 50, 100, 8),
        ((3,), -100, -50, 1 / 8),
        ((3,), 0, 5, 1),
    ],
)
def test_a_load_earns_hours_only_by_a_law(exponents, use, load, factor):
    assert load_factor(exponents, use, load) == factor


@pytest.mark.parametrize("slip", [{"failures": 130}, {"specimens": 0}, {"hours": 0}, {"celsius": -300}])
def test_a_row_that_cannot_be_true_is_named(slip):
    with pytest.raises(InputError, match=f"Row 2, “{next(iter(slip))}”"):
        typed_exposures([ROW, ROW | slip], 0.7)


def test_an_energy_beyond_two_electronvolts_is_refused():
    check_use(55, 2, 0.6)
    with pytest.raises(InputError, match="decimal point"):
        check_use(55, 7, 0.6)
