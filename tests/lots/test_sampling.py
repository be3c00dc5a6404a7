import pytest

from common.errors import Refused
from lots.inspection import inspected_lots, severity_now
from qualification.dossiers import find_qualification, load_dossier
from qualification.explain import preview_notes
from qualification.previews import preview_decision
from relstats.plans import acceptance_probability
from relstats.qualification import pending_withdrawal, status_on
from tests.bench import ago

AQL = {"sampling": "aql", "aql_percent": 0.65}


@pytest.mark.parametrize(
    ("terms", "specimens"),
    [
        ({}, 203),
        ({"sampling": "fixed", "sample_size": 77}, 77),
        (AQL, 200),
        ({"levels": [], "determination_exposure_hours": 5e4}, 50),
    ],
)
def test_a_test_takes_the_sample_that_the_specification_asks_for(bench, terms, specimens):
    one = bench.specification(**terms)
    assert bench.start(one, None, bench.lot(one, size=5000)).specimens == specimens


def test_two_risks_set_the_acceptance_numbers_and_both_risks_hold(bench):
    one = bench.specification(sampling="two_risks", discrimination=3, initial_confidence=0.9, production="isolated")
    test = bench.counted(one, None, {"2%": 5})
    assert (one.levels[0]["acceptance_number"], test.specimens) == (5, 928)
    assert acceptance_probability(928_000, 5, 1e-5) <= 0.1 <= 0.9 <= acceptance_probability(928_000, 5, 1e-5 / 3)
    assert bench.decide(one, lot=test.lot).outcome == "granted"


def test_an_aql_plan_needs_the_lot_size(bench):
    with pytest.raises(Refused, match="needs the lot’s size"):
        bench.start(bench.specification(**AQL))


def test_the_switch_to_tightened_inspection_withdraws_the_qualification(bench, api):
    level = {"rate_per_hour": 1e-4, "acceptance_number": 1, "maintenance_acceptance_number": 1, "period_months": 6}
    one = bench.specification(levels=[level], **AQL)

    def inspect(days_ago, failed, specimens=None):
        return bench.counted(one, specimens, {"2%": failed}, ago(days_ago), lot=bench.lot(one, size=5000))

    inspect(50, 0)
    qualification = bench.decide(one, on=ago(49)).qualification
    inspect(40, 4)
    for days in range(39, 33, -1):
        inspect(days, 0, specimens=20)
    assert status_on(load_dossier(qualification).case, ago(0)).due is None
    last = inspect(20, 4)
    sample = api.get(f"/api/v1/specifications/{one.pk}/sample/", {"lot": last.lot_id}).json()
    assert (sample["severity"], "failures allowed: 2" in sample["why"]) == ("tightened", True)
    assert bench.decide(one, "maintenance", ago(19)).withdrawn_for == "aql_switch"
    for days in range(15, 10, -1):
        inspect(days, 2)
    assert severity_now(one) == "normal"


def no_failure_accepted(bench):
    """Lots of 5,000 take 200 specimens with none failing, while the level allows two."""
    level = {"rate_per_hour": 1e-5, "acceptance_number": 2, "maintenance_acceptance_number": 2, "period_months": 6}
    one = bench.specification(sampling="aql", aql_percent=0.065, levels=[level])
    return one, lambda days, failed: bench.counted(one, 200, {"2%": failed}, ago(days), lot=bench.lot(one, size=5000))


def test_a_failure_that_would_tighten_inspection_cannot_be_parked(bench):
    one, tested = no_failure_accepted(bench)
    tested(100, 0), tested(99, 0)
    held = bench.decide(one, on=ago(98)).qualification
    tested(20, 1), tested(19, 0)
    test = bench.start(one, 200, lot=bench.lot(one, size=5000))
    assert preview_decision(held, "maintenance", ago(0)).assessment.outcome == "maintained"
    bench.count(test, {"2%": 1})
    assert preview_decision(held, "maintenance", ago(0)).assessment.outcome == "blocked"
    bench.finish(test, approve=False)
    case = load_dossier(held).case
    assert (status_on(case, ago(0)).due, pending_withdrawal(case, ago(0))) == (None, "aql_switch")


def test_a_grant_under_tightened_inspection_warns_that_it_will_be_suspended(bench):
    one, tested = no_failure_accepted(bench)
    tested(100, 1), tested(99, 1)
    assert "suspended at once" in " ".join(preview_notes(preview_decision(find_qualification(one), "initial", ago(0))))


@pytest.mark.parametrize(
    ("size", "readouts", "accepted"),
    [
        (100, {0: [100] * 20, 1000: [100] * 19}, []),
        (100, {0: [100] * 21, 1000: [100] * 20}, [True]),
        (100, {0: [100] * 20, 1000: [100] * 20, 2000: [100] * 5}, [True]),
        (100, {0: ["open", *[100] * 19], 1000: [None, *[100] * 19]}, []),
        (20, {0: ["open", *[100] * 19], 1000: [None, *[100] * 19]}, [True]),
    ],
)
def test_only_a_full_sample_for_the_full_duration_accepts_a_lot(bench, size, readouts, accepted):
    one = bench.specification(**AQL)
    test = bench.start(one, len(readouts[0]), lot=bench.lot(one, size=size), started_on=ago(100))
    for hours, cells in readouts.items():
        bench.read(test, hours, cells)
    bench.approve(bench.finish(test, approve=False), removal_reason="Lost")
    assert [lot.accepted for lot in inspected_lots([one])[one.pk]] == accepted


def test_failures_spread_over_stretches_reject_a_lot_together(bench):
    one = bench.specification(**AQL)
    test = bench.start(one, 100, lot=bench.lot(one, size=5000), started_on=ago(200))
    first = (1000, 150, {"2%": 2})
    bench.approve(bench.count_dated(test, first), through_hours=1000)
    bench.finish(bench.count_dated(test, first, (2000, 100, {"2%": 4})))
    (lot,) = inspected_lots([one])[one.pk]
    assert (lot.plan.acceptance_number, lot.failures, lot.accepted) == (3, 4, False)
