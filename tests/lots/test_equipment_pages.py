import hashlib

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from common.forms.base import Form
from lots.equipment import warnings_for
from lots.forms.equipment import offer_equipment
from lots.models import Calibration, EquipmentKind
from lots.services.equipment import change_equipment
from tests.bench import ago
from tests.lots.test_equipment import add, calibrate, measured


def test_only_equipment_in_service_or_already_named_is_offered(bench):
    def offered(**initial):
        offer_equipment(form := Form(initial=initial), EquipmentKind.OVEN)
        return [list(field.queryset) for field in form.fields.values()]

    add(bench)
    assert offered() == []
    oven = add(bench, "Oven", "oven")
    assert offered() == [[oven]]
    change_equipment(actor=bench.technician, equipment=oven, retired=True, reason="Sold")
    assert (offered(), offered(oven=oven.pk)) == ([], [[oven]])


def test_a_certificate_comes_back_as_it_was_sent(bench, pages):
    bridge = add(bench)
    sent = {"calibrated_on": ago(3), "due_on": ago(-300), "file": SimpleUploadedFile("scan.pdf", b"%PDF scan")}
    page = pages.post(reverse("calibration-new", args=[bridge.pk]), sent, follow=True).text
    url = Calibration.objects.get().file.get_absolute_url()
    assert url in page and hashlib.sha256(b"%PDF scan").hexdigest() in page
    assert b"".join(pages.get(url).streaming_content) == b"%PDF scan"


def test_a_reason_is_asked_only_when_a_late_calibration_clears_approved_results(bench, pages, client_of):
    bridge = add(bench)
    test, url = measured(bench, bridge, approve=True), reverse("calibration-new", args=[bridge.pk])
    sent = {"calibrated_on": ago(90), "due_on": ago(-200)}
    assert 'name="reason"' not in pages.get(url).text
    refused = client_of("technician").post(url, sent).text
    assert "takes an engineer" in refused and str(ago(90)) in refused
    assert 'name="reason"' in pages.post(url, sent).text and warnings_for(test)
    assert pages.post(url, sent | {"reason": "Found in a drawer"}).status_code == 302 and not warnings_for(test)


def test_the_readouts_since_a_day_download_as_csv(bench, pages):
    bridge = add(bench, "=Bridge <b>")
    calibrate(bench, bridge, 30, -300)
    calibrate(bench, bridge, 1)
    test, url = measured(bench, bridge), bridge.get_absolute_url()
    page = pages.get(url).text
    assert f"?since={ago(30)}" in page and "<b>" not in page
    content = b"".join(pages.get(url, {"since": ago(30), "export": "csv"}).streaming_content).decode("utf-8-sig")
    assert content.splitlines()[1:] == [
        f"{test},{test.lot.component_type},{test.lot},1000\u00a0h,{ago(10)},awaits approval,failed the next calibration"
    ]
    assert str(test) not in pages.get(url, {"since": "yesterday"}).text


def test_the_list_and_an_ovens_page_show_the_places_taken(bench, pages):
    oven = add(bench, "Oven", "oven", places=100)
    add(bench)
    for specimens in (30, 30):
        bench.start(specimens=specimens, oven=oven)
    assert "60 of 100 places are taken" in pages.get(oven.get_absolute_url()).text
    for column in ("name", "kind", "state", "valid_until", "taken", "places"):
        content = b"".join(pages.get(reverse("equipment-list"), {"export": "csv", "sort": column}).streaming_content)
        assert b"Oven,oven,,no calibration,,60,100" in content


def test_a_program_keeps_the_register(bench, api):
    def url(name, *args):
        return reverse(f"api:{name}", args=args)

    pk = api.post(url("equipment-list"), {"name": "Bridge", "kind": "instrument"}, format="json").data["id"]
    sent = {"equipment": pk, "calibrated_on": ago(90), "due_on": ago(20), "file": SimpleUploadedFile("a.pdf", b"a")}
    first = api.post(url("calibration-list"), sent, format="multipart").data
    assert first["sha256"] == hashlib.sha256(b"a").hexdigest()
    assert api.get(url("equipment-standing", pk)).data["state"] == "expired"

    detail, change = url("calibration-detail", first["id"]), {"due_on": ago(-90)}
    assert api.patch(detail, change, format="json").status_code == 400
    second = api.patch(detail, change | {"reason": "Misread"}, format="json").data
    assert (second["replaces"], second["sha256"]) == (first["id"], first["sha256"])
    assert api.patch(detail, change | {"reason": "Again"}, format="json").status_code == 409
    assert api.get(url("calibration-list"), {"current": True}).data["results"] == [second]
    assert api.get(url("equipment-standing", pk)).data["state"] == "valid"

    test = measured(bench, Calibration.objects.first().equipment)
    (row,) = api.get(url("equipment-readouts", pk), {"since": ago(10), "page": 1}).data["results"]
    assert (row["test"], row["hours"], row["test_state"]) == (test.pk, 1000, "finished")
