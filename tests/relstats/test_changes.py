import numpy as np
import pytest

from relstats.changes import frequencies, spread


def test_the_spread_leaves_out_what_was_not_measured():
    found = spread(np.array([1.0, np.nan, 2, 3]))
    assert (found.count, found.mean, found.deviation, found.percentiles) == (3, 2, 1, pytest.approx((1.1, 2, 2.9)))


@pytest.mark.parametrize("values", [[0.0, 0.0], [5.0], [-3, 0.5, 7, 1e9], list(np.linspace(-1, 1, 500))])
def test_every_value_falls_in_one_class(values):
    edges, (counts,) = frequencies(np.array([values], float))
    assert sum(counts) == len(values)
    assert edges == sorted(set(edges)) and len(edges) <= 11
