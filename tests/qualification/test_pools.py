from datetime import date

import pytest
from django.urls import reverse

from common.errors import Refused
from lots.services.readings import change_readout
from qualification.pools import Pool
from tests.bench import ago


@pytest.fixture
def series(bench):
    one = bench.specification()
    bench.counted(one, 100, {"2%": 1}, date(2020, 6, 30))
    bench.counted(one, 200, {"0.5%": 2}, date(2020, 7, 1), purpose="determination")
    bench.counted(one, 50, {"total": 1}, date(2020, 8, 1), hours=100)
    bench.exclude(bench.counted(one, 300, {"total": 9}, date(2020, 9, 1)).lot)
    bench.counted(one, 400, on=date(2020, 10, 1), approve=False)
    return one


def test_a_pool_tells_the_purposes_apart_and_names_what_it_leaves_out(series, api):
    pool = api.get("/api/v1/pool/", {"specification": series.pk}).json()
    totals = {
        name: (pool[name][0]["failures"], pool[name][0]["exposure"])
        for name in ("compliance", "determination", "criteria")
    }
    assert totals == {"compliance": (2, 100_000), "determination": (2, 200_000), "criteria": (4, 300_000)}
    assert [row["use"] for row in pool["left_out"]] == ["excluded", "unapproved"]
    assert [(row["until"], row["failures"]) for row in pool["half_years"]] == [("2020-06-30", 1), ("2020-12-31", 1)]


def test_a_range_includes_both_its_days(series):
    assert Pool(series, date(2020, 7, 1), date(2020, 7, 1)).headline.exposure_hours == 200_000


def test_the_page_warns_when_lots_disagree(bench, series, pages):
    url = reverse("pool", args=[series.component_type_id])
    assert "lots disagree" not in pages.get(url).text
    bench.counted(series, 100, {"2%": 14})
    assert "lots disagree" in pages.get(url).text


def test_isolated_lots_do_not_pool(bench):
    with pytest.raises(Refused, match="Only the lots of a series"):
        Pool(bench.specification(production="isolated"))


def test_the_least_duration_applies_to_the_whole_test_and_not_to_a_stretch(bench):
    test = bench.start(started_on=ago(200))
    for hours, days in ((0, 200), (1000, 150), (2000, 100)):
        bench.read(test, hours, [100] * 3, measured_on=ago(days))
    bench.reopen(bench.finish(bench.approve(test, through_hours=1000)))
    change_readout(actor=bench.technician, readout=test.readouts.get(hours=1000), hours=997, reason="The oven’s log")
    bench.approve(test)
    assert Pool(test.specification).headline.exposure_hours == 6000
