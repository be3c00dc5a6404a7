import pytest
from django.urls import reverse

from common.errors import Refused
from common.services.installation import change_settings
from lots.models import EnduranceTest
from reports.models import IssuedReport
from tests.bench import ago


def test_a_form_sent_twice_records_once_and_a_form_opened_anew_records_again(bench, users, pages):
    change_settings(actor=users["administrator"], issuer_name="The Laboratory")
    url = reverse("clause", args=[bench.specification().pk])
    form = {"seen": pages.get(url).context["form"].initial["seen"]}
    places = [pages.post(url, form | {"csrfmiddlewaretoken": token}).url for token in ("first", "first", "second")]
    assert places[0] == places[1] != places[2] and IssuedReport.objects.count() == 2


def test_a_retried_request_gets_its_first_answer(bench, api):
    body = {"lot": bench.lot(bench.specification()).pk, "started_on": ago(1)}

    def start(**more):
        return api.post("/api/v1/tests/", body | more, headers={"Idempotency-Key": "k"})

    assert start(specimens=-1).status_code == 400
    first, second = start(), start()
    assert (second.status_code, second.json(), EnduranceTest.objects.count()) == (201, first.json(), 1)
    assert start(specimens=7).json()["code"] == "conflict"


def test_the_second_editor_of_a_readout_is_shown_the_conflict_and_keeps_what_was_typed(bench, pages):
    test = bench.start()
    bench.read(test, 0, [100, None, None], measured_on=ago(9))
    url = test.readouts.get().url
    form = {
        "measured_on": ago(9),
        "seen_version": pages.get(url).context["form"].initial["seen_version"],
        "c0-0": "100",
    }
    bench.read(test, 0, [100, 101, 102])
    page = pages.post(url, form | {"c0-1": "", "c0-2": "103"})
    cells = [row.cells[0] for row in page.context["grid"].rows]
    assert (page.status_code, [cell.typed for cell in cells], cells[2].stored_text) == (
        409,
        ["100", "101", "103"],
        "102",
    )
    again = {cell.name: cell.typed for cell in cells} | {"seen_version": page.context["form"]["seen_version"].value()}
    pages.post(url, form | again | {"reason": "Mine was measured later"})
    assert test.readouts.get().versions.last().cells == [100, 101, 103]


def test_a_setting_demands_a_second_person_for_approval(bench, users):
    change_settings(actor=users["administrator"], separate_approver=True)
    assert bench.counted(bench.specification()).approved
    bench.technician = bench.engineer
    with pytest.raises(Refused, match="another engineer must approve"):
        bench.counted(bench.specification())
