"""What is stored for the home page and the register is always what a fresh computation would give."""

import threading
from collections import Counter
from contextlib import contextmanager
from datetime import date
from unittest.mock import patch

import pytest
from django.db import OperationalError, connection, transaction
from django.urls import reverse
from rest_framework.test import APIClient

from lots.presets import PRESETS
from lots.services.locking import lock_type
from lots.services.voiding import restore_test
from qualification import overview
from qualification.due import BENCH_WORK
from qualification.models import StoredOverview, StoredStanding
from qualification.overview import packing, store, timelines
from qualification.overview.keeper import keeping
from qualification.overview.rows import in_order
from reliability_site.archive import write_backup
from reliability_site.demo import stories
from tests.bench import ago
from tests.reliability_site import routes
from tests.world import build_world


@contextmanager
def on_day(day):
    with patch("django.utils.timezone.localdate", return_value=day):
        yield


def fresh():
    """As if nothing were stored."""
    overview.forget()
    with patch.object(store, "rules", return_value="other"):
        found = overview.overview()
    overview.forget()
    return found


def assert_shown_is_fresh(most=5):
    expected, home = fresh(), overview.summary(most)
    assert home.counts == Counter(row.state for row in expected.standings)
    assert (home.task_count, home.tasks) == (len(expected.tasks), expected.named(expected.tasks[:most]))
    assert overview.summary(most, BENCH_WORK).tasks == in_order(expected.named(expected.tasks), BENCH_WORK)[:most]
    assert overview.overview(with_tasks=False).standings == expected.standings
    assert overview.overview().by_type == expected.by_type
    return expected


@contextmanager
def judging_nothing():
    overview.forget()
    with patch.object(timelines, "status_on", side_effect=AssertionError("The rules were asked.")):
        yield


def test_what_was_stored_once_holds_on_every_later_day(bench):
    bench.qualified(100, test_interval="months", test_interval_size=6)
    running = bench.start(bench.qualified(120).qualification.specification, 100, started_on=ago(30))
    bench.count(running, {"total": 3}, hours=500)
    bench.counted(bench.qualified(150).qualification.specification, by_band={"total": 5})
    bench.count(bench.start(bench.qualified(110, name="Ended").qualification.specification, 300))
    assert store.refresh() == 4
    changes, before = 0, None
    for day in [ago(-days) for days in (*range(90), 4000)]:
        with on_day(day):
            assert store.outdated(day) == []
            found = assert_shown_is_fresh()
        now = [row.status for row in found.standings], [task.message for task in found.tasks]
        changes, before = changes + (now != before), now
    assert changes >= 10


def test_a_type_is_worked_out_anew_when_a_running_tests_hours_come_to_fit_the_calendar(bench):
    one = bench.qualified().qualification.specification
    bench.count(bench.start(one, 5000, started_on=ago(3)), {"total": 3}, hours=240)
    store.refresh()
    seen = []
    for day in [ago(-days) for days in range(8)]:
        with on_day(day):
            seen.append((assert_shown_is_fresh().standings[0].state, store.refresh()))
    assert seen == [("suspended", 0)] * 6 + [("initial", 1), ("initial", 0)]


def test_a_twin_in_another_type_follows_its_original(bench):
    def copy(specification):
        test = bench.start(specification)
        bench.upload(test, "Specimen,0 h,1000 h\nA,100,100.1\nB,101,101.1\nC,102,102.1\n")
        return bench.finish(test)

    original = copy(bench.specification())
    one = bench.specification(levels=[{**PRESETS["resistor"]["levels"][0], "rate_per_hour": 1e-2}])
    copy(one)
    bench.void(original)
    bench.decide(one)
    store.refresh()
    restore_test(actor=bench.engineer, test=original, reason="It did run")
    assert assert_shown_is_fresh().standings[1].state == "suspended"


def test_the_demo_is_stored_as_it_is_worked_out(db):
    stories.build()
    store.refresh()
    for day in [ago(-days) for days in (0, 1, 9, 30, 100, 200, 800)]:
        with on_day(day):
            assert_shown_is_fresh(most=12)


def test_after_a_start_or_on_a_new_day_no_page_asks_the_rules(bench, pages):
    bench.qualified(170)
    store.refresh()
    for day, word in ((ago(0), "period ending"), (ago(-30), "withdrawn")):
        with on_day(day), judging_nothing():
            assert word in pages.get(reverse("home")).text
            assert [pages.get(reverse(name)).status_code for name in ("register", "due-work")] == [200, 200]


def test_a_changed_type_is_shown_at_once_among_the_stored_ones(bench):
    bench.qualified(170)
    one = bench.qualified(160).qualification.specification
    bench.counted(bench.specification(), approve=False)
    store.refresh()
    bench.counted(one, by_band={"total": 5})
    bench.start()
    assert overview.summary(1).counts == {"initial": 1, "suspended": 1, "none": 2}
    for most in (1, 2, 3, 12):
        assert_shown_is_fresh(most)
    assert (store.refresh(), store.refresh()) == (2, 0)
    assert_shown_is_fresh()


def test_no_route_changes_a_type_and_leaves_its_stored_rows_standing(bench, users):
    for user in users.values():
        user.set_password(routes.PASSWORD)
        user.save()
    world = build_world(bench, users)
    table = routes.page_routes(world) | routes.api_routes(world) | routes.admin_routes(world)
    store.refresh()
    before, changing = fresh().by_type, []
    for name, method, call in [(name, *one) for name, calls in table.items() for one in calls.items() if one[1].writes]:
        with transaction.atomic():
            client = APIClient()
            client.force_login(users["administrator"])
            files = [value for value in call.data.values() if hasattr(value, "seek") and not value.seek(0)]
            url = reverse(name, args=[getattr(one, "pk", one) for one in call.args])
            as_json = name.startswith("api:") and not files
            getattr(client, method.lower())(url, call.data, format="json" if as_json else "multipart")
            expected = fresh().by_type
            assert overview.overview().by_type == expected, name
            changing += [name] * (expected != before)
            transaction.set_rollback(True)
    assert len(changing) > 20


def test_a_type_that_changed_while_it_was_worked_out_is_not_stored(bench):
    one, other = bench.qualified().qualification.specification, bench.specification()
    found = timelines.work_out([one.component_type_id, other.component_type_id], ago(0), date.max)
    bench.counted(one, by_band={"total": 5})
    assert store.save(found, ago(0)) == 1
    assert overview.summary(1).counts == {"suspended": 1, "none": 1}


def test_rows_of_other_rules_are_not_shown(bench):
    bench.qualified()
    store.refresh()
    StoredStanding.objects.update(state="extended", content="unreadable")
    StoredOverview.objects.update(rules="earlier")
    assert overview.summary(1).counts == {"initial": 1}
    assert store.refresh() == 1
    assert_shown_is_fresh()


def test_a_clock_that_is_set_back_shows_nothing_early(bench):
    bench.qualified(2)
    store.refresh()
    with on_day(ago(5)):
        assert overview.summary(1).counts == {"none": 1}
        assert store.refresh() == 1
    for day in [ago(days) for days in range(5, -1, -1)]:
        with on_day(day):
            assert_shown_is_fresh()


def test_the_register_of_another_day_is_right_before_and_after_what_is_stored(bench):
    bench.qualified(10)
    store.refresh()
    found = [overview.overview(ago(days)) for days in (11, 10, -400)]
    assert [(one.standings[0].state, one.tasks) for one in found] == [("none", []), ("initial", []), ("withdrawn", [])]


def test_a_backup_leaves_the_stored_overview_out(bench, tmp_path):
    bench.qualified(170)
    store.refresh()
    tables = write_backup(tmp_path / "backup.zip")["tables"]
    assert "qualification_decision" in tables
    assert not [name for name in tables if name.startswith("qualification_stored")]


def test_a_value_that_could_not_be_read_back_is_not_packed():
    with pytest.raises(TypeError, match="cannot hold a list"):
        packing.pack(overview.Standing(1, ["name"], ""))


def test_the_keeper_stores_at_the_start_and_then_outlives_a_failure(transactional_db, bench, caplog):
    bench.qualified()
    refresh, rounds, done = store.refresh, [], threading.Event()

    def watched():
        rounds.append(None)
        if len(rounds) == 2:
            raise OperationalError("the database is away")
        if refresh() and len(rounds) > 2:
            done.set()

    with patch.object(store, "refresh", watched), keeping(pause_seconds=0.05):
        assert store.outdated(ago(0)) == []
        bench.specification()
        assert done.wait(30)
    assert store.outdated(ago(0)) == []
    assert "will be tried again" in caplog.text


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has one writer at a time")
def test_storing_does_not_wait_for_a_type_that_is_being_written(transactional_db, bench):
    busy, stored = bench.specification().component_type_id, []
    bench.specification()

    def other_process():
        stored.append(store.refresh())
        connection.close()

    with transaction.atomic():
        lock_type(busy)
        thread = threading.Thread(target=other_process)
        thread.start()
        thread.join(30)
        assert stored == [1]
    assert [pk for pk, _stamp in store.outdated(ago(0))] == [busy]
