"""Random tests in the forms of the field, also under headers that no word list has: read right, or asked about."""

import random
from collections import Counter

import pytest

from lots.reader.known import Known
from lots.reader.options import Options
from lots.reader.read import examine_files
from relstats.criteria import percent_ladder
from relstats.grading import grade
from relstats.messages import InputError
from tests.lots.reader.field_forms import LIMITS, WORDS, Written, invented_words, simulated, write


def outcome(one, files, known):
    readings = examine_files(known, files, Options()).readings
    try:
        grading = readings and grade(readings, percent_ladder(LIMITS, list(readings.series)))
    except InputError:
        grading = None
    if not grading:
        return "asked"
    found = [sorted(round(at) for at in grading.failed_at(index).values()) for index in range(len(LIMITS))]
    sample = (grading.specimens, round(readings.hours[-1]))
    right = (len(one.truth.values), one.truth.hours[-1]), [one.truth.failed_at(limit) for limit in LIMITS]
    return "right" if (sample, found) == right else "misread"


def trials(seeds):
    """Half are in invented words. A third are for a test, which knows its parameter and planned times."""
    for seed in seeds:
        pick = random.Random(seed)
        one = Written(simulated(pick), invented_words(pick) if seed % 2 else WORDS)
        files = write(pick, one)
        known = Known() if seed % 3 else Known({"R": "Ω"}, planned_hours=one.truth.hours, unit="hours")
        yield seed, one, files, outcome(one, files, known)


@pytest.mark.parametrize("batch", range(4))
def test_each_file_is_read_right_or_asked_about(batch):
    found = list(trials(range(250 * batch, 250 * batch + 250)))
    assert [(seed, one.forms, files[0][1][:300]) for seed, one, files, result in found if result == "misread"] == []
    ordinary = [result for seed, one, _files, result in found if one.words is WORDS and not one.forms]
    assert set(ordinary) == {"right"}
    assert Counter(result for *_rest, result in found)["right"] > len(found) / 2
