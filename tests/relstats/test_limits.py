"""Limits as data sheets write them (G10 to G12)."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from relstats.controls import movements
from relstats.criteria import Limit, check_ladder, ladder_from_data, limit_from_data, with_ratings
from relstats.grading import grade
from relstats.messages import InputError
from relstats.ratings import checked_ratings
from relstats.readings import Readings


def percent(size, **more):
    return {"change_percent": [-size, size], **more}


def later(first, after, then):
    return percent(first, later=[{"after_hours": after, **percent(then)}])


def rated(factor=0.01, of=("C", "V"), side="high", **more):
    return {"rated": {side: {"factor": factor, "of": list(of), **more}}}


def ladder(*limits):
    steps = [{"name": f"c{at}", "limits": {"X": limit}} for at, limit in enumerate(limits)]
    return ladder_from_data([*steps, {"name": "total"}])


def failed(limit, hours, rows, as_change=False, **more):
    return grade(Readings.from_specimens(hours, {"X": rows}, as_change), ladder(limit), **more).failed_at(0)


def test_data_comes_back_as_it_was_given():
    step = {"after_hours": 1000, **percent(2, at_least=1), **rated(side="low", at_least=3)}
    for data in (percent(1, plus=0.01, value=[None, 5]), percent(1, later=[step])):
        assert limit_from_data(data).as_data() == data
    assert Limit((-1, 1), 0.5, (0, 9)).as_data() == {"change_percent": [-1, 1], "plus": 0.5, "value": [0, 9]}


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ([percent(1, plus=1, at_least=1)], "not both"),
        ([percent(1, at_least=-1)], "positive amount"),
        ([{"value": [0, 1], "at_least": 1}], "percent limit"),
        ([later(1, 0, 2)], "above zero"),
        ([percent(1, later=[{"after_hours": 5, **percent(2)}, {"after_hours": 5, **percent(3)}])], "time of its own"),
        ([percent(1, later=[{"after_hours": 5}])], "needs a low or a high limit"),
        ([percent(1, later=[{"after_hours": 5, **later(2, 9, 3)}])], "later limits of its own"),
        ([rated(0)], "above zero"),
        ([rated(of=())], "name one to"),
        ([{"rated": rated(2, side="low")["rated"] | rated(1)["rated"]}], "low limit is above"),
        ([later(1, 1000, 3), percent(2)], "After 1000, c1 is narrower"),
        ([later(1, 500, 3), later(2, 1000, 4)], "After 500, c1 is narrower"),
        ([percent(1), later(2, 1000, 0.5)], "After 1000, c1 is narrower"),
        ([percent(1, at_least=2), percent(5)], "small values"),
        ([rated(0.02), rated(0.01, ("V", "C"))], "narrower"),
        ([rated(at_least=3), {"value": [None, 2]}], "narrower"),
    ],
)
def test_nonsense_is_refused(limits, words):
    with pytest.raises(InputError, match=words):
        check_ladder(ladder(*limits), ["X"])


@pytest.mark.parametrize(
    "limits",
    [
        [later(1, 1000, 3), later(2, 1000, 4)],
        [later(1, 1000, 3), later(2, 500, 4)],
        [later(2, 1000, 1)],
        [percent(1), percent(1, at_least=2)],
        [percent(1, at_least=2), percent(5, plus=2)],
        [rated(at_least=3), rated(0.03, at_least=3), {"value": [None, 900]}],
    ],
)
def test_an_honest_ladder_grades(limits):
    readings = Readings.from_specimens([0, 2000], {"X": {"A": [1, 1]}})
    assert grade(readings, ladder(*limits), ratings={"C": 1, "V": 1}).tally(0).failures == 0


def test_ratings_must_be_there_and_keep_the_ladder_in_order():
    criteria = ladder(rated(), {"value": [None, 200]})
    assert with_ratings(criteria, {"C": 470, "V": 25})[0].limits["X"] == Limit(value=(None, 117.5))
    with pytest.raises(InputError, match="ratings of the lot: V"):
        with_ratings(criteria, {"C": 470})
    with pytest.raises(InputError, match="narrower"):
        with_ratings(criteria, {"C": 2200, "V": 25})


@pytest.mark.parametrize("ratings", [None, [1], {"C": "1"}, {"C": True}, {"C": 0}, {"C": float("nan")}, {" C": 1}])
def test_ratings_are_positive_numbers_by_name(ratings):
    with pytest.raises(InputError):
        checked_ratings(ratings)


def test_a_readout_goes_by_its_planned_time_or_else_its_hours():
    limit, rows = later(1, 1000, 2), {"A": [100, 101.5]}
    assert failed(limit, [0, 1010], rows) == failed(limit, [0, 1010], rows, plan={1010: None}) == {}
    assert failed(limit, [0, 1010], rows, plan={1010: 1000}) == {"A": 1010}
    assert failed(limit, [0, 990], rows, plan={990: 1050}) == {}


def test_changes_in_percent_serve_later_limits_but_no_absolute_one():
    assert failed(later(1, 1000, 2), [1000, 2000], {"A": [1, 2], "B": [1, 2.1]}, as_change=True) == {"B": 2000}
    for limit in (percent(1, at_least=1), rated(), percent(1, later=[{"after_hours": 5000, "value": [0, 1]}])):
        with pytest.raises(InputError, match="absolute limit"):
            failed(limit, [1000], {"A": [1]}, as_change=True, ratings={"C": 1, "V": 1})


def test_a_bound_is_judged_against_the_greater_allowance():
    rows = {"in": [0.1, "<1.1"], "out": [0.1, ">1.1"], "open question": [0.1, ">0.5"]}
    limit = {"change_percent": [None, 100], "at_least": 1}
    grading = grade(Readings.from_specimens([0, 1], {"X": rows}), ladder(limit))
    assert grading.failed_at(0) == {"out": 1}
    assert grading.unsettled[1].tolist() == [False, False, True]


typed = st.decimals(Decimal("0.001"), 999, places=3)


@settings(max_examples=60)
@given(start=typed, least=typed, size=st.decimals(1, 200, places=1), sign=st.sampled_from([-1, 1]))
def test_the_greater_allowance_is_exact(start, least, size, sign):
    edge = start + sign * max(start * size / 100, least)
    rows = {"on": [float(start), float(edge)], "past": [float(start), float(edge + sign * Decimal("1e-10"))]}
    assert failed(percent(float(size), at_least=float(least)), [0, 1], rows) == {"past": 1}


@settings(max_examples=60)
@given(c=typed, v=st.decimals(1, 450, places=1), side=st.sampled_from(["low", "high"]))
def test_a_product_of_ratings_is_exact(c, v, side):
    edge, step = Decimal("0.03") * c * v, Decimal("1e-10") * (1 if side == "high" else -1)
    rows = {"on": [float(edge)], "past": [float(edge + step)]}
    assert failed(rated(0.03, side=side), [0], rows, ratings={"C": float(c), "V": float(v)}) == {"past": 0}


def test_controls_are_watched_by_the_limit_that_applies():
    plain = Readings.from_specimens([0, 1010, 2000], {"X": {"K": [100, 100.4, 100.4]}})
    readings = Readings(plain.serials, plain.hours, plain.series, controls=frozenset({"K"}))
    assert [one.hours for one in movements(readings, ladder(later(1, 1000, 2)), {1010: 1000})] == [1010]
    assert movements(readings, ladder(percent(1, at_least=2))) == []
