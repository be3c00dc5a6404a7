"""S9 and T1's conditions, as plain rules."""

import pytest

from relstats.evidence import is_short
from relstats.stresses import Stress, Tolerance, exceeds, falls_short, is_at, overlap
from relstats.windows import Window, missed, stands_for

WINDOW = Window(24, 72)
UNEVEN = Tolerance(15, 5, 3, Stress(5, 0, 3))
NOMINAL = Stress(70, 100)


@pytest.mark.parametrize(
    ("celsius", "load", "side"),
    [(85, 105, ""), (65, 100, ""), (85.1, 100, "above"), (64.9, 100, "below"), (70, 99, "below"), (70, 106, "above")],
)
def test_each_side_has_its_own_tolerance(celsius, load, side):
    test = Stress(celsius, load)
    found = is_at(test, NOMINAL, UNEVEN), exceeds(test, NOMINAL, UNEVEN), falls_short(test, NOMINAL, UNEVEN)
    assert found == (not side, side == "above", side == "below")


def test_a_negative_load_is_harsher_below():
    nominal = Stress(70, -50)
    assert is_at(Stress(70, -46), nominal, UNEVEN)
    assert not falls_short(Stress(70, -46), nominal, UNEVEN)
    assert exceeds(Stress(70, -51), nominal, UNEVEN)


def test_conditions_overlap_while_a_test_could_be_at_both():
    assert [overlap(Stress(at, 100), NOMINAL, UNEVEN) for at in (49, 50, 90, 91)] == [False, True, True, False]


def test_both_ends_of_a_cycle_are_conditions():
    nominal, even = Stress(125, 0, None, -55), Stress(2, 0)
    warm, cold = (nominal._replace(low_temperature_c=at) for at in (-40, -65))
    assert is_at(nominal._replace(low_temperature_c=-53), nominal, even)
    assert not any(is_at(one, nominal, even) for one in (warm, cold, Stress(125, 0)))
    assert [exceeds(one, nominal, even) for one in (warm, cold)] == [False, True]
    assert [falls_short(one, nominal, even) for one in (warm, cold, Stress(125, 0))] == [True, False, True]


@pytest.mark.parametrize(
    ("hours", "factor", "early", "short"),
    [
        (998, 1, 0, True),
        (976, 1, 24, False),
        (975.9, 1, 24, True),
        (248, 4, 24, False),
        (1, 100, 24, True),
        (1960, 0.5, 24, True),
        (0, 1, 1000, True),
    ],
)
def test_the_window_opens_before_the_duration(hours, factor, early, short):
    assert is_short(hours, factor, 1000, early) is short


@pytest.mark.parametrize(
    ("hours", "planned", "outside"),
    [(0, 0, None), (20, None, 168), (230, 168, None), (950, None, 1000), (1072, 1000, None), (1073, 1000, 1000)],
)
def test_a_readout_in_its_window_is_the_planned_one(hours, planned, outside):
    assert stands_for(hours, [0, 168, 1000], WINDOW) == planned
    assert missed(hours, [0, 168, 1000], WINDOW) == outside


def test_without_a_window_a_tenth_is_near_enough():
    assert [stands_for(at, [0, 168, 1000]) for at in (230, 950)] == [None, 1000]
