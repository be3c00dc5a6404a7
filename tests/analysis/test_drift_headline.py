"""The linear drift analysis gives a figure only where its line holds (D6). All data is simulated."""

import numpy as np
import pytest
from django.urls import reverse

from qualification.pools import Pool
from reports.content.annexes import annexes
from tests.analysis.test_studies import READOUTS, analyse, drifting
from tests.bench import ago

SPEEDS = np.linspace(0.07, 0.13, 10)


def headline(blocks):
    return next(block["text"] for block in blocks if block.get("tone") == "answer")


def page_blocks(pages, test, **asked):
    return pages.get(reverse("test-analysis", args=[test.pk, "drift"]), asked).context["blocks"]


def test_linear_drift_has_its_figure_with_bounds_reach_and_back_test(bench, api, pages):
    test = drifting(bench, bench.specification(), SPEEDS)
    answer = analyse(api, "drift", test=test.pk, limits=[1], hours=10_000)
    assert (answer["withheld"], answer["objections"], answer["warnings"], answer["time_reach"]) == (False, [], [], 5)
    assert [answer["back_test"][name] for name in ("predicted", "observed")] == pytest.approx([0.2, 0.2], rel=0.001)
    blocks = page_blocks(pages, test, limits="1", hours="10000")
    assert "the model has 50." in headline(blocks) and "90% bounds" in headline(blocks)
    assert "5.00 times the longest test" in str(blocks) and "holds" in str(blocks)


def test_drift_that_slows_down_has_no_figure_in_the_headline_of_page_or_annex(bench, api, pages):
    test = bench.start(bench.specification(), 10, planned_hours=READOUTS, started_on=ago(100))
    for hours in READOUTS:
        bench.read(test, hours, (100 + SPEEDS * (hours / 1000) ** 0.4).tolist())
    answer = analyse(api, "drift", test=test.pk, limits=[2], hours=87_600)
    assert answer["withheld"] and not answer["back_test"]["passed"] and answer["limits"][0]["fraction_failed"] > 0.9
    assert set(answer["objections"]) <= set(answer["warnings"])
    annex = annexes(Pool(bench.finish(test).specification), ["drift"], None)[0]
    for blocks in (page_blocks(pages, test, limits="2", hours="87600"), annex):
        said = headline(blocks)
        assert "no figure can be given" in said and "back-test fails" in said and "failed by" not in said
        assert "“Forecast”" in str(blocks) and "Do not quote them" in str(blocks)


def test_hotter_tests_are_said_to_be_unused(bench, api):
    one = bench.specification()
    mild, hot = (bench.finish(drifting(bench, one, SPEEDS * k, temperature_c=at)) for at, k in ((70, 1), (125, 3)))
    said = [
        "Hotter tests, at 125 °C" in " ".join(analyse(api, "drift", **scope)["warnings"])
        for scope in ({"specification": one.pk}, {"test": mild.pk}, {"test": hot.pk})
    ]
    assert said == [True, True, False]
