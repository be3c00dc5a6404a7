from functools import partial

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse
from rest_framework.test import APIClient

from common.chain.recording import recording
from common.errors import Refused
from common.services.installation import change_settings
from lots.models import ComponentType, Disclosure
from lots.services.approval import note_specimens
from lots.services.corrections import correct_test, reassign_test
from lots.services.mixups import move_readout
from qualification.consequences import suspended_levels
from qualification.dossiers import load_dossier
from qualification.progress import Progress
from reliability_site.verification import findings, stages
from reports.drafts import Order
from reports.services import issue_report
from reports.standing import standing_of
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
    with recording():
        test.lot.component_type = other.component_type
        test.lot.save()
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


def patch(client, test, **values):
    return client.patch(reverse("api:endurancetest-detail", args=[test.pk]), values, format="json")


def test_a_technician_corrects_everything_before_results_and_only_dates_and_serials_after(bench, client_of):
    test, api = bench.start(temperature_c=700), client_of("technician", APIClient)
    bench.read(test, 0, [100] * 3)
    assert patch(api, test, temperature_c=70).status_code == 400
    assert patch(api, test, temperature_c=70, specimens=4, reason="Mistyped").json()["at_nominal"] is True
    assert not Disclosure.objects.exists()
    bench.read(test, 1000, [100, 100, 103])
    bench.finish(test, approve=False)
    for change in ({"purpose": "determination"}, {"specimens": 5}, {"lot": bench.lot(test.specification).pk}):
        assert patch(api, test, reason="Mistyped", reference="Kept out", **change).status_code == 403
    dates = {"started_on": ago(70), "finished_on": ago(20)}
    answer = patch(api, test, serials=list("ABCD"), reason="Mistyped", **dates).json()
    assert (answer["finished_on"], answer["reference"]) == (str(ago(20)), "")
    assert set(test.failures.values_list("serial", flat=True)) == {"C"}
    assert (problems(), Disclosure.objects.count()) == ([], 0)


def test_a_dry_run_tells_the_effects_and_a_real_one_is_disclosed(bench, api):
    test = run(bench, temperature_c=170)
    (effect,) = patch(api, test, temperature_c=70, reason="Mistyped", dry_run=True).json()["effects"]
    assert ("count: 0" in effect["before"], "count: 3000" in effect["after"]) == (True, True)
    assert not Disclosure.objects.exists()
    patch(api, test, temperature_c=70, reason="Mistyped")
    assert Disclosure.objects.get(public=True).changes == [["ambient temperature, °C", 170, 70]]


@pytest.mark.parametrize("change", [{"temperature_c": 71}, {"stage": "maintenance"}, {"specimens": 209}, "lot"])
def test_a_correction_flags_the_decision_that_rested_on_the_test(bench, change):
    qualification = bench.qualified().qualification
    test = qualification.specification.tests.get()
    change = {"lot": bench.lot(test.specification)} if change == "lot" else change
    with pytest.raises(Refused, match="reopen"):
        correct(bench, test, **change)
    bench.approve(bench.reopen(test))
    assert load_dossier(qualification).corrected() == []
    bench.approve(correct(bench, bench.reopen(test), **change))
    assert [piece.test for _decision, piece in load_dossier(qualification).corrected()] == [test.pk]
    assert problems() == []


@pytest.mark.parametrize("production", ["series", "isolated"])
def test_a_level_and_its_pages_survive_a_test_that_moves_away(bench, users, pages, production):
    change_settings(actor=users["administrator"], issuer_name="The Laboratory")
    one = bench.specification(production=production)
    test = bench.finish(run(bench, one, [101] + [100] * 399, specimens=400))
    lot = {"lot": test.lot} if production == "isolated" else {}
    qualification = bench.decide(one, **lot).qualification
    report = issue_report(actor=bench.engineer, order=Order("certificate", qualification.pk))
    target = bench.lot(one if lot else bench.specification())
    of_type = ("type", "type-qualifications", "pool", "data-report")
    urls = [reverse(name, args=[one.component_type_id]) for name in of_type]
    urls += [
        shown.get_absolute_url() for shown in (qualification, report, test, test.lot, qualification.decisions.get())
    ]
    urls += [reverse("certificate", args=[qualification.pk]), reverse("test-report", args=[test.pk]), "/"]

    test = correct(bench, bench.reopen(test), lot=target)
    for expected in ("pending", "unsupported"):
        progress = Progress(load_dossier(qualification), ago(0))
        assert progress.status.suspended_for == expected
        assert [one.after.exposure_hours for one in progress.corrections()] == [0]
        assert standing_of(report).result == "suspended"
        assert [url for url in urls if pages.get(url).status_code != 200] == []
        assert problems() == []
        stamp = ComponentType.objects.get(pk=one.component_type_id).stamp
        if not test.approved:
            test = bench.approve(test)
            assert ComponentType.objects.get(pk=one.component_type_id).stamp != stamp
    assert Disclosure.objects.filter(specification=one, public=True, lost={"0.5%": 1}).exists()


def test_failures_cannot_be_moved_onto_an_excluded_lot_but_a_clean_test_can(bench):
    one = bench.specification()
    excluded = bench.exclude(bench.counted(one, by_band={"total": 9}).lot).lot
    failing = run(bench, one)
    with pytest.raises(Refused, match="excluded"):
        correct(bench, failing, lot=excluded)
    there = bench.start(one, lot=excluded)
    bench.read(there, 0, [100] * 3)
    with pytest.raises(Refused, match="excluded"):
        move_readout(actor=bench.engineer, readout=failing.readouts.last(), test=there, reason="Wrong test")
    assert failures(failing) == [1, 1, 0, 0]
    assert correct(bench, run(bench, one, (100, 100, 100)), lot=excluded).lot == excluded


def test_a_sample_shrinks_only_by_specimens_without_readings(bench):
    test = run(bench, last=(100, 103), serials=list("ABCD"))
    note_specimens(actor=bench.technician, test=test, serials=["A"], note="Bent")
    for serials, why in ((["A"], "would be lost"), (list("BCD"), "lose its place"), (list("AAC"), "more than once")):
        with pytest.raises(Refused, match=why):
            correct(bench, test, serials=serials)
    assert correct(bench, test, serials=list("ABD")).specimens == 3
    assert correct(bench, test, specimens=2).sample.serials == ["A", "B"]
    correct(bench, test, bench.technician, serials=["B", "A"])
    assert (test.specimen_notes.get().serial, test.failures.first().serial) == ("B", "A")
    assert problems() == []


def test_a_technicians_date_does_not_lift_a_suspension(bench):
    one = bench.specification()
    bench.counted(one, by_band={"total": 9}, on=ago(200))
    bench.decide(one, on=ago(199))
    bench.counted(one, on=ago(11))
    qualification = bench.decide(one, on=ago(10), corrective_action="CA-1").qualification
    test = bench.count(bench.start(one, 210), {"total": 9})
    assert suspended_levels([one.component_type_id]) == {qualification.pk}
    correct(bench, test, bench.technician, started_on=ago(70))
    with pytest.raises(PermissionDenied, match="lift the suspension"):
        correct(bench, test, bench.technician, started_on=ago(300))
    assert correct(bench, test, started_on=ago(300)).started_on == ago(300)


def test_swapped_specimens_are_swapped_back_at_one_readout(bench, api):
    test = bench.start()
    bench.read(test, 0, [100, 110, 120])
    bench.read(test, 500, [110, 100, "open"])
    swap = partial(api.post, reverse("api:endurancetest-swap", args=[test.pk]), format="json")
    pair = {"first": "1", "second": "2", "reason": "Mixed up"}
    for wrong in ({"second": "1"}, {"second": "9"}, {"hours": [501]}):
        assert swap(pair | wrong).status_code == 400
    swap(pair)
    assert (failures(test), Disclosure.objects.count()) == ([3, 3, 3, 1], 0)
    swap(pair | {"hours": [500]})
    assert (failures(test), Disclosure.objects.get().lost["4%"]) == ([1, 1, 1, 1], 2)
    assert problems() == []


def test_a_readout_moves_row_by_row_with_its_failures_and_is_disclosed(bench, api):
    wrong = run(bench, serials=list("ABC"))
    right, other = bench.start(serials=list("XYZ")), bench.start(specimens=4)
    bench.read(right, 0, [100] * 3)
    move = partial(api.post, reverse("api:readout-move", args=[wrong.readouts.last().pk]), format="json")
    for target in (wrong, other, run(bench), bench.start(bench.specification("capacitor")), bench.void(bench.start())):
        assert move({"test": target.pk, "reason": "Wrong test"}).status_code == 400
    assert move({"test": right.pk, "reason": "Wrong test"}).json()["test"] == right.pk
    assert (failures(wrong), failures(right), right.failures.first().serial) == ([0] * 4, [1, 1, 0, 0], "Z")
    assert Disclosure.objects.get(test=wrong, public=True).reason == f"{right}: Wrong test"
    assert move({"test": right.pk, "reason": "Again"}).status_code == 400
    assert problems() == []
