"""Whoever enters hours that cannot count is told at once, and mending the cause brings them back."""

import pytest
from django.core.exceptions import PermissionDenied

from common.errors import Refused
from lots.inspection import inspected_lots
from lots.services.endurance import change_test
from lots.services.lots import change_lot
from lots.summary import Summary
from qualification.overview import overview
from tests.bench import ago

FILE = "Specimen,0 h,1000 h\nA,100,100.1\nB,101,101.1\nC,102,102.1\n"


def flaws(test):
    return [one.flaw for one in Summary(type(test).objects.get(pk=test.pk)).objections]


def test_impossible_hours_are_named_with_their_fields_as_they_are_entered(bench, api, pages):
    test = bench.start(specimens=210, started_on=ago(42))
    body = {"by_band": True, "readouts": [{"hours": 10_000, "failures": {}}]}
    answer = api.post(f"/api/v1/tests/{test.pk}/counts/", body).json()
    assert "at most 1032\u00a0h fit" in answer["warnings"][0]
    assert (answer["objections"][0]["check"][0], answer["verdict"]["exposure"]) == ("hours", 0)
    assert "Correct the start date" in pages.get(test.get_absolute_url()).text
    mended = api.patch(f"/api/v1/tests/{test.pk}/", {"started_on": ago(420), "reason": "A slip"}).json()
    assert (mended["warnings"], flaws(test)) == ([], [])


def test_cycles_need_not_fit_the_calendar_but_no_test_starts_before_its_lot(bench):
    one = bench.specification(unit="cycles")
    assert flaws(bench.count(bench.start(one), hours=1e6)) == []
    assert flaws(bench.start(one, lot=bench.lot(one, made_on=ago(59)))) == ["before_lot"]


def test_a_copied_file_is_pointed_out_before_it_is_accepted_and_on_both_tests(bench):
    first, second = bench.start(), bench.start()
    assert "same as" not in " ".join(bench.upload(first, FILE).warnings)
    assert f"same as those of {first}" in " ".join(bench.upload(second, FILE).warnings)
    assert (flaws(first), flaws(second)) == ([], ["same_readings"])
    assert f"same as those of {second}" in Summary(first).warnings[0]
    bench.void(first)
    assert flaws(second) == []


def test_a_reopened_original_keeps_its_claim_on_the_readings(bench):
    first, second = bench.start(), bench.start()
    for test in (first, second):
        bench.upload(test, FILE)
    bench.read(bench.reopen(bench.finish(first)), 0, [100.01], reason="To tell them apart")
    assert flaws(second) == ["same_readings"]


def test_the_register_follows_a_copy_under_another_type(bench):
    rows = [[100 + at / 1000 for at in range(210)]] * 2
    first, second = bench.start(specimens=210), bench.start(specimens=210)
    for test in (second, first):
        for hours, cells in zip((0, 1000), rows, strict=True):
            bench.read(test, hours, cells)
        if test == second:
            bench.decide(bench.finish(test).specification)
            assert overview().standings[1].state == "initial"
    assert overview().standings[1].state == "suspended"
    bench.void(first)
    assert overview().standings[1].state == "initial"


def test_only_an_engineer_brings_approved_hours_back_by_a_lots_size(bench):
    one = bench.specification()
    lot = bench.lot(one, size=300)
    tests = [bench.counted(one, lot=lot), bench.counted(one, lot=lot), bench.counted(one, lot=lot, on=ago(99))]
    assert list(map(flaws, tests)) == [[], ["outnumbers_lot"], []]
    with pytest.raises(PermissionDenied):
        change_lot(actor=bench.technician, lot=lot, size=3000, reason="A slip")
    change_lot(actor=bench.technician, lot=lot, size=301, reason="A recount")
    change_lot(actor=bench.engineer, lot=lot, size=3000, reason="A slip")
    assert flaws(tests[1]) == []


def test_the_start_of_a_partly_approved_test_moves_only_after_reopening(bench):
    test = bench.approve(bench.count_dated(bench.start(started_on=ago(200)), (1000, 100, {})), through_hours=1000)
    change = {"actor": bench.technician, "test": test, "started_on": ago(150), "reason": "A slip"}
    with pytest.raises(Refused, match="must reopen"):
        change_test(**change)
    bench.reopen(test)
    assert change_test(**change).started_on == ago(150)


@pytest.mark.parametrize(("specimens", "accepted"), [(80, False), (125, True)])
def test_testing_more_than_an_aql_plan_asks_is_not_punished(bench, specimens, accepted):
    one = bench.specification(sampling="aql", aql_percent=1.0)
    test = bench.counted(one, specimens, {"2%": 3}, lot=bench.lot(one, size=1000))
    bench.count(bench.reopen(test), reason="Not approved yet")
    assert [lot.accepted for lot in inspected_lots([one])[one.pk]] == [accepted]
