from datetime import date

import pytest

from relstats.aql import aql_plan, covered_plan
from relstats.criteria import percent_ladder
from relstats.flaws import Claim, crowding, likeness, overrun
from relstats.grading import grade
from relstats.readings import Readings
from relstats.stresses import Stress, factor_objection, is_comparable

START = date(2021, 1, 1)
NOMINAL, TOLERANCE = Stress(70, 100), Stress(2, 5, 3)


def day(number):
    return date.fromordinal(START.toordinal() + number)


@pytest.mark.parametrize(
    ("readouts", "end", "found"),
    [
        ({1008: None}, day(41), None),
        ({1009: None}, day(41), 1009),
        ({500: day(10), 1000: day(60)}, day(60), 500),
        ({10_000: None}, None, None),
    ],
)
def test_a_readout_goes_by_its_own_date_or_else_by_the_end(readouts, end, found):
    assert overrun(START, readouts, end) == found


def readings(rows, name="R"):
    return Readings.from_specimens([0, 500, 1000], {name: {f"{name}{at}": row for at, row in enumerate(rows)}})


ROWS = [[100 + at, 100.1 + at, 100.2 + at] for at in range(3)]


def test_a_copy_is_known_in_any_order_under_any_names_and_whatever_follows():
    copy = [[first, second, 0] for first, second, _ in reversed(ROWS)]
    assert likeness(readings([*copy, [None] * 3], "Z")) == likeness(readings(ROWS)) != ""
    assert likeness(readings([*ROWS[1:], [100, 100.15, 100.2]])) != likeness(readings(ROWS))


def test_four_different_values_are_no_sign_of_a_copy():
    assert likeness(readings(ROWS[:2] * 50)) == ""


@pytest.mark.parametrize(
    ("others", "crowd"),
    [
        ([Claim(1, 60, day(0), day(40))], [1]),
        ([Claim(1, 50, day(0), day(40))], []),
        ([Claim(1, 60, day(0), day(10))], []),
        ([Claim(9, 60, day(0), None)], []),
        ([Claim(1, 40, day(0), day(20)), Claim(2, 40, day(20), None)], []),
        ([Claim(1, 40, day(0), day(21)), Claim(2, 40, day(20), None)], [1, 2]),
    ],
)
def test_only_earlier_tests_that_run_at_one_time_crowd_a_lot(others, crowd):
    assert crowding(Claim(5, 50, day(10), day(50)), others, 100) == crowd


@pytest.mark.parametrize(("left", "reach"), [(2, (1000, 2)), (3, (500, 3))])
def test_half_of_the_specimens_must_reach_the_end_or_fail(left, reach):
    rows = [[100, 100, None]] * left + [[100, "open", None]] + [[100] * 3] * (3 - left)
    assert grade(readings(rows), percent_ladder([2], ["R"])).reach(0) == reach


@pytest.mark.parametrize(
    ("test", "counts"),
    [
        ((25, 100), True),
        ((100, 100), True),
        ((127, 100), True),
        ((128, 100), False),
        ((25, 150), False),
        ((70, 100, 85), False),
    ],
)
def test_failures_count_up_to_the_stresses_of_a_factor(test, counts):
    assert is_comparable(Stress(*test), NOMINAL, [Stress(125, 100)], TOLERANCE) is counts


@pytest.mark.parametrize(
    ("value", "at", "ea_ev", "counts"),
    [
        (1000, (25, 100), None, False),
        (0.1, (25, 100), None, True),
        (9, (25, 200), None, True),
        (9, (125, 100), 2, True),
        (9, (125, 100), 7, False),
    ],
)
def test_a_factor_above_1_needs_a_higher_stress_and_a_real_activation_energy(value, at, ea_ev, counts):
    assert (factor_objection(value, Stress(*at), NOMINAL, TOLERANCE, ea_ev) is None) is counts


@pytest.mark.parametrize(("specimens", "plan"), [(10, (80, 2)), (124, (80, 2)), (125, (125, 3)), (499, (315, 7))])
def test_a_larger_sample_is_judged_by_the_largest_plan_that_it_covers(specimens, plan):
    # ISO 2859-1, normal inspection at an AQL of 1.0: letters J, K and M.
    found = covered_plan(aql_plan(1000, "II", 1.0), specimens, 1.0)
    assert (found.specimens, found.acceptance_number) == plan
