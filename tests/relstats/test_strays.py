import numpy as np
import pytest

from relstats.strays import strays


@pytest.mark.parametrize(
    ("values", "far"),
    [
        ([1000, 100, 1000, 1000], [1]),
        ([999.2, np.nan, 1001.3, 10004, 1000.1, 998], [3]),
        ([-5.1, -5.0, 5.05, -4.9, -5.2], [2]),
        ([8.5, 11.6, 10.2, 9.1, 1.04, 10.9, 0, 9.7, 10.1, 11.1, 9.9], [4, 6]),
        ([1000, 100, 1000], []),
        ([1000, 1000, 1000, 1000, 1100], []),
        ([1, 1, 1, 1, 3, 0, 1, 1, 1, 1, 1], []),
        ([0.3, -0.2, 0.01, -1.5, 2.2, 0.1], []),
        ([0, 0, 0, 0, 7], []),
    ],
)
def test_a_slip_stands_out_only_among_values_that_agree(values, far):
    assert strays(np.array(values, float))[1] == far


@pytest.mark.parametrize("sigma", [0.02, 0.3, 1, 2])
def test_honest_scatter_is_left_alone(sigma):
    random = np.random.default_rng(1)
    assert not any(strays(random.lognormal(1, sigma, 30))[1] for _ in range(300))
