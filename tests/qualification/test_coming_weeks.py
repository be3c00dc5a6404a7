"""Due work's horizon, order and marks."""

import pytest
from django.urls import reverse
from rest_framework.test import APIClient

from lots.models import Calibration, ComponentType, Equipment, Lot
from lots.models.lots import new_stamp
from qualification.overview import agenda, overview, store
from tests.bench import ago


def listed(api, **query):
    return api.get("/api/v1/due-work/", query).json()["results"]


def kinds():
    return [task.kind for task in overview().tasks]


@pytest.fixture
def eight_days_off(bench):
    test = bench.start(started_on=ago(2), planned_hours=[0, 240, 1000])
    bench.read(test, 0, [100, 101, 102], measured_on=ago(2))
    return test


@pytest.mark.parametrize("stored", [False, True])
def test_a_horizon_reaches_each_planned_readout_on_its_day(eight_days_off, api, pages, stored):
    if stored:
        store.refresh()
    assert listed(api) == listed(api, days=7) == []
    assert [task["due_on"] for task in listed(api, days=8)] == [str(ago(-8))]
    assert [task["due_on"] for task in listed(api, days=40)] == [str(ago(-8)), str(ago(-40))]
    page = pages.get(reverse("due-work")).text
    assert "readout at 240 h" in page and page.count("the readout at") == 1
    assert pages.get(reverse("due-work"), {"days": 40, "export": "csv"}).getvalue().count(b"the readout at") == 2


def test_a_horizon_shows_the_test_that_keeps_a_level_and_the_end_of_its_period(bench, api):
    until = bench.qualified(10).valid_until
    assert listed(api) == []
    end, start = listed(api, days=200)
    assert (end["kind"], end["due_on"]) == ("period_ending", str(until))
    assert (start["kind"], start["role"]) == ("periodic_test", "technician")
    assert "start 203 specimens" in start["text"]


def test_a_short_horizon_hides_neither_late_work_nor_a_period_that_is_ending(bench, api):
    bench.qualified(170)
    bench.start()
    assert [(task["kind"], task["overdue"]) for task in listed(api, days=0)] == [
        ("period_ending", False),
        ("readout", True),
    ]


@pytest.mark.parametrize("days", ["-1", "731", "soon", "1.5"])
def test_a_bad_horizon_is_refused_and_not_taken_for_an_empty_list(api, pages, days):
    page = pages.get(reverse("due-work"), {"days": days, "export": "csv"})
    assert (page.status_code, "errorlist" in page.text, "Nothing is due" in page.text) == (400, True, False)
    assert api.get("/api/v1/due-work/", {"days": days}).status_code == 400


def test_late_work_does_not_look_like_a_lost_level(bench, pages):
    bench.start()
    page = pages.get(reverse("due-work")).text
    assert "overdue" in page and "badge bad" not in page
    bench.counted(bench.qualified().qualification.specification, by_band={"total": 5})
    assert pages.get(reverse("due-work")).text.count("badge bad") == 1


@pytest.mark.parametrize("stored", [False, True])
def test_a_technician_gets_bench_work_first(bench, client_of, stored):
    bench.qualified(170)
    bench.counted(bench.specification(), on=ago(30), approve=False)
    bench.start(started_on=ago(1))
    if stored:
        store.refresh()
    for role, order in (
        ("technician", ["readout", "period_ending", "approval"]),
        ("engineer", ["period_ending", "approval", "readout"]),
    ):
        assert [task["kind"] for task in listed(client_of(role, APIClient))] == order
        assert [task.kind for task, _name in agenda.first_work(getattr(bench, role), 1).tasks] == order[:1]
        assert ("Waiting for an engineer" in client_of(role).get(reverse("home")).text) == (role == "technician")


def test_a_half_finished_readout_stays_until_it_is_complete(bench, api, client_of):
    test = bench.start(planned_hours=[0, 1000])
    bench.read(test, 0, [100, 101, 102])
    bench.read(test, 1000, [100], measured_on=ago(1))
    grid = test.readouts.last().url
    (task,) = listed(api)
    assert (task["kind"], task["page"], task["due_on"], task["text"][-2:]) == ("incomplete", grid, str(ago(1)), "2.")
    assert [grid in client_of(role).get(reverse("home")).text for role in ("technician", "viewer")] == [True, False]
    bench.read(test, 1000, [100, 101, 102])
    assert kinds() == ["finish"]


def test_a_gap_in_an_earlier_readout_does_not_nag(bench):
    test = bench.start(planned_hours=[0, 500, 1000])
    for hours, cells in ((0, [100, 101, 102]), (500, [100]), (1000, [100, 101, 102])):
        bench.read(test, hours, cells)
    assert kinds() == ["finish"]


def test_a_retired_type_leaves_due_work_but_its_suspension_stays_in_sight(bench, pages, api):
    one = bench.qualified(test_interval="lot").qualification.specification
    bench.counted(one, by_band={"total": 5})
    bench.start(one)
    bench.lot(one)
    assert sorted(kinds()) == ["periodic_test", "readout", "withdrawal"]
    ComponentType.objects.update(retired=True, stamp=new_stamp())
    assert listed(api, days=700) == []
    assert "retired; the maintenance tests" in pages.get(reverse("register"), {"state": "suspended"}).text
    assert [(row["state"], row["retired"]) for row in api.get("/api/v1/register/").json()["results"]] == [
        (overview().standings[0].status.state, True)
    ]


def test_calibrations_fall_due_among_the_other_work(bench, api, pages):
    bench.start(started_on=ago(1), planned_hours=[0, 2000])
    for name, days in (("Oven 1", 3), ("Oven 2", -20), ("Oven 3", -50)):
        oven = Equipment.objects.create(name=name, kind="oven")
        Calibration.objects.create(equipment=oven, calibrated_on=ago(300), due_on=ago(days), recorded_by=bench.engineer)
    assert [(task["object_type"], task["overdue"]) for task in listed(api)] == [
        ("equipment", True),
        ("test", True),
        ("equipment", False),
    ]
    assert listed(api)[0]["component_type"] is None
    assert [len(listed(api, days=days)) for days in (19, 20, 50)] == [2, 3, 4]
    home = pages.get(reverse("home")).text
    assert [name in home for name in ("Oven 1", "Oven 2", "Oven 3")] == [True, True, False]


def test_a_voided_lot_asks_for_no_test(bench):
    bench.lot(bench.specification(test_interval="lot"))
    assert kinds() == ["periodic_test"]
    Lot.objects.update(voided=True)
    ComponentType.objects.update(stamp=new_stamp())
    assert kinds() == []
