import pytest

from common.errors import Refused
from lots.inspection import severity_now
from qualification.dossiers import load_dossier
from relstats.plans import acceptance_probability
from relstats.qualification import status_on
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
