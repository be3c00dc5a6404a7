import pytest

from common.errors import Conflict, Refused
from qualification.catching_up import catch_ups, fingerprint
from qualification.services.catching_up import record_catch_up
from tests.bench import ago


def test_history_is_proposed_up_to_the_first_lapse(bench, api):
    one = bench.specification()
    for days, specimens in ((900, 110), (850, 110), (700, 210), (100, 210)):
        bench.counted(one, specimens, on=ago(days))
    (proposal,) = api.get("/api/v1/decisions/catch-up/").json()
    steps = [(str(ago(850)), "granted"), (str(ago(700)), "maintained")]
    assert ([(step["on"], step["outcome"]) for step in proposal["steps"]], proposal["state"]) == (steps, "withdrawn")
    recorded = api.post("/api/v1/decisions/catch-up/", {"specifications": [one.pk], "late_reason": "History"}).json()
    assert [(each["on"], each["outcome"]) for each in recorded] == steps and all(each["is_late"] for each in recorded)
    assert catch_ups() == []


def test_a_withdrawal_that_was_due_is_not_skipped(bench):
    one = bench.specification()
    for days, failed in ((200, 0), (150, 5), (100, 0)):
        bench.counted(one, by_band={"total": failed}, on=ago(days))
    assert [step.outcome for step in catch_ups()[0].steps] == ["granted", "withdrawn"]


def test_only_late_decisions_need_a_reason(bench):
    recent, old = (bench.counted(bench.specification(), on=ago(days)).specification for days in (30, 31))
    with pytest.raises(Refused, match="over 30 days late"):
        record_catch_up(actor=bench.engineer, specifications=[recent, old])
    (decision,) = record_catch_up(actor=bench.engineer, specifications=[recent])
    assert (decision.outcome, decision.is_late) == ("granted", False)


def test_nothing_is_recorded_if_the_proposal_has_changed(bench):
    one = bench.counted(bench.specification()).specification
    seen = [fingerprint(catch_ups()[0])]
    bench.counted(one, by_band={"total": 1})
    with pytest.raises(Conflict):
        record_catch_up(actor=bench.engineer, specifications=[one], late_reason="History", seen=seen)


def test_failures_shown_by_a_test_that_was_then_running_put_a_proposal_off(bench):
    one = bench.counted(bench.specification(), on=ago(50)).specification
    test = bench.start(one, 600, started_on=ago(80))
    bench.finish(bench.count_dated(test, (500, 55, {"2%": 2}), (1000, 30, {"2%": 2})), ago(30))
    (decision,) = record_catch_up(actor=bench.engineer, specifications=[one])
    assert (decision.on, decision.outcome) == (ago(30), "granted")
