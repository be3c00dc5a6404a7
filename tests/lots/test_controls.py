"""Control specimens: measured, but not stressed (G7)."""

import json
import re

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse
from django.utils import translation
from rest_framework.test import APIClient

from common.errors import Refused
from lots import exports
from lots.models import Disclosure, EnduranceTest
from lots.records import load_grading
from lots.samples import combined_samples
from lots.services.controls import mark_controls
from lots.services.corrections import correct_test
from lots.summary import Summary
from reports.bench.content import sheet_content
from reports.content.changes import parameter_changes
from reports.content.endurance import endurance_report
from tests.bench import ago, failures
from tests.lots.test_corrections import problems

SERIALS = ["A", "B", "D", "Ref"]
MOVED = "R moved on 1 of 1 control specimens (Ref)"


def fresh(test):
    return EnduranceTest.objects.get(pk=test.pk)


def mark(actor, test, *serials, **values):
    return fresh(mark_controls(actor=actor, test=test, mark=serials, **values))


def run(bench, control=(1000, 1000), specification=None):
    """A fails at 1000 h. Without `control`, there is no such specimen."""
    test = bench.start(specification, serials=SERIALS if control else SERIALS[:3])
    test = mark(bench.technician, test, "Ref") if control else test
    bench.read(test, 0, [100, 101, 102, *control[:1]])
    bench.read(test, 1000, [103, 101.1, 102.3, *control[1:]])
    return fresh(test)


def save_grid(client, test, hours, cells, readout=None, **more):
    data = {"hours": hours, "measured_on": ago(10 if hours else 60), "seen_version": 0, "controls_seen": ""}
    address = readout.url if readout else reverse("readout-new", args=[test.pk])
    return client.post(address, data | {f"c0-{at}": cell for at, cell in enumerate(cells)} | more, follow=True)


@pytest.mark.parametrize("control", [(1000, 1500), (1000, "open"), ("short", None), (None, None)])
def test_a_control_adds_nothing_and_needs_no_reason_for_leaving(bench, control):
    test, plain = bench.finish(run(bench, control)), bench.finish(run(bench, ()))
    assert (test.specimens, test.readouts.last().missing) == (3, 0)
    assert [one.as_data() for one in Summary(test).rates] == [one.as_data() for one in Summary(plain).rates]
    assert set(test.failures.values_list("serial", flat=True)) == {"A"}
    assert len(combined_samples([(test, 1000)])[0].grading.readings.serials) == 3
    assert problems() == []


def test_a_reports_statistics_and_charts_are_those_of_the_stressed_specimens(bench):
    one, other = (parameter_changes(load_grading(t), t.specification) for t in (run(bench, (9, 99)), run(bench, ())))
    assert one == other


def test_a_readout_of_controls_alone_cannot_be_approved(bench):
    test = run(bench)
    bench.read(test, 1200, [None, None, None, 1000])
    with pytest.raises(Refused, match="only of control specimens"):
        bench.approve(bench.finish(test, approve=False), removal_reason="Lost")


def test_a_copied_file_is_a_copy_whichever_specimens_are_marked(bench):
    first, second = bench.start(specimens=30), mark(bench.technician, bench.start(specimens=30), "30")
    for test in (first, second):
        for hours in (0, 1000):
            bench.read(test, hours, [100 + at / 7 + hours / 9000 for at in range(30)])
    assert second.likeness == fresh(first).likeness != ""


def test_a_control_that_moved_warns_wherever_the_results_are_shown(bench, client_of):
    test, steady = bench.finish(run(bench, (1000, 1002)), approve=False), run(bench, (1000, 1001))
    for name in ("test", "test-approve"):
        assert MOVED in client_of("engineer").get(reverse(name, args=[test.pk])).text
    report = endurance_report(fresh(test))
    assert MOVED in json.dumps(report.blocks) and "Ref (control)" in json.dumps(report.blocks)
    assert report.figures["controls"] == ["Ref"]
    assert Summary(steady).warnings == []


def test_a_test_without_controls_says_nothing_of_them(bench, client_of):
    test = run(bench, ())
    report, technician = endurance_report(test), client_of("technician")
    assert "control" not in json.dumps([report.blocks, list(report.figures), sheet_content(test, "")]).lower()
    assert b"Role" not in exports.export(test, "readings.csv")[1]
    for address in (test.get_absolute_url(), test.readouts.last().url):
        assert "control" not in re.sub(r"<[^>]*>", "", technician.get(address).text).lower()


def test_sheets_and_pages_name_the_controls(bench, pages):
    test = run(bench, (1000, 1500))
    rows = exports.export(test, "readings.csv")[1].decode().splitlines()
    assert [row.split(",")[-1] for row in rows] == ["Role", "", "", "", "control"]
    assert list(exports.template_sheet(test).rows)[-1][-1] == "control"
    sheet = sheet_content(test, "")
    assert [row["note"] for row in sheet["tables"][0]["rows"]] == ["", "", "", "control, not stressed"]
    assert ("Specimens", "3") in sheet["facts"]
    page = pages.get(reverse("test-readings", args=[test.pk])).text
    assert "control, not stressed" in page and "left out" not in page and page.count("number failed") == 1
    assert "This is a control specimen" in pages.get(reverse("specimen", args=[test.pk, 3])).text


def test_marking_a_failed_specimen_takes_an_engineer_and_a_reason_and_is_disclosed(bench):
    test = run(bench)
    with pytest.raises(PermissionDenied):
        mark(bench.technician, test, "A", reason="Was on the shelf")
    with pytest.raises(Refused, match="reason"):
        mark(bench.engineer, test, "A", reason=" ")
    assert failures(test) == [1, 1, 0, 0]
    test = mark(bench.engineer, test, "A", reason="Was on the shelf")
    assert (test.specimens, failures(test)) == (2, [0, 0, 0, 0])
    printed = json.dumps(endurance_report(test).blocks)
    assert "Failures taken away, by criterion: 0.5%: 1; 2%: 1." in printed and "Was on the shelf" in printed
    assert Disclosure.objects.filter(public=True, changes=[["control specimens", "Ref", "A, Ref"]]).exists()
    with pytest.raises(PermissionDenied):
        mark(bench.technician, test, unmark=["Ref"], reason="More hours")
    test = mark(bench.engineer, test, unmark=["A", "Ref"], reason="Both were in the oven")
    assert (test.specimens, failures(test), problems()) == (4, [1, 1, 0, 0], [])


def test_a_specimen_without_readings_is_no_technicians_to_mark_once_the_test_has_run(bench):
    test = bench.start(serials=SERIALS)
    bench.read(test, 0, [100] * 3)
    bench.read(test, 500, [100] * 3)
    with pytest.raises(PermissionDenied):
        mark(bench.technician, test, "Ref", reason="Not found")


def test_what_cannot_be_marked(bench):
    test, counted = bench.start(serials=SERIALS), bench.count(bench.start())
    for one, serials, cause in [
        (test, ["X"], "no such specimens: X"),
        (test, SERIALS, "at least one specimen"),
        (counted, ["1"], "entered as counts"),
        (bench.finish(run(bench)), ["A"], "is approved"),
    ]:
        with pytest.raises(Refused, match=cause):
            mark(bench.engineer, one, *serials, reason="A slip")


def test_the_mark_stays_with_its_readings_when_serial_numbers_change(bench):
    test = correct_test(actor=bench.technician, test=run(bench), serials=["Ref", "B", "D", "A"], reason="Mixed up")
    assert (fresh(test).sample.controls, failures(test), problems()) == ({"A"}, [1, 1, 0, 0], [])


def test_counts_are_of_the_stressed_specimens(bench, pages):
    test = bench.count(mark(bench.technician, bench.start(serials=SERIALS), "Ref"))
    assert test.specimens == 3 and "Control specimens" not in pages.get(test.get_absolute_url()).text


def test_the_grid_marks_and_unmarks_at_the_start(bench, client_of):
    test, technician = bench.start(serials=[*"ABDEF", "Ref"]), client_of("technician")
    page = save_grid(technician, test, 0, [100] * 5 + [1000], **{"control-5": "on"}).text
    assert (fresh(test).sample.controls, fresh(test).specimens) == ({"Ref"}, 5)
    assert "Check these initial values" not in page
    readout = test.readouts.get()
    seen = {"seen_version": readout.versions.last().pk}
    # A page that was opened before the mark was made leaves it alone.
    save_grid(technician, test, 0, [], readout, **seen)
    assert fresh(test).sample.controls == {"Ref"}
    save_grid(technician, test, 0, [], readout, controls_seen="5", **seen)
    assert (fresh(test).specimens, Disclosure.objects.count()) == (6, 0)


def test_a_failure_cannot_be_ticked_away_as_it_is_typed(bench, client_of):
    test, cells, ticked = bench.start(serials=SERIALS), [103.5, 100, 100, 100], {"control-0": "on"}
    bench.read(test, 0, [100] * 4)
    answer = save_grid(client_of("technician"), test, 500, cells, **ticked)
    assert (answer.status_code, test.readouts.count()) == (403, 1) and 'value="103.5"' in answer.text
    engineer = client_of("engineer")
    assert 'name="reason"' in save_grid(engineer, test, 500, cells, **ticked).text
    asked = save_grid(engineer, test, 500, cells, reason="On the shelf", **ticked)
    assert test.readouts.count() == 1
    save_grid(engineer, test, 500, cells, reason="On the shelf", effects_seen=asked.context["effects_seen"], **ticked)
    assert (failures(test), Disclosure.objects.exclude(lost={}).count()) == ([0, 0, 0, 0], 1)


@pytest.mark.parametrize("more", [{}, {"go_to": "A"}])
def test_saving_warns_once(bench, pages, more):
    test = mark(bench.technician, bench.start(serials=SERIALS), "Ref")
    bench.read(test, 0, [100] * 4)
    assert save_grid(pages, test, 500, [100, 100, 100, 100.2], **more).text.count(MOVED) == 1


def test_the_page_takes_a_list_with_ranges(bench, client_of):
    test = bench.start(serials=["A", "B", "C1", "C2", "C3"])
    post, address = client_of("technician").post, reverse("test-controls", args=[test.pk])
    assert post(address, {"serials": "C1-C3"}).status_code == 302
    assert post(address, {"serials": "C1", "seen": "C1\r\nC2"}).status_code == 302
    assert fresh(test).sample.controls == {"C1", "C3"}
    assert "no such specimens: Z" in post(address, {"serials": "Z"}).text


def test_the_api_marks_unmarks_and_rehearses(bench, client_of):
    test = run(bench, (1000, 1002))
    technician, engineer = (client_of(role, APIClient) for role in ("technician", "engineer"))
    address, change = f"/api/v1/tests/{test.pk}/controls/", {"mark": ["A"], "unmark": ["Ref"], "reason": "Mixed up"}
    assert technician.post(address, change).status_code == 403
    assert engineer.post(address, change | {"reason": ""}).status_code == 400
    assert "2%: 0" in engineer.post(address, change | {"dry_run": True}).json()["effects"][0]["after"]
    listed = technician.get(address).json()
    assert listed["controls"] == ["Ref"] and MOVED in listed["warnings"][0]
    answer = engineer.post(address, change).json()
    assert answer["specimens"] == 3 and "control specimens (A)" in answer["warnings"][0]


@pytest.mark.parametrize(
    ("name", "more"), [("drift", {}), ("life", {}), ("tolerance", {"limit": 101, "limit_on": "value"})]
)
def test_an_analysis_is_the_same_with_a_control_as_without(bench, api, name, more):
    answers = []
    for speeds in ([], [0.3]):
        speeds = [0.2, 0.4, 0.7, 1.1, 1.6, 2.3, 3.1, 4.2, *speeds]
        test = bench.start(specimens=len(speeds), planned_hours=[0, 250, 500, 1000])
        test = mark(bench.technician, test, *test.sample.serials[8:])
        for hours in test.planned_hours:
            bench.read(test, hours, [(100 if at < 8 else 900) * (1 + v * hours / 1e5) for at, v in enumerate(speeds)])
        answer = api.post(
            f"/api/v1/analyses/{name}/", {"test": test.pk, "direction": "up", **more} if more else {"test": test.pk}
        )
        assert answer.status_code == 200, answer.text
        answers.append(answer.json() | {"tests": None})
    assert answers[0] == answers[1]


@pytest.mark.parametrize("language", ["en", "hu"])
def test_an_export_brings_its_controls_to_another_test(bench, language):
    serials = ["A", "B", "D", "E"]
    source = correct_test(actor=bench.technician, test=run(bench, (100, 103)), serials=serials, reason="Renamed")
    with translation.override(language):
        content = exports.export(fresh(source), "readings.csv")[1]
    test = bench.start(serials=serials)
    bench.upload(test, content)
    assert (fresh(test).sample.controls, failures(test)) == ({"E"}, [1, 1, 0, 0])
