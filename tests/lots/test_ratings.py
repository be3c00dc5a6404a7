"""Limits that follow a lot's ratings or a readout's planned time, from the services to the pages (G10, G12)."""

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from common.errors import Refused
from lots import records
from lots.charts import drift_chart, own_limits, quantities
from lots.models import Disclosure, Lot
from lots.samples import combined_samples
from lots.services.corrections import correct_test
from lots.services.endurance import change_test
from lots.services.lots import change_lot
from lots.services.readings import change_readout
from lots.services.specifications import change_specification
from reports.bench.content import sheet_content
from tests.bench import ago, failures

LEAKAGE = {"rated": {"high": {"factor": 0.01, "of": ["C", "V"], "at_least": 3}}}
WIDENING = {"change_percent": [-0.25, 0.25], "later": [{"after_hours": 1000, "change_percent": [-0.5, 0.5]}]}
SMALL, LARGE = {"C": 470, "V": 25}, {"C": 2200, "V": 25}


def criteria(limit):
    return [{"name": "drift", "limits": {"R": limit}}, {"name": "total"}]


def specify(bench, limit):
    return bench.specification(criteria=criteria(limit), criterion="drift", readout_hours=[0, 1000, 2000])


def leaking(bench, specification=None, ratings=SMALL):
    specification = specification or specify(bench, LEAKAGE)
    test = bench.start(specification, lot=bench.lot(specification, ratings=ratings))
    bench.read(test, 0, [1, 1, 1])
    bench.read(test, 1000, [3, 117.5, 200])
    return test


def drifting(bench, **values):
    test = bench.start(specify(bench, WIDENING), started_on=ago(200), **values)
    bench.read(test, 0, [1000, 1000, 1000])
    return test


def test_no_test_comes_under_limits_whose_ratings_its_lot_lacks(bench):
    test = leaking(bench)
    bare = bench.lot(test.specification, ratings={"C": 470})
    lacks = f"ratings of lot {bare}: V"
    with pytest.raises(Refused, match=lacks):
        bench.start(test.specification, lot=bare)
    with pytest.raises(Refused, match=lacks):
        correct_test(actor=bench.engineer, test=test, lot=bare, reason="Wrong lot")
    with pytest.raises(Refused, match="ratings of lot"):
        change_lot(actor=bench.engineer, lot=test.lot, ratings={}, reason="Tidying")
    assert not bare.tests.exists()
    assert Lot.objects.get(pk=test.lot_id).ratings == SMALL
    correct_test(actor=bench.engineer, test=test, lot=bench.lot(test.specification, ratings=LARGE), reason="Wrong lot")
    assert failures(test) == [0, 0]
    assert ["ratings", "C = 470; V = 25", "C = 2200; V = 25"] in Disclosure.objects.latest("pk").changes


def test_ratings_can_be_given_before_a_correction_asks_for_them(bench, pages):
    test = drifting(bench)
    correction = {"specification": test.specification, "criteria": criteria(LEAKAGE), "reason": "Misread"}
    with pytest.raises(Refused, match="ratings of lot"):
        change_specification(actor=bench.engineer, **correction)
    rows = {"ratings-0-name": "C", "ratings-0-value": "470", "ratings-1-name": "V", "ratings-1-value": "25"}
    address = reverse("lot-ratings", args=[test.lot_id])
    assert pages.post(address, rows | {"ratings-1-name": "C"}).status_code == 400
    assert pages.post(address, rows).status_code == 302
    change_specification(actor=bench.engineer, **correction)
    assert failures(test) == [3, 0]


def test_changing_ratings_is_a_previewed_and_disclosed_correction(bench, api):
    test = leaking(bench)
    change = {"lot": test.lot, "ratings": LARGE}
    change_lot(actor=bench.technician, lot=test.lot, ratings=SMALL | {"T": 105})
    with pytest.raises(PermissionDenied):
        change_lot(actor=bench.technician, reason="Misread", **change)
    with pytest.raises(Refused, match="reason"):
        change_lot(actor=bench.engineer, **change)
    bench.finish(test)
    with pytest.raises(Refused, match="reopen"):
        change_lot(actor=bench.engineer, reason="Misread", **change)
    bench.reopen(test)
    address, body = f"/api/v1/lots/{test.lot_id}/", {"ratings": LARGE, "reason": "Misread"}
    effects = api.patch(address, body | {"dry_run": True}, format="json").json()["effects"]
    assert "drift: 0" in effects[-1]["after"]
    assert failures(test) == [1, 0]
    assert api.patch(address, body, format="json").json()["ratings"] == LARGE
    assert failures(test) == [0, 0]
    lost, told = Disclosure.objects.filter(test=test, public=True).order_by("pk")
    assert (lost.lost, told.changes) == ({"drift": 1}, [["ratings", "C = 470; V = 25", "C = 2200; V = 25"]])


def test_lot_forms_ask_for_ratings_only_where_limits_need_them(bench, pages):
    plain, rated = bench.specification(), specify(bench, LEAKAGE)
    new, details = reverse("lot-new"), {"number": "N", "made_on": "2020-01-01"}
    assert "Rating" not in pages.get(new, {"component_type": plain.component_type_id}).text
    assert pages.post(new, details | {"component_type": plain.component_type_id}).status_code == 302
    details["component_type"] = rated.component_type_id
    assert "Rating V" in pages.post(new, details).text
    assert pages.post(new, details | {"rating-C": "470", "rating-V": "25"}).status_code == 302
    lot = rated.component_type.lots.get()
    change_lot(actor=bench.technician, lot=lot, ratings=LARGE)
    stale = {"rating-C": "470", "initial-rating-C": "470", "rating-V": "16", "initial-rating-V": "25"}
    assert pages.post(reverse("lot-edit", args=[lot.pk]), details | stale).status_code == 302
    assert rated.component_type.lots.get().ratings == {"C": 2200, "V": 16}


def test_a_lot_that_moves_is_asked_for_the_new_types_ratings(bench, pages):
    test, target = drifting(bench), specify(bench, LEAKAGE).component_type
    address, values = reverse("lot-move", args=[test.lot_id]), {"component_type": target.pk, "reason": "Wrong type"}
    assert "Rating C" in pages.post(address, values).text
    assert pages.post(address, values | {"rating-C": "4700", "rating-V": "25"}).status_code == 302
    assert target.lots.get().ratings == {"C": 4700, "V": 25}


def test_lots_of_other_ratings_are_not_graded_by_the_first_ones_limits(bench):
    small = leaking(bench)
    tests = [small, leaking(bench, small.specification, LARGE), leaking(bench, small.specification)]
    samples = combined_samples((test, 1000) for test in tests)
    assert [(len(one.tests), one.grading.tally(0).failures) for one in samples] == [(2, 2), (1, 0)]
    assert "C = 2200" in samples[1].conditions


def test_pages_show_the_limit_that_applied(bench, pages):
    test = leaking(bench)
    assert "117.5" in pages.get(reverse("specimen", args=[test.pk, 0])).text
    assert "117.5" in pages.get(test.readouts.last().url).text
    assert "117.5" in sheet_content(test, "")["facts"][-1][1]
    (quantity,) = quantities(test.specification)
    assert "drift: 117.5" in drift_chart(records.load_grading(test), quantity, "hours")


def test_the_chart_marks_the_floor_that_a_failed_specimen_had(bench):
    test = bench.start(specify(bench, {"change_percent": [None, 100], "at_least": 1}))
    bench.read(test, 0, [0.1, 0.2, 0.5])
    bench.read(test, 1000, [1.1, 0.3, 1.6])
    grading, (quantity,) = records.load_grading(test), quantities(test.specification)
    assert own_limits(grading, quantity, [2]) == [(1000, 200)]
    assert "its own limit" in drift_chart(grading, quantity, "hours")


def test_an_uploads_preview_states_limits_that_vary(bench, pages):
    def preview(test):
        rows = "".join(f"{serial},1000,1001,1002\n" for serial in test.sample.serials)
        file = SimpleUploadedFile("a.csv", f"serial,0 h,1010 h,2000 h\n{rows}".encode())
        page = pages.post(reverse("test-upload", args=[test.pk]), {"file": file}, follow=True)
        return [(times.replace("\xa0", " "), text) for times, text in page.context["limits"]], page.text

    rows, page = preview(drifting(bench))
    assert rows == [("0; 1010 h", "drift: |ΔR| ≤ 0.25%"), ("2000 h", "drift: |ΔR| ≤ 0.5%")]
    assert rows[1][1] in page
    assert preview(bench.start(started_on=ago(200)))[0] == []


def test_grid_upload_and_record_agree_on_a_late_readout(bench, pages):
    test = drifting(bench)

    def judged(hours):
        return pages.post(reverse("readout-judge", args=[test.pk]), {"hours": hours, "c0-0": "1004"}).json()

    assert [judged(hours)["c0-0"][1] for hours in ("", "1010", "1500", "2000")] == ["beyond", "beyond", "", ""]
    assert "0.25%" in judged("1010")["limits"][0]
    assert "0.5%" in judged("2000")["limits"][0]
    rows = "".join(
        f"{serial},1000,{value}\n" for serial, value in zip(test.sample.serials, (1004, 1001, 1000), strict=True)
    )
    assert bench.upload(test, f"serial,0 h,1010 h\n{rows}").grading.tally(0).failures == 1
    assert failures(test) == [1, 0]
    assert combined_samples([(test, 1010)], at_real_hours=True)[0].grading.tally(0).failures == 1
    change_readout(actor=bench.technician, readout=test.readouts.last(), hours=2010, reason="A slip")
    assert failures(test) == [0, 0]


def test_readout_times_that_move_a_limit_are_a_correction(bench):
    test = drifting(bench)
    bench.read(test, 1010, [1004, 1001, 1000])
    change_test(actor=bench.technician, test=test, planned_hours=[0, 1000, 3000])
    change = {"test": test, "planned_hours": [0, 1010, 3000]}
    with pytest.raises(PermissionDenied):
        change_test(actor=bench.technician, reason="As agreed", **change)
    with pytest.raises(Refused, match="reason"):
        change_test(actor=bench.engineer, **change)
    assert failures(test) == [1, 0]
    change_test(actor=bench.engineer, reason="As agreed", **change)
    assert failures(test) == [0, 0]
    assert [(one.lost, one.public) for one in Disclosure.objects.order_by("pk")] == [({"drift": 1}, False), ({}, True)]
