"""Runs where `--cases` names a folder with the carbon-film resistors of Shiomi and Yanagisawa (1979)."""

import pytest


def test_three_temperatures_give_0_84_ev_at_2_percent_and_no_fit_at_4(bench, api, request):
    files = {at: request.config.getoption("--cases") / f"carbon-film-{at}C.csv" for at in (83, 133, 173)}
    if not all(path.exists() for path in files.values()):
        pytest.skip("The carbon-film files are not in the folder of cases.")
    one = bench.specification()
    for celsius, path in files.items():
        bench.upload(bench.start(one, 10, temperature_c=celsius), path.read_bytes())
    at_2, at_4 = (
        api.post("/api/v1/analyses/acceleration/", {"specification": one.pk, "criterion": name}).json()
        for name in ("2%", "4%")
    )
    assert (at_2["ea_ev"], at_4["fitted"]) == (pytest.approx(0.84, abs=0.01), False)
