import math

import pytest

from relstats.factor_spread import factor_ends, widened
from relstats.life.fitting import Estimate


def test_reach_and_shift_add_in_squares_on_each_side():
    found = widened(Estimate(1, math.exp(-3), math.exp(5)), [math.exp(12), math.exp(-4)])
    assert (found.lower, found.upper) == pytest.approx((math.exp(-5), math.exp(13)))
    assert widened(Estimate(0, -3, None), [-4, 1]) == Estimate(0, -5, None)


def test_exact_factors_change_nothing_and_a_lost_fit_leaves_no_bounds():
    one = Estimate(0.2, 0.1, 0.4)
    assert widened(one, []) == one
    assert widened(one, [0.3, None]) == Estimate(0.2, None, None)
    assert widened(one, [0.3, None], fraction=True) == Estimate(0.2, 0, 1)


def test_an_interval_follows_the_confidence():
    assert factor_ends(10, [5, 40], 0.9) == pytest.approx((5, 40))
    assert factor_ends(10, [5, 40], 0.99) == pytest.approx((10 / 2**1.566, 10 * 4**1.566), rel=1e-3)
