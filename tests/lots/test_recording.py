import pytest
from django.urls import reverse

from common.errors import Refused
from common.models import AuditEvent
from lots.models import ReadingVersion
from lots.services.readings import change_readout
from lots.summary import Summary
from tests.bench import ago, failures


def grid(hours, *cells, seen=0, **more):
    typed = {f"c0-{at}": text for at, text in enumerate(cells)}
    return {"hours": hours, "measured_on": ago(10), "seen_version": seen, **typed, **more}


@pytest.fixture
def test(bench):
    started = bench.start(serials=["007", "7", "A"])
    bench.read(started, 0, [100, 100, 100], measured_on=ago(60))
    return started


def test_the_guidelines_example_typed_as_counts_shows_15_9_5_and_2(bench, pages):
    test = bench.start(specimens=20)
    bands = {f"readouts-0-f{at}": count for at, count in enumerate((6, 4, 3, 2))}
    form = {"specimens": 20, "by_band": "band", "seen_version": 0, "readouts-0-hours": 1000, **bands}
    page = pages.post(reverse("test-counts", args=[test.pk]), form, follow=True)
    assert [row.failures for row in page.context["summary"].rates] == [15, 9, 5, 2]


def test_a_half_entered_readout_is_saved_and_resumed(test, pages):
    pages.post(reverse("readout-new", args=[test.pk]), grid("497", "100,7", "", ""))
    readout = test.readouts.last()
    assert (readout.hours, readout.planned_hours, readout.missing) == (497, 500, 2)
    seen = pages.get(readout.url).context["form"].initial["seen_version"]
    pages.post(readout.url, grid("497", "100.7", "open", "100", seen=seen, **{"note-1": "Cap came off"}))
    assert (failures(test), test.readouts.last().missing) == ([2, 1, 1, 1], 0)
    assert (test.failures.last().mode, test.specimen_notes.get().note) == ("open", "Cap came off")


def test_a_refused_grid_keeps_what_was_typed_and_saves_nothing(test, pages):
    response = pages.post(reverse("readout-new", args=[test.pk]), grid("500", "100.1", "1O0.2", "99"))
    assert response.status_code == 400
    assert 'value="100.1"' in response.text and "“1O0.2” is not a reading" in response.text
    assert test.readouts.count() == 1


def test_a_correction_needs_a_reason_and_the_first_value_stays_visible(bench, test, pages):
    bench.read(test, 500, [110, 100, 100])
    with pytest.raises(Refused, match="Give a reason"):
        bench.read(test, 500, [100.1])
    bench.read(test, 500, [100.1], reason="Mistyped")
    assert failures(test) == [0, 0, 0, 0]
    assert "<del>110</del>" in pages.get(reverse("specimen", args=[test.pk, 0])).text
    event = AuditEvent.objects.first()
    assert (event.actor, event.before, event.reason) == (bench.technician, {"007, R @ 500": 110}, "Mistyped")


def test_a_voided_readout_no_longer_counts_but_is_kept(bench, test):
    bench.read(test, 500, [110, 100, 100])
    change_readout(actor=bench.technician, readout=test.readouts.last(), voided=True, reason="Wrong test")
    assert (failures(test), test.hours, ReadingVersion.objects.count()) == ([0, 0, 0, 0], 0, 2)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"readings": {"R": {"07": 100}}}, "no such specimens: 07"),
        ({"readings": {"Q": {"7": 100}}}, "no parameter Q"),
        ({"readings": {"R": {"7": True}}}, "not a reading"),
        ({"readings": {"R": {"7": 9.9e37}}}, "instrument’s code"),
        ({"readings": {}, "measured_on": ago(-1)}, "future"),
        ({"readings": {}, "measured_on": ago(61)}, "cannot be dated before"),
    ],
)
def test_the_api_names_what_is_wrong_with_a_readout(test, api, body, cause):
    response = api.post(f"/api/v1/tests/{test.pk}/readouts/", {"hours": 500} | body)
    assert (response.status_code, test.readouts.count()) == (400, 1)
    assert cause in response.json()["detail"]


def test_a_test_holds_readings_or_counts_but_not_both(bench, test):
    with pytest.raises(Refused, match="has readings"):
        bench.count(test)
    with pytest.raises(Refused, match="entered as counts"):
        bench.read(bench.count(bench.start()), 0, [100])


def test_the_hours_still_needed_count_only_the_specimens_still_in_the_test(bench):
    test = bench.start(specimens=200, started_on=ago(200))
    for hours, count in ((0, 200), (500, 200), (1000, 100)):
        bench.read(test, hours, [100] * count)
    assert Summary(test).hours_to_go == 523
    bench.read(test, 1523, [100] * 100)
    assert Summary(test).verdict.result == "accepted"
