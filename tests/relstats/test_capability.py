from statistics import mean, stdev

import pytest

from relstats.capability import Scale, capabilities
from relstats.criteria import ladder_from_data
from relstats.grading import grade
from relstats.readings import Readings


def figures(limit, *specimens, hours=(0, 1000), without=(), as_change=False, ratings=None):
    readings = Readings.from_specimens(hours, {"X": {str(at): row for at, row in enumerate(specimens)}}, as_change)
    ladder = ladder_from_data([{"name": "a", "limits": {"X": limit}}, {"name": "total"}])
    found = capabilities(grade(readings, ladder, ratings=ratings), 0, without)
    return {(one.scale, one.hours): one for one in found}


def test_a_percent_limit_is_compared_with_each_specimens_own_change():
    found = figures({"change_percent": [-2, 1]}, [100, 100.1], [200, 200.4], [50, 50.15])
    one = found[Scale.CHANGE, 1000]
    assert (one.low, one.high, one.count) == (-2, 1, 3)
    assert (one.least, one.most, one.mean, one.deviation) == pytest.approx((0.1, 0.3, 0.2, 0.1))
    assert one.cpk == pytest.approx(0.8 / 0.3)
    assert set(found) == {(Scale.VALUE, 0), (Scale.CHANGE, 1000)}
    assert found[Scale.VALUE, 0].cpk is None


def test_one_side_and_a_mean_beyond_it():
    found = figures({"value": [None, 10]}, [1, 11], [2, 12], [3, 13])
    assert [found[Scale.VALUE, at].cpk for at in (0, 1000)] == pytest.approx([8 / 3, -2 / 3])


@pytest.mark.parametrize("rows", [[[100, 100.1]] * 77, [[100, 100.1], [300, 300.3], [0.7, 0.7007]]])
def test_binary_rounding_is_no_spread(rows):
    one = figures({"change_percent": [-2, 2]}, *rows)[Scale.CHANGE, 1000]
    assert (one.deviation, one.cpk) == (0, None)


def test_readings_without_a_number_are_counted_apart_and_named_specimens_left_out():
    rows = [[1, 2], [1, "<1"], [1, "open"], [1, None], [1, 99], ["open", None]]
    one = figures({"value": [None, 10]}, *rows, without={"4"})[Scale.VALUE, 1000]
    assert (one.count, one.unmeasured, one.most, one.deviation, one.cpk) == (1, 2, 2, None, None)


def test_a_floor_gives_each_specimen_its_own_limit():
    found = figures({"change_percent": [None, 100], "at_least": 1}, [0.01, 0.21], [0.1, 0.4], [5, 7.5])
    shares, one = [20, 30, 50], found[Scale.SHARE, 1000]
    assert (one.low, one.high, one.count) == (None, 100, 3)
    assert one.cpk == pytest.approx((100 - mean(shares)) / (3 * stdev(shares)))
    assert found[Scale.CHANGE, 1000].cpk is None


def test_uneven_sides_with_an_added_amount_take_the_tightest():
    one = figures({"change_percent": [-1, 3], "plus": 1}, [100, 102], [200, 199])[Scale.SHARE, 1000]
    assert (one.low, one.high, one.least, one.most) == pytest.approx((-300 / 7, 100, -100 / 7, 50))


def test_each_readout_has_the_limit_that_applied():
    rated = {"rated": {"high": {"factor": 0.01, "of": ["C"]}}}
    limit = rated | {"later": [{"after_hours": 1000, "value": [None, 20]}]}
    found = figures(limit, [1, 2, 3], [2, 3, 4], hours=(0, 1000, 2000), ratings={"C": 500})
    assert [one.high for one in found.values()] == [5, 5, 20]


def test_changes_that_were_entered_as_such_have_no_values():
    found = figures({"change_percent": [-2, 2]}, [0.1], [0.3], hours=(1000,), as_change=True)
    assert list(found) == [(Scale.CHANGE, 1000)]
    assert found[Scale.CHANGE, 1000].mean == pytest.approx(0.2)
