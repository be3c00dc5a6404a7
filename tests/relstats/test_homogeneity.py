import numpy as np
import pytest

from relstats.homogeneity import homogeneity


def test_two_lots_give_the_exact_binomial_chance():
    assert homogeneity([6, 0], [1000, 1000]).p_value == pytest.approx(2 / 64, abs=0.008)


def test_lots_that_share_a_rate_are_seldom_said_to_disagree():
    random, exposure = np.random.default_rng(1), [1e5, 2e5, 4e5, 1e5, 3e5]
    warned = sum(homogeneity(random.poisson(np.multiply(exposure, 5e-6)), exposure).disagree for _ in range(300))
    assert 0 < warned <= 24


def test_many_failures_use_the_chi_square_limit():
    assert homogeneity([100, 200], [1, 1]).disagree
    assert not homogeneity([100, 200], [1, 2]).disagree
