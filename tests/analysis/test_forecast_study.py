"""The drift forecast on recorded tests."""

import numpy as np
import pytest
from django.urls import reverse
from scipy.special import ndtr, ndtri

from tests.analysis.drifting import aged, three_temperatures, true_median
from tests.bench import ago


def forecast(api, **body):
    return api.post("/api/v1/analyses/forecast/", body).json()


def page_of(pages, one, **query):
    return pages.get(reverse("type-analysis", args=[one.component_type_id, "forecast"]), query)


def test_three_temperatures_without_a_factor_forecast_a_fourth(bench, api, pages):
    one, tests = three_temperatures(bench)
    answer = forecast(api, specification=one.pk, use_celsius=55, years=10, limit=1)
    median = true_median(87_600, 55)
    assert (answer["withheld"], answer["tests"], answer["warnings"]) == (False, [test.pk for test in tests], [])
    assert (answer["median"], answer["ea_ev"]) == pytest.approx((median, 0.7), rel=0.03)
    low, high = answer["bounds"]["fraction_failed"]
    assert low < ndtr(np.log(median) / 0.3) < high
    low, high = answer["bounds"]["gamma_life"]
    assert low < 87_600 * (np.exp(0.3 * ndtri(0.05)) / median) ** 2 < high
    page = page_of(pages, one, use_celsius=55, limit=1)
    assert "The median change after" in page.text and "use_load" not in page.context["form"].fields
    assert "annexes=forecast&amp;forecast_celsius=55&amp;forecast_limit=1" in page.text
    usual = forecast(api, specification=one.pk)
    assert (usual["use_celsius"], usual["hours"], usual["limit"]) == (70, 87_600, 2)
    assert "years" in forecast(api, specification=one.pk, years=87_600)["detail"]


def test_one_test_forecasts_at_its_own_conditions_only(bench, api, pages):
    _one, (_cool, test, _hot) = three_temperatures(bench)
    answer = forecast(api, test=test.pk, use_celsius=101)
    assert (answer["tests"], answer["use_celsius"], answer["ea_ev"]) == ([test.pk], 100, None)
    assert answer["median"] == pytest.approx(true_median(87_600, 100), rel=0.03)
    assert "all from 100" in forecast(api, test=test.pk, use_celsius=55)["detail"]
    assert "use_celsius" not in pages.get(reverse("test-analysis", args=[test.pk, "forecast"])).context["form"].fields


def test_stresses_within_tolerance_are_one(bench, api):
    one = bench.specification()
    for celsius in (124, 125, 126):
        aged(bench, one, celsius)
    answer = forecast(api, specification=one.pk)
    assert (answer["use_celsius"], answer["ea_ev"], len(answer["tests"])) == (125, None, 3)


def test_a_load_that_was_varied_can_be_chosen(bench, api, pages):
    one = bench.specification()
    for load in (100, 200):
        aged(bench, one, 70, load=load, speed=load / 100)
    stored = aged(bench, one, 70, load=0, speed=0.2)
    answer = forecast(api, specification=one.pk, use_load=50)
    assert (answer["median"], answer["stress_exponent"]) == pytest.approx((true_median(87_600, 70) / 2, 2), rel=0.03)
    assert answer["left_out"] == {"load": [stored.pk]}
    assert "70\xa0°C, 50\xa0%" in page_of(pages, one, use_load=50).text


def test_a_level_in_decibels_falls_in_its_own_unit(bench, api):
    criteria = [{"name": "out", "limits": {"G": {"value": [-30, None]}}}, {"name": "total", "limits": {}}]
    one = bench.specification(parameters=[{"name": "G", "unit": "dB"}], criteria=criteria, criterion="out")
    aged(bench, one, 70, start=-3, speed=-1, parameter="G")
    answer = forecast(api, specification=one.pk, limit=true_median(87_600, 70))
    assert (answer["unit"], answer["median"]) == ("dB", pytest.approx(-true_median(87_600, 70), rel=0.03))
    assert answer["fraction_failed"] == pytest.approx(0.5, abs=0.06)


def test_every_test_that_is_left_out_is_named(bench, api):
    one, _tests = three_temperatures(bench)
    before = forecast(api, specification=one.pk)["median"]
    voided, excluded = (aged(bench, one, 100, speed=9, approve=False) for _ in range(2))
    bench.void(voided)
    excluded.lot.rejected_on = ago(1)
    excluded.lot.save()
    left_out = {
        "voided": voided,
        "excluded": excluded,
        "flawed": aged(bench, one, 70, seed=1, approve=False),
        "counts": bench.counted(one),
        "humidity": aged(bench, one, 85, speed=9, humidity_percent=85),
    }
    answer = forecast(api, specification=one.pk)
    assert (answer["median"], answer["left_out"]) == (before, {why: [test.pk] for why, test in left_out.items()})
    assert all(f" {test}" in " ".join(answer["warnings"]) for test in left_out.values())
    assert forecast(api, test=left_out["humidity"].pk)["median"] > 0
    assert forecast(api, specification=one.pk, since=str(ago(1)))["detail"].count("outside the period") == 1


def test_cycles_are_refused(bench, api):
    one = bench.specification(unit="cycles")
    assert "counts in cycles" in forecast(api, test=aged(bench, one, 70).pk)["detail"]
    cycled = aged(bench, bench.specification(low_temperature_c=-55), 125, low_temperature_c=-55)
    assert "temperature cycling" in forecast(api, test=cycled.pk)["detail"]


def test_unapproved_readings_make_it_preliminary(bench, api):
    one, _tests = three_temperatures(bench)
    waiting = aged(bench, one, 100, approve=False)
    answer = forecast(api, specification=one.pk)
    assert waiting.pk in answer["tests"] and answer["warnings"][0].startswith("Preliminary")


def test_specimens_that_fail_or_leave_keep_their_earlier_readings_and_are_named(bench, api):
    ends = {0: "open", 1: None, 2: ">900"}
    test = aged(bench, bench.specification(), 70, specimens=20, ends=ends, approve=False, controls=2)
    answer = forecast(api, test=test.pk)
    named = {"failed": ["1"], "left": ["2"], "bounded": ["3"], "controls": ["C0", "C1"]}
    assert (answer["withheld"], answer["specimens"]) == (False, {"fitted": 20, **named})
    assert "Total failures: 1 (1)" in answer["warnings"][1]


def test_survivors_of_many_failures_give_no_headline(bench, api, pages):
    one = bench.specification()
    aged(bench, one, 70, ends=dict.fromkeys(range(4), "open"))
    assert "would flatter" in forecast(api, specification=one.pk)["objections"][-1]
    page = page_of(pages, one).text
    assert "No forecast can be given" in page and "The median change after" not in page


def test_a_specimen_beyond_the_other_side_is_named(bench, api):
    test = aged(bench, bench.specification(), 125, specimens=40, ends={4: 99.4})
    assert "other side, which the forecast does not count: 1 (5)" in str(forecast(api, test=test.pk, limit=0.5))
