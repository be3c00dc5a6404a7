"""An analysis without tests to run on names the true cause."""

import pytest

from tests.analysis.test_studies import analyse, drifting


@pytest.mark.parametrize("name", ["tolerance", "drift", "life"])
@pytest.mark.parametrize(("celsius", "approve"), [(125, True), (125, False), (70, False)])
def test_a_missing_factor_and_a_missing_approval_are_told_apart(bench, api, name, celsius, approve):
    one = bench.specification()
    test = bench.finish(drifting(bench, one, [0.01, 0.02], temperature_c=celsius), approve=approve)
    detail = analyse(api, name, specification=one.pk)["detail"]
    assert ("factor" in detail, "approved" in detail, str(test) in detail) == (celsius > 70, not approve, True)


def test_failures_without_a_factor_give_no_lives_for_want_of_it(bench, api):
    one = bench.specification()
    hot = bench.counted(one, 20, {"2%": 3}, temperature_c=125)
    assert f"acceleration factor: {hot}" in analyse(api, "life", specification=one.pk)["detail"]
    bench.counted(one, 20, {"2%": 1})
    assert "Without a verified or agreed factor" in analyse(api, "life", specification=one.pk)["warnings"][0]


@pytest.mark.parametrize("name", ["life", "acceleration"])
def test_other_causes(bench, api, name):
    def detail(**values):
        return analyse(api, name, specification=one.pk, **values)["detail"]

    one = bench.specification()
    assert "Start a test" in detail()
    test = bench.counted(one, 20, {"2%": 1})
    assert "Widen the dates" in detail(until="2001-01-01")
    bench.exclude(test.lot)
    assert detail() == f"Of an excluded lot: {test}."
    assert f"after the start yet: {bench.start(one)}" in detail()
