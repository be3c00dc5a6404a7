import numpy as np
import pytest
from django.urls import reverse

from common.models import AuditEvent
from lots.services.factors import add_factor
from relstats.acceleration import arrhenius
from tests.bench import ago, failures

READOUTS = (0, 250, 500, 1000, 2000)


def analyse(api, name, **body):
    return api.post(f"/api/v1/analyses/{name}/", body).json()


def drifting(bench, specification, speeds, readouts=READOUTS, **values):
    """`speeds` are in percent for each 1000 h."""
    test = bench.start(specification, len(speeds), planned_hours=READOUTS, **{"started_on": ago(100)} | values)
    for hours in readouts:
        bench.read(test, hours, (100 + np.asarray(speeds) * hours / 1000).tolist())
    return test


def test_another_tolerance_regrades_the_readings_and_stores_nothing(bench, api):
    test, events = bench.example(), AuditEvent.objects.count
    before, answer = events(), analyse(api, "tolerance", test=test.pk, limit=1)
    curve = {row["limit"]: row["failures"] for row in answer["curve"]}
    assert (answer["failures"], answer["exposure"], curve[0.5], curve[2], curve[10]) == (12, 20_000, 15, 9, 2)
    assert analyse(api, "tolerance", test=test.pk, limit=1030, limit_on="value", direction="up")["failures"] == 5
    assert (events(), failures(test)) == (before, [15, 9, 5, 2])


def test_a_pools_tolerance_agrees_with_its_criterion_and_names_tests_without_readings(bench, api):
    one = bench.specification()
    add_factor(
        actor=bench.engineer, specification=one, value=5, standing="agreed", reference="x", temperature_c=100, load=100
    )
    bench.example(one)
    bench.example(one, temperature_c=100)
    pooled = api.get("/api/v1/pool/", {"specification": one.pk}).json()["criteria"][1]
    counted, answer = bench.counted(one), analyse(api, "tolerance", specification=one.pk, limit=2)
    assert (answer["failures"], answer["upper_60"]) == (pooled["failures"], pooled["upper_60"])
    assert str(counted) in answer["warnings"][0]
    assert "needs readings" in analyse(api, "tolerance", test=counted.pk)["detail"]


def test_drift_names_the_specimens_of_a_running_test_that_head_for_a_limit(bench, api):
    test = drifting(bench, bench.specification(), [0.1, 0.12, 0.4, 0.2], READOUTS[:3])
    answer = analyse(api, "drift", test=test.pk, limits=[0.5], hours=2000)
    assert answer["crossings"] == [
        {"serial": "3", "limit": 0.5, "sides": [-0.5, 0.5], "hours": pytest.approx(1250), "before_the_end": True}
    ]
    assert answer["model"]["mean_slope"] == pytest.approx(2.05e-6, rel=0.01)


def test_one_law_without_a_fit_does_not_hide_the_others(bench, api):
    answer = analyse(api, "life", test=bench.counted(bench.specification(), 100, {"2%": 4}).pk)
    assert [fit["distribution"] for fit in answer["fits"] if fit["fitted"]] == ["exponential"]
    assert answer["fits"][0]["scale"] == pytest.approx(-1000 / np.log(0.96))
    assert answer["constant_rate"]["tenable"] is None and answer["mean_life"]["dn"] < answer["mean_life"]["exponential"]


def test_wear_out_is_said_plainly_and_the_fits_are_ranked(bench, api):
    test = drifting(bench, bench.specification(), np.random.default_rng(5).lognormal(0.3, 0.35, 150))
    answer = analyse(api, "life", test=test.pk)
    assert "not constant: it rises with age" in answer["constant_rate"]["statement"]
    assert [fit["aic"] for fit in answer["fits"]] == sorted(fit["aic"] for fit in answer["fits"])


def test_an_activation_energy_is_found_and_saved_as_a_verified_factor(bench, api, pages):
    one, random = bench.specification(), np.random.default_rng(6)
    for celsius in (70, 85, 100):
        speeds = 0.6 * arrhenius(0.7, 70, celsius) * random.lognormal(0, 0.5, 120)
        bench.finish(drifting(bench, one, speeds, temperature_c=celsius))
    answer = analyse(api, "acceleration", specification=one.pk)
    assert answer["bounds"]["ea_ev"][0] < 0.7 < answer["bounds"]["ea_ev"][1] < 0.8
    assert (
        "Save as a verified factor"
        in pages.get(reverse("type-analysis", args=[one.component_type_id, "acceleration"])).text
    )
    saved = api.post(f"/api/v1/specifications/{one.pk}/factors/", answer["factors"][-1]["request"]).json()
    assert (saved["standing"], saved["value"]) == ("verified", pytest.approx(answer["factors"][-1]["value"], rel=1e-3))
    assert len(analyse(api, "acceleration", specification=one.pk)["checks"]) == 1
    assert analyse(api, "acceleration", specification=one.pk, criterion="total")["fitted"] is False


@pytest.mark.parametrize("name", ["tolerance", "drift", "life", "acceleration"])
def test_too_little_data_is_a_sentence_on_the_page(bench, pages, name):
    empty, flat, dead = bench.start(), drifting(bench, None, [0, 0, 0], (0, 500)), bench.start(specimens=1)
    bench.read(dead, 0, [100])
    bench.read(dead, 500, ["open"])
    for test in (empty, flat, dead, bench.start(bench.specification(production="isolated"))):
        for url in (
            reverse("test-analysis", args=[test.pk, name]),
            reverse("type-analysis", args=[test.lot.component_type_id, name]),
        ):
            page = pages.get(url)
            assert page.status_code == 200 and (page.context["form"].errors or page.context["blocks"])


def limited(bench, limit):
    criteria = [{"name": "out", "limits": {"R": limit}}, {"name": "total", "limits": {}}]
    return bench.specification(criteria=criteria, criterion="out")


@pytest.mark.parametrize(
    ("limit", "speed", "asked", "sides", "failed"),
    [
        ({"change_percent": [-1, 5]}, -0.3, {}, [-1, 5], 1),
        ({"change_percent": [-1, 5]}, -0.3, {"direction": "down"}, [-1, None], 1),
        ({"change_percent": [None, 1]}, -0.8, {}, [None, 1], 0),
        ({"change_percent": [-0.1, 0.1], "plus": 1}, 0.03, {}, [-1.1, 1.1], 0),
        ({"value": [95, 105]}, -0.1, {}, [95, 105], 0),
        ({"value": [95, 105]}, -0.1, {"limit_on": "value", "direction": "down"}, [95, None], 0),
    ],
)
def test_drift_takes_the_specifications_limits_as_they_stand(bench, api, pages, limit, speed, asked, sides, failed):
    test = drifting(bench, limited(bench, limit), speed * np.linspace(0.9, 1.1, 10))
    (outlook,) = analyse(api, "drift", test=test.pk, hours=10_000, **asked)["limits"]
    assert (outlook["sides"], outlook["fraction_failed"]) == (sides, pytest.approx(failed, abs=1e-6))
    assert "on R, the model has" in pages.get(reverse("test-analysis", args=[test.pk, "drift"]), asked).text


def test_drift_goes_by_the_hours_really_run(bench, api):
    test = bench.start(specimens=3)
    for planned, hours in ((0, 0), (500, 455), (1000, 905)):
        bench.read(test, hours, [100 + speed * hours / 1000 for speed in (0.4, 0.1, 0.2)], planned_hours=planned)
    assert analyse(api, "drift", test=test.pk, limits=[0.5])["crossings"][0]["hours"] == pytest.approx(1250)


def test_drift_warns_when_failed_specimens_were_taken_out(bench, api):
    test = drifting(bench, bench.specification(), [0.1, 0.12, 0.2, 3], READOUTS[:3])
    bench.read(test, 1000, [100.1, 100.12, 100.2])
    assert "taken out after failing: 1." in " ".join(analyse(api, "drift", test=test.pk)["warnings"])


def test_life_says_where_it_differs_from_the_pool(bench, api):
    one = limited(bench, {"value": [None, 105]})
    test = bench.start(one, 4, started_on=ago(300))
    for hours, days in ((0, 300), (1000, 250), (2000, 200)):
        bench.read(test, hours, [110, 100, 100, 100], measured_on=ago(days))
    bench.finish(bench.approve(test, through_hours=1000))
    short = bench.counted(one, hours=100)
    warnings = analyse(api, "life", specification=one.pk, since=str(ago(100)))["warnings"]
    assert [warning.rpartition(": ")[2] for warning in warnings] == ["1.", f"{test}.", f"{short}."]


def test_a_stress_within_its_tolerance_is_no_second_stress(bench, api):
    def energy(noted, **dates):
        one = bench.specification()
        for (degrees, early, late), more in zip(((70, 1, 3), (85, 5, 14), (100, 20, 45)), noted, strict=True):
            test = bench.start(one, 100, temperature_c=degrees, **more)
            bench.count_dated(test, (500, 30, {"2%": early}), (1000, 10, {"2%": late}))
        return analyse(api, "acceleration", specification=one.pk, **dates)

    plain = energy([{}] * 3)["ea_ev"]
    assert energy([{}, {"load": 101}, {"load": 102, "humidity_percent": 40}])["ea_ev"] == pytest.approx(plain)
    assert "no results" in energy([{}] * 3, until="2001-01-01")["detail"]


def test_a_plan_for_a_rate_that_is_no_level_is_pointed_out(bench, pages):
    url = reverse("test-start", args=[bench.lot(bench.specification()).pk])
    texts = [pages.get(url, {"specimens": 50, "level_per_hour": rate}).text for rate in ("1e-5", "3e-6")]
    assert [("The verdict follows" in text, "is not one of its levels" in text) for text in texts] == [
        (True, False),
        (True, True),
    ]
