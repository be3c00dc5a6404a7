from dataclasses import replace

import numpy as np
import pytest

from relstats.controls import meter_notes, movements, without_controls
from relstats.criteria import Criterion, Limit
from relstats.grading import grade
from relstats.messages import InputError
from relstats.readings import Readings

PERCENT = Limit(change_percent=(-1, 2))
CEILING = Limit(value=(None, 50))


def ladder(limit=PERCENT):
    return (Criterion("drift", {"R": limit}), Criterion("total"))


def sample(rows, hours=(0, 500, 1000)):
    controls = frozenset(serial for serial in rows if serial.startswith("C"))
    return replace(Readings.from_specimens(hours, {"R": rows}), controls=controls)


@pytest.mark.parametrize("seed", range(25))
def test_controls_change_no_figure_whatever_they_read(seed):
    random = np.random.default_rng(seed)
    cells = [100.0, 100.5, 103.0, 0.0, None, "open", "<200"]
    rows = {f"S{at}": [100.0, *(cells[i] for i in random.integers(0, 7, 2))] for at in range(6)}
    rows["S6"] = [100.0] * 3
    controls = {f"C{at}": [cells[i] for i in random.integers(0, 7, 3)] for at in range(3)}
    plain, both = grade(sample(rows), ladder()), grade(sample(controls | rows), ladder())
    for ask in ("tallies", "failure_rows", "removed"):
        assert getattr(both, ask)() == getattr(plain, ask)()
    assert (both.specimens, both.left_out, both.reach(0)) == (7, [], plain.reach(0))
    assert list(map(str, both.unsettled_notes())) == list(map(str, plain.unsettled_notes()))
    assert without_controls(both.readings).serials == list(rows)


def test_a_last_readout_of_controls_alone_adds_no_hours():
    grading = grade(sample({"A": [100, 110, None], "B": [100, 100, None], "C": [100, 100, 100]}), ladder())
    assert (grading.tally(0).nominal_hours, grading.removed()) == (1000, {})


def test_controls_alone_are_no_test():
    with pytest.raises(InputError, match="not a control"):
        grade(sample({"C": [100, 100, 100]}), ladder())


@pytest.mark.parametrize(
    ("limit", "start", "later", "moves"),
    [
        (PERCENT, 100, 100.25, False),
        (PERCENT, 100, 100.26, True),
        (PERCENT, -100, -99.7, True),
        (PERCENT, 100, "open", True),
        (PERCENT, 100, None, False),
        (PERCENT, None, 150, False),
        (Limit(value=(90, 110)), 100, 102.5, False),
        (Limit(value=(90, 110)), 100, 97, True),
        (CEILING, 5, 40, False),
        (CEILING, 5, 51, True),
        (CEILING, 60, 60, False),
    ],
)
def test_when_a_control_has_moved(limit, start, later, moves):
    readings = sample({"A": [100, 900], "C": [start, later]}, (0, 500))
    assert movements(readings, ladder(limit)) == [(500, "R", ["C"], 1)] * moves


def test_changes_in_percent_move_too():
    readings = replace(sample({"A": [0.9, 0.9], "C1": [0.2, -0.3], "C2": [0, 0]}, (500, 1000)), as_change=True)
    (note,) = meter_notes(readings, ladder())
    assert str(note).startswith("At 1000 h, R moved on 1 of 2 control specimens (C1).")
