import pytest
from django.core.exceptions import PermissionDenied

from common.errors import Conflict, Refused
from lots.models import Result
from lots.services.approval import approve_test, results_fingerprint
from lots.services.endurance import end_test
from lots.summary import Summary
from tests.bench import ago, failures


def test_a_technician_cannot_approve(bench):
    with pytest.raises(PermissionDenied):
        approve_test(actor=bench.technician, test=bench.example(approve=False))


def test_an_approved_test_changes_only_after_it_is_reopened(bench):
    test = bench.counted(bench.specification())
    with pytest.raises(Refused, match="must reopen"):
        bench.count(test, {"2%": 1}, reason="Recount")
    bench.count(bench.reopen(test), {"2%": 1}, reason="Recount")
    assert (failures(test), test.count_versions.count()) == ([1, 1, 0, 0], 2)


def test_approval_needs_a_reason_for_each_specimen_that_left(bench):
    test = bench.start()
    bench.read(test, 0, [100, 100, 100])
    bench.read(test, 1000, [100, None, 100])
    with pytest.raises(Refused, match="say why: 2"):
        bench.finish(test)
    assert bench.approve(test, removal_reason="Dropped").approved


def test_nobody_approves_figures_other_than_those_shown(bench):
    test = bench.counted(bench.specification(), approve=False)
    seen = results_fingerprint(test)
    bench.count(test, {"total": 9}, reason="Recount")
    with pytest.raises(Conflict):
        bench.approve(test, seen=seen)


def test_an_aborted_test_adds_its_failures_but_no_hours(bench):
    test = bench.count(bench.start(specimens=5000), {"total": 1}, hours=300)
    test = end_test(actor=bench.technician, test=test, on=ago(1), aborted=True, reason="Oven fire")
    verdict = Summary(test).verdict
    assert (verdict.failures, verdict.exposure_hours, verdict.result) == (1, 0, "insufficient")


def test_a_long_test_is_approved_readout_by_readout(bench):
    test = bench.start(started_on=ago(200))
    for hours, cells, days in ((0, [100] * 3, 200), (500, [100] * 3, 179), (1000, [100, 103, 100], 150)):
        bench.read(test, hours, cells, measured_on=ago(days))
    with pytest.raises(Refused, match="at or after the specified duration"):
        bench.approve(test, through_hours=500)
    bench.approve(test, through_hours=1000)
    bench.read(test, 3000, ["open", 103, 100], measured_on=ago(60))
    bench.approve(test, through_hours=3000)
    added = Result.objects.filter(criterion="2%").order_by("stretch")
    assert list(added.values_list("stretch__ended_on", "failures", "nominal_hours")) == [
        (ago(150), 1, 3000),
        (ago(60), 1, 4000),
        (None, 0, 0),
    ]
    with pytest.raises(Refused, match="are approved"):
        bench.read(test, 1000, [100, 100], reason="Too late")


def test_a_readout_without_a_reading_lends_no_hours(bench):
    test = bench.start()
    for hours, cells in ((0, [100] * 3), (500, [100] * 3), (1000, [])):
        bench.read(test, hours, cells)
    with pytest.raises(Refused, match="has no reading"):
        bench.approve(bench.finish(test, approve=False), removal_reason="Not measured")
