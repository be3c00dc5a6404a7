import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from common.errors import Refused
from common.models import AuditEvent
from lots.services.lots import change_lot
from lots.services.readings import change_readout
from lots.services.voiding import restore_test, void_test
from qualification.pools import Pool


def test_a_technician_voids_a_twin_in_one_step_and_restores_it(bench, client_of):
    test, pages = bench.start(), client_of("technician")
    bench.read(test, 0, [100] * 3)
    assert pages.post(reverse("test-void", args=[test.pk]), {"reason": "Started twice"}).status_code == 302
    assert "Started twice" in pages.get(test.get_absolute_url()).text
    with pytest.raises(Refused, match="Restore it"):
        bench.read(test, 500, [100] * 3)
    restore_test(actor=bench.technician, test=test, reason="It was the other one")
    bench.read(test, 500, [100] * 3)


def test_voiding_its_readouts_first_does_not_let_a_technician_void_a_test(bench):
    test = bench.start()
    for hours, value in ((0, 100), (500, "open")):
        bench.read(test, hours, [value] * 3)
    change_readout(actor=bench.technician, readout=test.readouts.last(), voided=True, reason="Gone")
    with pytest.raises(PermissionDenied):
        void_test(actor=bench.technician, test=test, reason="Gone", no_real_result=True)
    with pytest.raises(Refused, match="no real result"):
        void_test(actor=bench.engineer, test=test, reason="Gone")
    assert bench.void(test).voided


def test_the_page_shows_what_voiding_does_to_results_and_levels_before_it_saves(bench, pages):
    one = bench.qualified().qualification.specification
    url, body = reverse("test-void", args=[one.tests.get().pk]), {"reason": "Never ran", "no_real_result": "on"}
    events, asked = AuditEvent.objects.count(), pages.post(url, body)
    level, result = asked.context["effects"]
    assert ("is suspended" in level.after, "210,000" in result.before) == (True, True)
    assert (AuditEvent.objects.count(), Pool(one).headline.exposure_hours) == (events, 210_000)
    assert pages.post(url, body | {"effects_seen": asked.context["effects_seen"]}).status_code == 302
    assert Pool(one).headline.exposure_hours == 0


def test_a_dry_run_stores_nothing(bench, api):
    decision = bench.qualified()
    url, body = f"/api/v1/decisions/{decision.pk}/annul/", {"reason": "A slip"}
    assert api.post(url, body | {"dry_run": True}).json()["effects"][0]["after"] == "No level has been granted."
    assert api.post(url, body).json()["annulled_because"] == "A slip"
    assert "already annulled" in api.post(url, body).text


def test_a_test_is_not_restored_into_a_lot_that_has_become_too_small(bench):
    test = bench.void(bench.start(specimens=100))
    change_lot(actor=bench.technician, lot=test.lot, size=10)
    with pytest.raises(Refused, match="only 10 parts"):
        restore_test(actor=bench.technician, test=test, reason="It was real")
