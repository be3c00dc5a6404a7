import pytest
from django.urls import reverse
from django.utils import translation

from common.errors import Refused
from common.models import AuditEvent
from lots.grid import Grid
from lots.models import ReadingVersion
from lots.records import load_readings
from lots.services.readings import change_readout
from lots.summary import Summary
from tests.bench import ago, failures
from tests.crawl import inputs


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


@pytest.mark.parametrize(("language", "shown"), [("en", ["1.125", "<1.125"]), ("hu", ["1,125", "<1,125"])])
@pytest.mark.parametrize("typed", ["0.2", "0,2"])
def test_untouched_cells_keep_their_values_whatever_is_typed_beside_them(bench, language, shown, typed):
    test = bench.start()
    bench.read(test, 0, [1.1, 1.1, 0.2])
    bench.read(test, 500, [1.125, "<1.125"])
    stored = load_readings(test).readings
    with translation.override(language):
        assert [row.cells[0].typed for row in Grid(test, stored, 500, range(2), {}).rows] == shown
        sheet = Grid(test, stored, 500, range(3), {"c0-0": shown[0], "c0-1": shown[1], "c0-2": typed})
    assert (sheet.problems, sheet.edits()) == ([], {"R": {test.sample.serials[2]: 0.2}})


def test_the_languages_decimal_mark_is_not_taken_for_thousands(test):
    sheet = Grid(test, load_readings(test).readings, 500, range(3), {"c0-0": "1.125", "c0-1": "0,2"})
    assert [cell.problem[:22] for _, cell in sheet.problems] == ["Thousands or decimals?"]


def test_a_grid_opened_earlier_does_not_undo_a_corrected_date(bench, test, pages):
    bench.read(test, 500, [100, 100], measured_on=ago(10))
    readout = test.readouts.last()
    shown = inputs(pages.get(readout.url))
    change_readout(actor=bench.engineer, readout=readout, measured_on=ago(12), reason="Logbook")
    pages.post(readout.url, shown | {"c0-0": "101", "reason": "Mistyped"})
    assert (test.readouts.last().measured_on, failures(test)) == (ago(12), [1, 0, 0, 0])


@pytest.mark.parametrize(
    ("typed", "named", "corrected", "planned", "due"),
    [(1000, None, 500, 500, 1000), (1000, None, 700, None, 1000), (400, 500, 410, 500, 1000)],
)
def test_corrected_hours_stand_for_the_planned_readout_near_them(bench, test, typed, named, corrected, planned, due):
    bench.read(test, typed, [100, 100, 100], planned_hours=named)
    readout = change_readout(actor=bench.technician, readout=test.readouts.last(), hours=corrected, reason="Mistyped")
    test.refresh_from_db()
    assert (readout.planned_hours, test.next_readout_hours) == (planned, due)


def test_counts_can_be_entered_once_every_readout_is_voided(bench, test, pages):
    change_readout(actor=bench.technician, readout=test.readouts.get(), voided=True, reason="Wrong test")
    assert pages.get(test.get_absolute_url()).status_code == 200
    assert failures(bench.count(test, {"total": 1})) == [1, 1, 1, 1]
    assert pages.get(test.get_absolute_url()).status_code == 200


def test_voided_readings_stay_with_their_specimens(bench):
    test = bench.start()
    bench.read(test, 0, [100])
    change_readout(actor=bench.technician, readout=test.readouts.get(), voided=True, reason="Wrong test")
    with pytest.raises(Refused, match="knows none"):
        bench.upload(test, "SN,0 h\nX1,100")
