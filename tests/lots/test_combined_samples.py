import pytest

from lots import samples


@pytest.mark.parametrize(("most", "kept"), [(18, 3), (17, 2), (8, 2), (7, 1), (1, 1)])
def test_a_sample_that_would_outgrow_the_memory_keeps_its_newest_tests(bench, monkeypatch, most, kept):
    """Two specimens each. The oldest test brings a third readout time, for which every specimen gets a cell."""
    one = bench.specification()
    tests = [bench.start(one, 2) for _ in range(3)]
    for test, last in zip(tests, (500, 1000, 1000), strict=True):
        bench.read(test, 0, [100, 101])
        bench.read(test, last, [100.1, 101.1])
    monkeypatch.setattr(samples, "MOST_CELLS", most)
    assert samples.combined_samples((test, 1000) for test in tests)[0].tests == tests[-kept:]
