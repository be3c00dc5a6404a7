import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from common.errors import Refused
from lots.services.endurance import change_test
from lots.services.lots import change_lot, change_type
from tests.bench import ago
from tests.crawl import inputs


@pytest.mark.parametrize(
    ("terms", "change"),
    [
        ({"sampling": "aql", "aql_percent": 0.65}, {"size": 9000}),
        ({"lot_selection": "consecutive"}, {"made_on": ago(99)}),
    ],
)
def test_what_enters_a_decision_is_changed_by_an_engineer_with_a_reason(bench, terms, change):
    one = bench.specification(**terms)
    lot = bench.counted(one, lot=bench.lot(one, size=5000)).lot
    with pytest.raises(PermissionDenied):
        change_lot(actor=bench.technician, lot=lot, reason="Mistyped", **change)
    with pytest.raises(Refused, match="give a reason"):
        change_lot(actor=bench.engineer, lot=lot, **change)
    assert change.items() <= vars(change_lot(actor=bench.engineer, lot=lot, reason="Mistyped", **change)).items()


def test_a_lot_is_never_smaller_than_its_sample(bench):
    with pytest.raises(Refused, match="more specimens"):
        change_lot(actor=bench.technician, lot=bench.start().lot, size=2)


def test_a_tested_types_technology_and_a_tests_start_change_only_with_a_reason(bench):
    test = bench.count(bench.start(bench.specification(technology="Metal film")))
    with pytest.raises(Refused, match="new revision"):
        change_type(actor=bench.engineer, component_type=test.lot.component_type, technology="Carbon film")
    with pytest.raises(Refused, match="Give a reason"):
        change_test(actor=bench.technician, test=test, started_on=ago(0))


def test_a_form_opened_earlier_changes_only_what_its_user_changed(bench, pages):
    test = bench.start(equipment="Oven 1")
    address = reverse("test-edit", args=[test.pk])
    shown = inputs(pages.get(address))
    change_test(actor=bench.engineer, test=test, equipment="Oven 2", planned_hours=[0, 2000], calibrated_on=ago(90))
    pages.post(address, shown | {"reference": "V-7"})
    test.refresh_from_db()
    assert (test.reference, test.equipment) == ("V-7", "Oven 2")
    assert (test.planned_hours, test.calibrated_on) == ([0, 2000], ago(90))
