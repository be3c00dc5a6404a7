"""A drift study takes the specification's limits as they apply (G10 to G12)."""

import pytest

from tests.analysis.test_studies import analyse


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        ({"change_percent": [-1, 1], "later": [{"after_hours": 1000, "change_percent": [-3, 3]}]}, 3),
        ({"change_percent": [-1, 1], "at_least": 2}, 2),
        ({"rated": {"high": {"factor": 0.01, "of": ["C", "V"]}}}, 117.5),
    ],
)
def test_the_limit_is_the_one_for_the_horizon_and_the_lot(bench, api, limit, expected):
    specification = bench.specification(
        criteria=[{"name": "drift", "limits": {"R": limit}}, {"name": "total"}], criterion="drift"
    )
    test = bench.start(specification, 7, lot=bench.lot(specification, ratings={"C": 470, "V": 25}))
    for hours in (0, 500, 1000):
        bench.read(test, hours, [100 + at / 10 + hours * (5 + at) / 1e4 for at in range(-3, 4)])
    answer = analyse(api, "drift", test=test.pk, hours=5000)
    assert [one["limit"] for one in answer["limits"]] == [expected]
