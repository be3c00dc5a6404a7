"""Each refusal and each objection, beside a case that it must let through."""

import numpy as np
import pytest

from benchmarks.coverage_forecast import TEN_YEARS, Parts
from relstats.forecast import DriftData, fit_drift
from relstats.messages import InputError
from tests.relstats.forecast.simulated import HOURS, drawn, fitted

ONE_STRESS = Parts(noise=0.01, celsius=(150,))


def objections(changes, celsius=None, use_celsius=None, **more):
    return " ".join(map(str, fitted(changes, celsius, **more).forecast(TEN_YEARS, use_celsius).objections))


@pytest.mark.parametrize(
    ("hours", "changes", "reason"),
    [
        ([1, 2], [1, np.inf], "finite number"),
        ([1, np.nan], [1, 2], "finite number"),
        ([-1, 2], [1, 2], "zero or a greater"),
        ([0, 2], [1, 2], "at 0 h it is zero"),
        ([2, 1, 2], [2, 1, 2], "Specimen 1 has two readings at 2 h"),
    ],
)
def test_impossible_readings_are_refused(hours, changes, reason):
    with pytest.raises(InputError, match=reason):
        DriftData.of(hours, [changes])


def test_a_zero_at_the_start_and_a_gap_are_no_readings():
    assert DriftData.of([0, 1, 1, 2], [[0, 1, np.nan, 2]]).counts.tolist() == [2]


def test_a_name_may_come_again_only_at_another_stress():
    with pytest.raises(InputError, match="Specimen R1 has two readings at 5 h"):
        DriftData.of_rows(["R1", "R1"], [5, 5], [1, 2], [100, 100])
    assert DriftData.of_rows(["R1", "R1"], [5, 5], [1, 2], [100, 125]).specimens == 2


def test_a_table_too_large_to_hold_is_refused(monkeypatch):
    monkeypatch.setattr("relstats.forecast.data.MOST_CELLS", 4)
    assert DriftData.of_rows("aab", [1, 2, 1], [1, 2, 1]).specimens == 2
    with pytest.raises(InputError, match="too many readings"):
        DriftData.of_rows("aabc", [1, 2, 1, 1], [1, 2, 1, 1])


def test_three_specimens_read_twice_are_the_least():
    changes = drawn(ONE_STRESS, 3)[0][:, 2:]
    assert fit_drift(DriftData.of(HOURS[2:], changes)).exponent.value == pytest.approx(0.4, abs=0.05)
    changes[0, 0] = np.nan
    for data in (DriftData.of(HOURS[2:], changes), DriftData.of_rows([], [], [])):
        with pytest.raises(InputError, match="three specimens"):
            fit_drift(data)


def test_each_stress_costs_a_specimen():
    changes, celsius = drawn(specimens=2)
    with pytest.raises(InputError, match="too few specimens"):
        fitted(changes[::2], celsius[::2])
    assert fitted(changes[1:5], celsius[1:5]).ea_ev


def test_stresses_that_changed_together_are_refused():
    changes, celsius = drawn(Parts(noise=0.01, celsius=(100, 150)))
    with pytest.raises(InputError, match="changed together"):
        fitted(changes, celsius, load=[1] * 20 + [2] * 20)
    assert fitted(changes, celsius, load=[1] * 30 + [2] * 10).load_exponent


@pytest.mark.parametrize("path", [0, 1, 1000 / HOURS], ids=["none", "a step", "recovery"])
@pytest.mark.parametrize("noise", [0, 0.01])
def test_changes_that_do_not_grow_are_refused(path, noise):
    random = np.random.default_rng(1)
    with pytest.raises(InputError, match="no drift that grows"):
        fitted(path * random.lognormal(0, 0.3, (20, 1)) + random.normal(0, noise, (20, 4)))


def test_a_slow_growth_is_fitted():
    assert fitted(*drawn(Parts(0.1, noise=0.01))).exponent.value == pytest.approx(0.1, abs=0.01)


def test_one_stress_forecasts_only_at_that_stress():
    model = fitted(*drawn(ONE_STRESS))
    assert model.median(1000, 150) == model.median(1000)
    for stress, field in (({"celsius": 55}, "use_celsius"), ({"load": 2}, "use_load")):
        with pytest.raises(InputError, match="not varied") as caught:
            model.forecast(1000, **stress)
        assert caught.value.field == field


@pytest.mark.parametrize("wrong", [{"hours": 0}, {"limit": -1}, {"gamma": 1}, {"celsius": -300}])
def test_an_impossible_question_names_its_field(wrong):
    with pytest.raises(InputError) as caught:
        fitted(*drawn(specimens=5)).forecast(**{"hours": 1000, "limit": 1} | wrong)
    assert caught.value.field.endswith(*wrong)


def test_a_drift_that_takes_off_fails_the_back_test():
    changes, celsius = drawn()
    assert "do not predict the last one" in objections(changes * [1, 1, 1, 1.3], celsius)
    assert objections(changes * [1, 1, 1, 1.05], celsius) == ""


def test_another_mechanism_at_the_lowest_stress_fails_the_back_test():
    changes, celsius = drawn(specimens=40)
    assert objections(changes, celsius) == ""
    changes[:40] *= 2
    assert "do not predict the lowest one" in objections(changes, celsius)


def test_a_large_bend_withholds_and_a_small_one_widens_the_bounds():
    changes, _ = drawn(ONE_STRESS, 40)
    assert "do not follow one power of time" in objections(changes * [1, 1.5, 0.8, 1])
    straight, bent = fitted(changes).exponent, fitted(changes * [1, 1.05, 1, 1])
    assert bent.objections == ()
    assert bent.exponent.upper - bent.exponent.lower > 3 * (straight.upper - straight.lower)


def test_lots_that_differ_much_withhold_and_a_little_widen_the_bounds():
    changes, _ = drawn(Parts(noise=0.01, sigma=0.1, celsius=(150,)), 60)
    lots = np.repeat([0, 1, 2], 20)
    assert "by lot, or by mechanism" in objections(changes * 2.0 ** lots[:, None], batches=lots.tolist())
    apart = changes * 1.15 ** lots[:, None]
    told, untold = fitted(apart, batches=lots.tolist()), fitted(apart).median(2000)
    assert told.objections == ()
    assert told.median(2000).upper - told.median(2000).lower > 3 * (untold.upper - untold.lower)


def test_a_specimen_that_drifts_the_other_way_is_not_averaged_away():
    changes, _ = drawn(ONE_STRESS)
    changes[0] *= -1
    assert "the other way: 1." in objections(changes)
    assert "the other way: 1." in objections(changes[:4])


@pytest.mark.parametrize("parts", [ONE_STRESS, Parts(1.3, noise=0.02)])
def test_a_runaway_specimen_is_not_averaged_away(parts):
    changes, celsius = drawn(parts, 40)
    changes[-1] *= 10 / changes[-1, -1]
    assert "much faster" in objections(changes, celsius)


def test_drift_that_is_lost_in_the_noise_at_one_stress_raises_no_objection():
    changes, celsius = drawn(Parts(1.3, noise=0.02), 77)
    assert (changes[:, -1] < 0).sum() > 10
    assert objections(changes, celsius, 55) == ""


@pytest.mark.parametrize(("ea_ev", "reason"), [(-0.5, "no faster drift"), (3, "above 2 eV")])
def test_an_unlikely_activation_energy_forbids_only_leaving_the_tested_range(ea_ev, reason):
    changes, celsius = drawn(Parts(noise=0.002, ea_ev=ea_ev))
    assert reason in objections(changes, celsius, 55)
    assert objections(changes, celsius, 110) == ""
