import pytest
from django.core.exceptions import PermissionDenied

from common.errors import Refused
from lots.models import Disclosure, Lot
from lots.services.approval import note_specimens
from lots.services.corrections import correct_test, reassign_test
from reliability_site.verification import findings, stages
from tests.bench import ago, failures


def problems():
    return [text for stage in stages() for item in stage.items for text in findings(stage, item)]


def correct(bench, test, actor=None, **values):
    return correct_test(actor=actor or bench.engineer, test=test, **{"reason": "Mistyped"} | values)


def run(bench, specification=None, last=(100, 100, 103), **values):
    test = bench.start(specification, **values)
    bench.read(test, 0, [100] * len(last))
    bench.read(test, 1000, last)
    return test


def test_a_test_follows_its_lot_to_another_type_and_its_failures_are_disclosed(bench):
    test, other = run(bench), bench.specification()
    Lot.objects.filter(pk=test.lot_id).update(component_type=other.component_type)
    move = {"test": test, "lot": test.lot, "specification": other, "reason": "Wrong type"}
    with pytest.raises(PermissionDenied):
        reassign_test(actor=bench.technician, **move)
    moved = reassign_test(actor=bench.engineer, **move)
    assert (moved.specification, failures(moved)) == (other, [1, 1, 0, 0])
    lost = Disclosure.objects.get(specification=test.specification)
    assert (lost.public, lost.lost) == (True, {"0.5%": 1, "2%": 1})
    assert problems() == []


def test_a_revision_without_the_measured_parameter_is_refused(bench):
    test, other = run(bench), bench.specification("capacitor")
    with pytest.raises(Refused, match="readings of R, which is no parameter"):
        correct(bench, test, lot=bench.lot(other))
    fresh = correct(bench, bench.start(), bench.technician, lot=bench.lot(other))
    assert (fresh.specification, fresh.criterion) == (other, other.criterion)


def test_only_specimens_that_can_still_be_measured_are_awaited(bench):
    test = bench.start(specimens=4)
    bench.read(test, 0, [100] * 4)
    bench.read(test, 250, [100] * 2)
    assert test.readouts.last().awaited == 2
    note_specimens(actor=bench.technician, test=test, serials=["3"], removal_reason="Sectioned")
    assert (test.readouts.last().missing, test.readouts.last().awaited) == (2, 1)
    bench.read(test, 500, [100] * 2)
    assert test.readouts.last().awaited == 0
