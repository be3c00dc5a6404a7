"""Runs where `--cases` names a folder with the carbon-film resistors of Shiomi and Yanagisawa (1979)."""

import csv

import pytest

from tests.analysis.test_studies import analyse
from tests.bench import ago


def test_three_temperatures_give_0_84_ev_at_2_percent_and_no_fit_at_4(bench, api, request):
    files = {at: request.config.getoption("--cases") / f"carbon-film-{at}C.csv" for at in (83, 133, 173)}
    if not all(path.exists() for path in files.values()):
        pytest.skip("The carbon-film files are not in the folder of cases.")
    one = bench.specification()
    for celsius, path in files.items():
        bench.upload(bench.start(one, 10, temperature_c=celsius, started_on=ago(400)), path.read_bytes())
    at_2, at_4 = (
        api.post("/api/v1/analyses/acceleration/", {"specification": one.pk, "criterion": name}).json()
        for name in ("2%", "4%")
    )
    assert (at_2["ea_ev"], at_4["fitted"]) == (pytest.approx(0.84, abs=0.01), False)


def test_at_55_degrees_the_medians_bounds_own_up_to_the_fitted_factors(bench, api, request):
    files = {at: request.config.getoption("--cases") / f"carbon-film-{at}C.csv" for at in (83, 133, 173)}
    if not all(path.exists() for path in files.values()):
        pytest.skip("The carbon-film files are not in the folder of cases.")

    def median(**values):
        answer = analyse(api, "life", specification=one.pk, criterion="2%", **values)
        (fit,) = (fit for fit in answer["fits"] if fit["distribution"] == "lognormal")
        return fit["bounds"]["b50"]

    one = bench.specification(temperature_c=55)
    for celsius, path in files.items():
        test = bench.start(one, 10, temperature_c=celsius, started_on=ago(400))
        bench.upload(test, path.read_bytes())
        bench.approve(bench.finish(test, approve=False), removal_reason="Not in the source")
    assert median(use_celsius=55) == pytest.approx([0.39e6, 23e6], rel=0.03)
    for factor in analyse(api, "acceleration", specification=one.pk, criterion="2%")["factors"]:
        assert api.post(f"/api/v1/specifications/{one.pk}/factors/", factor["request"]).status_code == 201
    assert median() == pytest.approx([0.39e6, 23e6], rel=0.03)


def test_the_forecast_on_recorded_tests_is_the_calculators(bench, api, request):
    files = {at: request.config.getoption("--cases") / f"carbon-film-{at}C.csv" for at in (83, 133, 173)}
    if not all(path.exists() for path in files.values()):
        pytest.skip("The carbon-film files are not in the folder of cases.")
    one, data = bench.specification(), []
    for celsius, path in files.items():
        bench.upload(bench.start(one, 10, temperature_c=celsius, started_on=ago(400)), path.read_bytes())
        rows = list(csv.DictReader(path.read_text().splitlines()))
        initial = {row["resistor"]: float(row["ohms"]) for row in rows if not float(row["hours"])}
        data += [
            {"specimen": f"{celsius}/{row['resistor']}", "hours": float(row["hours"]), "celsius": celsius}
            | {"change_percent": 100 * (float(row["ohms"]) / initial[row["resistor"]] - 1)}
            for row in rows
        ]
    found = {at: analyse(api, "forecast", specification=one.pk, use_celsius=at, limit=2) for at in (55, 83)}
    for celsius, recorded in found.items():
        asked = {"data": data, "hours": 87_600, "use_celsius": celsius, "limit_percent": 2}
        typed = api.post("/api/v1/calculations/drift-forecast/", asked, format="json").json()
        assert recorded["withheld"] == typed["withheld"]
        for own, theirs in (("median", "median_percent"), ("fraction_failed",) * 2, ("gamma_life",) * 2):
            expected = pytest.approx([typed[theirs], *typed["bounds"][theirs]], rel=1e-4)
            assert [recorded[own], *recorded["bounds"][own]] == expected
    low, high = found[55]["bounds"]["median"]
    assert low < 0.52 < found[55]["median"] < 0.76 < high
    assert 0.05 < found[83]["fraction_failed"] < 0.28
