from dataclasses import replace

import pytest

from lots.reader.accept.choice import accept
from lots.reader.known import Known
from lots.reader.options import Options
from lots.reader.read import examine_for
from relstats.criteria import percent_ladder
from relstats.grading import grade
from relstats.readings import Readings

STARTS = (2200.0, 2206.4, 2198.3, 2191.2, 2219.7)
CHANGES = ((0.11, 0.27), (1.2, 2.7), (0.5, 2.0), (0.04, 0.09), (2.1, 4.9))
FAILED = {"K2": 1000, "K5": 500}


def table(header, rows):
    return "\n".join([header, *(",".join([f"K{at}", *map(str, row)]) for at, row in enumerate(rows, 1))])


def written(header, start, later):
    pairs = zip(STARTS, CHANGES, strict=True)
    return table(header, [[*start(first), *(f"{later(first, c):.10g}" for c in own)] for first, own in pairs])


def measured(header):
    return written(header, lambda s: [s], lambda s, c: s + s * c / 100)


def read(text, known=None, **options):
    return examine_for(known or Known(), text.encode(), Options(**options))


def failed(reading):
    assert reading.readings, reading.problems
    return grade(reading.readings, percent_ladder([2], list(reading.readings.series))).failed_at(0)


@pytest.mark.parametrize(
    ("text", "cell", "answer"),
    [
        (written("SN,ΔR/R 500 h,ΔR/R 1000 h", lambda s: [], lambda s, c: c / 100), "B1", {"values": "fraction"}),
        (written("SN,Drift 500 h,Drift 1000 h", lambda s: [], lambda s, c: 1 + c / 100), "B1", {"values": "ratio"}),
        (written("SN,Drift 500 h,Drift 1000 h", lambda s: [], lambda s, c: 100 - c), "B1", {"values": "percent"}),
        (written("SN,0 h,500 h,1000 h", lambda s: [s], lambda s, c: 1 + c / 100), "C1", {"values": "ratio"}),
        (written("SN,0 h,500 h,1000 h", lambda s: [s], lambda s, c: 100 - c), "C1", {"values": "percent"}),
        (written("SN,0 h,500 h,1000 h", lambda s: [s], lambda s, c: c), "C1", {"values": "change"}),
        (written("SN,0 h,500 h,1000 h", lambda s: [s / 200], lambda s, c: c), "C1", {"values": "change"}),
        (written("SN,0 h,500 h,1000 h", lambda s: [s], lambda s, c: c / 100), "C1", {"values": "fraction"}),
        (written("SN,0 h,500 h,1000 h", lambda s: [s / 40000], lambda s, c: c), "C1", {"values": "change"}),
        (
            written("SN,R 0 h,ΔR 500 h,ΔR 1000 h", lambda s: [s], lambda s, c: s * c / 100),
            "C1",
            {"values": "difference"},
        ),
        (
            written("Humidity [%],85\nSN,ΔR/R 500 h,ΔR/R 1000 h", lambda s: [], lambda s, c: c / 100),
            "B2",
            {"values": "fraction"},
        ),
        (measured("SN,0,1800000,3600000"), "D1", {"time_unit": "seconds"}),
        (measured("SN,0,30000,60000"), "D1", {"time_unit": "minutes"}),
        (measured("SN,0,0.5,1"), "D1", {"time_unit": "thousands"}),
    ],
)
def test_a_doubt_is_one_question_and_every_answer_gets_through(text, cell, answer):
    reading = read(text)
    assert reading.readings is None and len(reading.problems) == 1 and cell in str(reading.question.text)
    assert answer in [one.options for one in reading.question.answers]
    assert failed(read(text, **answer)) == FAILED
    assert all(read(text, **one.options).readings for one in reading.question.answers)


@pytest.mark.parametrize(
    "text",
    [
        written("Maintenance (%)\nSN,0 h (lm),500 h,1000 h", lambda s: [s], lambda s, c: 100 - c),
        written("SN,Change 0 h,Change 500 h,Change 1000 h", lambda s: [1], lambda s, c: 1 + c / 100),
        written("SN,R 0 h [kΩ],ΔR 500 h [Ω],ΔR 1000 h [Ω]", lambda s: [f"{s / 1000:.5g}"], lambda s, c: s * c / 100),
        written("SN,0 h,500 h,1000 h", lambda s: [100], lambda s, c: 100 + c),
    ],
)
def test_a_meaning_that_is_left_alone_needs_no_question(text):
    assert failed(read(text)) == FAILED


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("SN,0 h,500 h", [(470.1, 3.2), (469.5, 0.4), (471.2, 471.9), (470.7, 470.9), (468.8, 469.3)]),
        ("SN,U 0 h [V],U 500 h [V]", [(0.11, 0.9), (0.09, 1.1), (0.1, 1.2), (0.12, 0.95), (0.1, 0.85)]),
        ("SN,0 h,500 h", [(10.2, 104), (9.1, 92), (11.4, 116), (8.8, 87), (10.9, 111)]),
        ("SN,0 h,500 h", [(-20.1, -20.4), (-19.8, -21.5), (-20.3, -20.2), (-20.0, -23.1)]),
        ("SN,0 h,500 h", [(0.21, -0.1), (-0.3, 0.02), (0.12, -0.2), (-0.05, 0.11)]),
        ("SN,ΔR 500 h [%],ΔR 1000 h [%]", [(0.001, 0.002), (0.003, 0.004), (-0.001, 0.0), (0.002, 0.006)]),
        ("SN,0 h,500 h", [(1.002, 1.003), (0.998, 1.001), (1.0, 1.03), (0.995, 0.996), (1.004, 1.004)]),
        ("SN,0 h,500 h", [(98.9, 100.1), (99.0, 99.8), (98.7, 100.2), (98.8, 99.9), (98.6, 100.0)]),
        ("SN,0 h,500 h", [(100.2, 100.3), (99.8, 100.1), (100.0, 103.0), (99.5, 99.6), (100.4, 100.4)]),
        ("SN,0 h,500 h", [(47, 47), (47, 47), (47, 47), (47, 47)]),
        ("SN,0 h,2 h,8 h", [(47.1, 47.2, 47.3), (47.0, 47.2, 47.4)]),
        ("SN,0 h,100000 h", [(47.1, 47.2), (47.0, 47.3)]),
    ],
)
def test_an_odd_but_honest_test_is_read_as_it_stands(header, rows):
    reading = read(table(header, rows))
    assert reading.readings, reading.problems
    assert next(iter(reading.readings.series.values())).numbers.T.tolist() == [list(row) for row in rows]


def test_a_later_readout_is_checked_against_the_stored_start():
    stored = Readings.from_specimens([0], {"R": {f"K{at}": [start] for at, start in enumerate(STARTS, 1)}})
    known = Known({"R": "Ω"}, stored.serials, stored=stored)
    assert read(table("SN,500 h", [[start + 1] for start in STARTS]), known).readings
    assert read(table("SN,500 h", [[start / 1000] for start in STARTS]), known).question


def test_times_that_fit_the_plan_only_as_days_are_asked_about():
    known, text = Known({"R": "Ω"}, planned_hours=(0, 500, 1000)), measured("SN,0,21,42")
    assert read(text, known).question.answers[0].options == {"time_unit": "days"}
    assert read(text, known, time_unit="days").readings.hours == (0, 504, 1008)
    assert read(text, replace(known, planned_hours=(0, 21, 42))).readings.hours == (0, 21, 42)


def test_a_baseline_may_be_measured_and_the_rest_relative():
    text = written("SN,24 h,524 h,1024 h", lambda s: [s], lambda s, c: 100 - c)
    assert read(text, baseline=True).question
    assert failed(read(text, baseline=True, values="percent")) == FAILED
    changes = written("SN,500 h,1000 h", lambda s: [], lambda s, c: c)
    assert "no readout can be their baseline" in str(read(changes, baseline=True, values="change").problems[0])


@pytest.mark.parametrize("values", ["", "ratio"])
def test_a_condition_is_never_graded_in_silence(values):
    rows = [
        f"K{at},{hours},85,{1 + change / 100:.6g}"
        for at, own in enumerate(CHANGES, 1)
        for hours, change in zip((0, 500, 1000), (0, *own), strict=True)
    ]
    text = "\n".join(["SN,Hours,Xq,Zw", *rows])
    reading = read(text, values=values)
    if reading.question:
        assert all(read(text, **{"values": values} | dict(one.options)).readings for one in reading.question.answers)
        reading = read(text, values=values, **reading.question.answers[0].options)
    assert list(reading.readings.series) == ["Zw"] and failed(reading) == FAILED


def test_rivals_are_asked_about_only_if_they_differ():
    whole = read(measured("SN,0 h,500 h,1000 h")).proposal
    twin = replace(whole, name="blocks")
    assert accept(whole.table, [whole, twin], Known()).readings
    reading = accept(whole.table, [whole, replace(twin, skipped=frozenset({2}))], Known())
    assert reading.readings is None
    assert [one.options for one in reading.question.answers] == [{"arrangement": "plain"}, {"arrangement": "blocks"}]
