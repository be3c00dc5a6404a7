import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2

from relstats import bounds
from relstats.messages import InputError


@pytest.mark.parametrize(
    ("failures", "confidence", "k"),
    [(3, 0.9, 6.681), (0, 0.1, 0.1054), (2, 0.6, 3.105), (3, 0.6, 4.175)],
)
def test_k_is_computed_where_the_printed_tables_are_wrong(failures, confidence, k):
    assert bounds.k_factor(failures, confidence) == pytest.approx(k, rel=5e-4)


@given(st.integers(0, 10_000), st.sampled_from([0.1, 0.6, 0.9]))
def test_k_agrees_with_scipys_chi_square(failures, confidence):
    assert bounds.k_factor(failures, confidence) == pytest.approx(chi2.ppf(confidence, 2 * failures + 2) / 2)


@pytest.mark.parametrize(
    ("failures", "exposure", "by_exposure", "result"),
    [
        (1, 202_231, False, "insufficient"),
        (1, 202_232, False, "accepted"),
        (2, 10, False, "rejected"),
        (2, 310_538, False, "rejected"),
        (2, 310_538, True, "accepted"),
        (2, 310_537, True, "rejected"),
    ],
)
def test_verdict(failures, exposure, by_exposure, result):
    plan = {"rate_per_hour": 1e-5, "acceptance_number": 1, "confidence": 0.6}
    assert bounds.verdict(failures=failures, exposure_hours=exposure, by_exposure=by_exposure, **plan).result == result


@pytest.mark.parametrize("arguments", [(-1, 10, 0.6), (0, 0, 0.6), (0, float("nan"), 0.6), (0, 10, 1), (0.5, 10, 0.6)])
def test_bad_input_raises_and_never_gives_nan(arguments):
    with pytest.raises(InputError):
        bounds.rate_bound(*arguments)
