from dataclasses import replace
from datetime import date

import pytest

from relstats.messages import InputError
from relstats.programmes import Plan, Restart, Trial, cpk, judge, judge_attempts, overall

PLAN, ONE_LOT = Plan(3, 77, 0), Plan(1, 77, 0)


def lots(*sizes):
    return [Trial(at, f"L{at}", size, size) for at, size in enumerate(sizes, 1)]


def month(number):
    return {"started_on": date(2024, number, 1), "finished_on": date(2024, number, 28)}


@pytest.mark.parametrize(
    ("sizes", "verdict", "lacking"),
    [
        ((77, 77, 77), "passed", []),
        ((77, 5, 77, 80), "passed", []),
        ((77, 77, 76), "incomplete", ["Lot L3 has 76 of 77 specimens."]),
        ((231,), "incomplete", ["Lots still to test: 2, with 77 specimens each."]),
        ((), "incomplete", ["Lots still to test: 3, with 77 specimens each."]),
    ],
)
def test_so_many_lots_each_need_so_many_specimens(sizes, verdict, lacking):
    found = judge(PLAN, lots(*sizes))
    assert (found.verdict, list(map(str, found.lacking))) == (verdict, lacking)


@pytest.mark.parametrize(
    "state",
    [
        {"completed": 0, "finished_on": None},
        {"completed": 0, "awaiting": True},
        {"at_conditions": False},
        {"flawed": True},
    ],
)
def test_a_test_that_adds_no_specimens_still_adds_its_failures(state):
    fourth = replace(Trial(4, "L4", 77, 77), **state)
    assert judge(PLAN, [*lots(77, 77), fourth]).verdict == "incomplete"
    assert judge(PLAN, [*lots(77, 77, 77), replace(fourth, failures=1)]).verdict == "failed"


@pytest.mark.parametrize("state", [{"voided": True}, {"excluded": True}, {"compliance": False}])
def test_a_test_that_is_left_out_takes_its_specimens_with_its_failures(state):
    found = judge(PLAN, [*lots(77, 77), Trial(3, "L3", 77, 77, 1, **state)])
    assert (found.verdict, found.failures, found.specimens) == ("incomplete", 0, 154)


def test_an_ended_test_holds_a_pass_back_until_it_is_approved_but_a_running_one_does_not():
    fourth = Trial(4, "L4", 77, 0)
    assert judge(PLAN, [*lots(77, 77, 77), replace(fourth, awaiting=True)]).verdict == "incomplete"
    assert judge(PLAN, [*lots(77, 77, 77), replace(fourth, finished_on=None)]).verdict == "passed"


def test_the_failures_allowed_are_for_all_lots_together():
    first, second, third = lots(77, 77, 77)
    trials = [replace(first, failures=1), second, third]
    assert judge(Plan(3, 77, 1), trials).verdict == "passed"
    assert judge(Plan(3, 77, 1), [*trials[:2], replace(third, failures=1)]).verdict == "failed"


def test_tests_of_one_lot_add_up_unless_they_are_of_the_same_specimens():
    named = frozenset(f"S{number}" for number in range(40))
    first, second = Trial(1, "L", 40, 40, serials=named, **month(1)), Trial(2, "L", 40, 40, **month(2))
    assert judge(ONE_LOT, [first, second]).specimens == 80
    assert judge(ONE_LOT, [first, replace(second, serials=named)]).specimens == 40
    assert judge(ONE_LOT, [first, replace(second, serials=named, **month(1))]).specimens == 80
    assert judge(ONE_LOT, [replace(one, lot_size=50) for one in (first, second)]).specimens == 50


def test_a_new_attempt_is_on_tests_started_after_its_record():
    failed, later = Trial(1, "A", 77, 77, 1, **month(1)), Trial(2, "B", 77, 77, **month(3))
    restarts = [Restart(date(2024, 3, 1), frozenset({1}))]

    def verdicts(second):
        return [one.verdict for one in judge_attempts(ONE_LOT, [failed, second], restarts)]

    assert verdicts(later) == ["failed", "passed"]
    assert verdicts(replace(later, **month(2))) == ["failed", "incomplete"]
    assert verdicts(replace(later, failures=1, **month(2))) == ["failed", "failed"]


def test_a_programme_has_passed_only_when_every_procedure_has():
    assert overall([]) == overall(["passed", "incomplete"]) == "incomplete"
    assert (overall(["passed"] * 2), overall(["incomplete", "failed"])) == ("passed", "failed")


def test_a_plan_that_asks_for_nothing_is_refused():
    with pytest.raises(InputError):
        judge(Plan(0, 77, 0), [])


def test_cpk_goes_by_the_nearer_limit():
    assert (cpk(101, 0.5, 95, 104), cpk(101, 0.5, 95, None), cpk(107, 0.5, None, 104)) == (2, 4, -2)
    assert cpk(1, 0, 0, 2) is cpk(1, None, 0, 2) is cpk(1, 1, None, None) is None
