"""D6 in the life analysis: use conditions, fitted factors, the test of the stress model, and single modes."""

import numpy as np
import pytest
from django.urls import reverse
from scipy import stats

from lots.services.factors import add_factor
from relstats.acceleration import arrhenius
from tests.analysis.test_studies import analyse, drifting

SPEEDS = np.exp(0.5 * stats.norm.ppf((np.arange(30) + 0.5) / 30))


def heated(bench, bend=1.0, temperatures=(100, 110, 120)):
    """The median life at 2% is 1500 h at 100 °C, with 0.7 eV. `bend` speeds up the test at 110 °C."""
    one = bench.specification()
    for celsius in temperatures:
        speeds = SPEEDS * 2 / 1.5 * arrhenius(0.7, 100, celsius) * (bend if celsius == 110 else 1)
        bench.finish(drifting(bench, one, speeds, temperature_c=celsius))
    return one


def law(answer, name="lognormal"):
    return next(fit for fit in answer["fits"] if fit["distribution"] == name)


def agree(bench, one, ea_ev, temperatures):
    for celsius in temperatures:
        values = {"standing": "agreed", "reference": "x", "temperature_c": celsius, "load": 100}
        add_factor(actor=bench.engineer, specification=one, value=arrhenius(ea_ev, 70, celsius), **values)


def page(pages, one, name="life", **values):
    return pages.get(reverse("type-analysis", args=[one.component_type_id, name]), values).text


def test_lives_in_use_need_no_recorded_factor_and_say_how_far_they_reach(bench, api, pages):
    one, median = heated(bench), 1500 * arrhenius(0.7, 55, 100)
    drifting(bench, one, SPEEDS * 50, temperature_c=90)
    answer = analyse(api, "life", specification=one.pk, use_celsius=55, hours=median)
    fit = law(answer)
    assert (fit["b50"], fit["ea_ev"]) == (pytest.approx(median, rel=0.1), pytest.approx(0.7, abs=0.03))
    assert fit["bounds"]["fraction_failed"][0] < 0.5 < fit["bounds"]["fraction_failed"][1]
    assert answer["fraction_failed"] == answer["fits"][0]["fraction_failed"] and law(answer, "exponential")["fitted"]
    assert answer["conditions"].startswith("55") and answer["lack_of_fit_p"] > 0.5 and not answer["withheld"]
    assert answer["reach"]["times"]["hours"] == pytest.approx(median / 2000)
    assert "will have failed by" in page(pages, one, use_celsius=55)


def test_saved_factors_give_nearly_the_bounds_of_the_fit_that_they_came_from(bench, api):
    one = heated(bench)
    for factor in analyse(api, "acceleration", specification=one.pk)["factors"]:
        api.post(f"/api/v1/specifications/{one.pk}/factors/", factor["request"])
    for confidence in (0.6, 0.9):
        asked = {"specification": one.pk, "confidence": confidence, "hours": 8000}
        pooled, joint = analyse(api, "life", **asked), analyse(api, "life", use_celsius=70, **asked)
        for name in ("b10", "b50", "fraction_failed"):
            assert law(pooled)["bounds"][name] == pytest.approx(law(joint)["bounds"][name], rel=0.06)
    assert pooled["lack_of_fit_p"] == pytest.approx(joint["lack_of_fit_p"], rel=0.01)
    assert "whose uncertainty is in the bounds" in pooled["notes"][0]


@pytest.mark.parametrize(("ea_ev", "withheld"), [(0.7, False), (0.1, True)])
def test_agreed_factors_are_said_to_be_exact_and_are_tested(bench, api, ea_ev, withheld):
    one = heated(bench, temperatures=(100, 120))
    agree(bench, one, ea_ev, (100, 120))
    answer = analyse(api, "life", specification=one.pk)
    assert "taken as exact" in answer["notes"][0] and answer["withheld"] is withheld


def test_without_failures_a_fitted_factor_stands_at_its_low_end(bench, api):
    def mean_life(**values):
        one = bench.specification()
        values |= {"standing": "verified", "reference": "x", "temperature_c": 100, "load": 100}
        add_factor(actor=bench.engineer, specification=one, value=8, **values)
        bench.counted(one, temperature_c=100)
        return analyse(api, "life", specification=one.pk)["mean_life"]["exponential"]

    assert mean_life(interval=[2, 30]) == pytest.approx(mean_life() / 4)


def test_a_stress_model_that_does_not_fit_takes_the_headline(bench, api, pages):
    one = heated(bench, bend=2.5)
    for name, values in (("life", {"use_celsius": 55}), ("acceleration", {})):
        answer, text = analyse(api, name, specification=one.pk, **values), page(pages, one, name, **values)
        assert answer["lack_of_fit_p"] < 1e-3 and answer["withheld"]
        assert "does not fit" in text and "will have failed by" not in text
    assert "does not fit" in answer["factors"][0]["request"]["reference"]


def test_a_stress_that_never_varied_cannot_be_asked_for(bench, api):
    one = heated(bench, temperatures=(100, 120))
    test = one.tests.get(temperature_c=100)
    for asked, problem in (
        ({"specification": one.pk, "use_load": 50}, "the same in all approved tests"),
        ({"specification": one.pk, "use_humidity_percent": 50}, "the same in all approved tests"),
        ({"specification": one.pk, "use_celsius": -300}, "Enter a temperature"),
        ({"specification": one.pk, "use_celsius": 55, "hours": 0}, "greater than zero"),
        ({"specification": one.pk, "use_celsius": 55, "criterion": "total"}, "Nothing failed"),
        ({"test": test.pk, "use_celsius": 55}, "One test cannot tell"),
    ):
        assert problem in str(analyse(api, "life", **asked))
    assert analyse(api, "life", specification=one.pk, use_celsius=55, use_load=100)["fits"]
    assert analyse(api, "life", test=test.pk, use_celsius=100) == analyse(api, "life", test=test.pk)


def test_lives_hold_at_the_load_that_was_tested(bench, api):
    one = bench.specification()
    for celsius in (100, 120):
        bench.finish(drifting(bench, one, SPEEDS * celsius / 50, temperature_c=celsius, load=150))
    for name, values in (("life", {"use_celsius": 70}), ("acceleration", {})):
        assert analyse(api, name, specification=one.pk, **values)["conditions"].startswith("70\xa0°C, 150")


def test_one_mode_counts_and_the_others_survive_to_their_last_good_readout(bench, api):
    test = bench.start(specimens=10)
    bench.read(test, 0, [100] * 10)
    bench.read(test, 500, ["short"] + [100] * 9)
    bench.read(test, 1000, ["short", "open", "open", 103, "total"] + [100] * 5)
    answers = {mode: analyse(api, "life", test=test.pk, mode=mode) for mode in ("all", "open", "drift", "breakdown")}
    assert [sum(row["failures"] for row in one["life_table"]) for one in answers.values()] == [5, 2, 1, 0]
    # Two failures in the second 500 h, beside 14 such spans survived.
    assert law(answers["open"], "exponential")["scale"] == pytest.approx(500 / np.log(16 / 14))
    assert "2 of 5 failures" in answers["open"]["warnings"][0] and "not noted" in answers["open"]["warnings"][1]
    assert "needs readings" in analyse(api, "life", test=bench.counted(test.specification).pk, mode="open")["detail"]


def test_one_failure_cannot_tell_whether_the_rate_is_constant(bench, api):
    found = analyse(api, "life", test=drifting(bench, None, [3] + [0.1] * 40).pk)["constant_rate"]
    assert (found["tenable"], found["verdict"]) == (None, "cannot tell") and found["p_value"] > 0.05
