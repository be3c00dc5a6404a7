from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from relstats.counts import read_counts
from relstats.criteria import check_ladder, ladder_from_data, percent_ladder
from relstats.grading import grade
from relstats.messages import InputError
from relstats.readings import Readings

LADDER = percent_ladder([0.5, 2, 4], ["R"])


def graded(rows, hours=(0, 500, 1000)):
    return grade(Readings.from_specimens(hours, {"R": rows}), LADDER)


@given(st.decimals("0.001", "99999", places=3), st.sampled_from(["0.5", "-0.5"]))
def test_a_change_exactly_on_the_limit_passes_and_one_digit_more_fails(start, percent):
    on_limit = start * (1 + Decimal(percent) / 100)
    beyond = on_limit + Decimal(percent) * Decimal("2e-7")
    grading = graded({"on": [float(start), float(on_limit)], "beyond": [float(start), float(beyond)]}, (0, 1))
    assert grading.failed_at(0) == {"beyond": 1}


def test_a_failure_keeps_the_last_good_readout_and_the_one_that_found_it():
    failure = next(graded({"A": [100, None, 101]}).failures())
    assert (failure.good_hours, failure.found_hours) == (0, 1000)


def test_a_total_failure_at_the_start_is_listed_and_left_out():
    grading = graded({"A": ["open", None, None], "B": [100, 100, 100]})
    assert (grading.specimens, grading.left_out, grading.tally(3).failures) == (1, ["A"], 0)


@pytest.mark.parametrize("start", [None, 0])
def test_a_percent_limit_needs_an_initial_reading(start):
    with pytest.raises(InputError, match="Specimen A"):
        graded({"A": [start, 100, 100]})


@pytest.mark.parametrize(("cell", "failures", "exposure"), [(">105", 1, 1000), ("<100.1", 0, 500)])
def test_a_bound_is_decided_only_where_it_settles_the_limit(cell, failures, exposure):
    tally = graded({"A": [100, 100, cell]}).tally(0)
    assert (tally.failures, tally.nominal_hours) == (failures, exposure)


def test_limits_must_widen():
    ladder = [{"name": n, "limits": {"R": {"change_percent": [-x, x]}}} for n, x in (("a", 2), ("b", 1))]
    with pytest.raises(InputError, match="b is narrower on R"):
        check_ladder(ladder_from_data([*ladder, {"name": "total"}]), ["R"])


@pytest.mark.parametrize(
    ("rows", "by_band", "cause"),
    [
        ([[0, 0], [15, 6]], True, "more than the 20 specimens"),
        ([[0, 0], [1, 2]], False, "Are these counts by band"),
        ([[3, 1], [2, 1]], False, "fewer have failed"),
    ],
)
def test_counts_that_cannot_be_true_are_refused(rows, by_band, cause):
    with pytest.raises(InputError, match=cause):
        read_counts(specimens=20, criteria=["2%", "total"], hours=[500, 1000], failures=rows, by_band=by_band)
