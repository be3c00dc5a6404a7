"""A slice of the coverage study, and that the study can fail."""

from dataclasses import replace

import pytest

from benchmarks import coverage, coverage_forecast
from benchmarks.coverage import Cell, measure
from benchmarks.coverage_forecast import Parts

HARDEST = Cell(coverage_forecast.trial, Parts(1.3, coverage.NOISE), 10)


def test_the_intervals_hold_the_truth_in_a_slice_of_the_study():
    outcome = measure(HARDEST, runs=50)
    assert outcome.withheld <= coverage.MOST_WITHHELD
    assert len(outcome.coverage) == 5
    # Three standard errors below 90%, for so few runs.
    assert min(outcome.coverage.values()) >= 0.77


def narrow(parts, specimens, random):
    return {"median": random.random() < 0.8, "fraction": random.random() < 0.9}


def shy(parts, specimens, random):
    return None if random.random() < 0.2 else {"median": True}


def test_narrow_intervals_and_needless_silence_are_misses():
    assert measure(replace(HARDEST, trial=narrow)).misses == ["median"]
    assert measure(replace(HARDEST, trial=shy)).misses == ["withheld"]
    unsound = measure(replace(HARDEST, trial=shy, sound=False))
    assert (unsound.misses, unsound.shown) == ([], coverage.RUNS)
    assert unsound.withheld == pytest.approx(0.2, abs=0.05)


def test_a_miss_ends_the_study_with_an_error(monkeypatch, capsys):
    monkeypatch.setattr(coverage, "tables", lambda: {"Narrow": [replace(HARDEST, trial=narrow)]})
    with pytest.raises(SystemExit, match="fall short: 1"):
        coverage.run()
    assert "MISSES: median" in capsys.readouterr().out
