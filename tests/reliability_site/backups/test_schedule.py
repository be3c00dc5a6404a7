import errno
import shutil
from datetime import datetime, time, timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.management import CommandError

from common.errors import Refused
from common.models import Upkeep
from reliability_site import archive
from reliability_site.backups import folder
from reliability_site.backups.plan import Plan, from_environment
from reliability_site.backups.timing import is_due
from reliability_site.backups.turns import turn
from tests.meanwhile import elsewhere
from tests.reliability_site.backups.conftest import run

at = datetime.fromisoformat


def back_up():
    run("backup", "--scheduled")
    return Path(last().file)


def last():
    return Upkeep.objects.filter(kind="backup").latest("pk")


def tried(moment, outcome="good", scheduled=True):
    Upkeep.objects.create(kind="backup", scheduled=scheduled, started_at=at(moment), outcome=outcome)


def test_it_is_off_until_a_folder_is_given_and_always_in_the_demo(monkeypatch, tmp_path):
    assert from_environment(demo=False) is None
    monkeypatch.setenv("LOTBOOK_BACKUP_FOLDER", str(share := tmp_path / "not mounted"))
    assert (from_environment(demo=False), from_environment(demo=True)) == (Plan(share, 14, time(2)), None)
    monkeypatch.setenv("LOTBOOK_BACKUP_KEEP", "3")
    for typed, meant in (("0:00", time(0)), ("23:59", time(23, 59)), ("Off", None)):
        monkeypatch.setenv("LOTBOOK_BACKUP_AT", typed)
        assert from_environment(demo=False) == Plan(share, 3, meant)


@pytest.mark.parametrize(
    ("name", "value"),
    [("FOLDER", "backups"), ("FOLDER", ""), ("KEEP", "0"), ("KEEP", "-1"), ("KEEP", "14d"), ("AT", "24:00")],
)
def test_a_setting_that_cannot_be_right_stops_the_start(monkeypatch, tmp_path, name, value):
    for one, text in {"FOLDER": str(tmp_path), "KEEP": "3", name: value}.items():
        monkeypatch.setenv(f"LOTBOOK_BACKUP_{one}", text)
    with pytest.raises(ImproperlyConfigured, match=f"LOTBOOK_BACKUP_{name}"):
        from_environment(demo=False)


def test_it_is_due_once_a_day_and_once_after_downtime(plan):
    assert is_due(plan, at("2026-03-01 15:00Z"))
    assert not is_due(Plan(plan.folder, at=None), at("2026-03-01 15:00Z"))
    tried("2026-03-01 15:00Z")
    assert [is_due(plan, at(f"2026-03-02 {clock}Z")) for clock in ("01:59", "02:00")] == [False, True]
    tried("2026-03-09 08:00Z", scheduled=False)
    tried("2036-01-01 08:00Z")
    assert is_due(plan, at("2026-03-09 09:00Z"))
    tried("2026-03-09 09:00Z", "unproven")
    assert not is_due(plan, at("2026-03-09 23:00Z"))


@pytest.mark.parametrize("first_day", ["2026-03-27", "2026-10-23"])
def test_a_change_of_summer_time_neither_skips_a_day_nor_doubles_one(plan, settings, first_day):
    settings.TIME_ZONE = "Europe/Budapest"
    tried(f"{first_day} 12:00Z")
    for half_hours in range(3 * 48):
        if is_due(
            Plan(plan.folder, at=time(2, 30)), now := at(f"{first_day} 12:00Z") + timedelta(hours=half_hours / 2)
        ):
            tried(str(now))
    assert len(days := [one.started_at.date() for one in Upkeep.objects.all()]) == len(set(days)) == 4


def test_a_failure_is_tried_again_ever_more_slowly(plan):
    now, pauses = at("2026-03-01 03:00Z"), []
    for _try in range(8):
        tried(str(now), "failed")
        pauses.append(next(minutes for minutes in range(99) if is_due(plan, now + timedelta(minutes=minutes))))
        now += timedelta(minutes=pauses[-1])
    assert pauses == [1, 2, 4, 8, 16, 32, 60, 60]


def test_a_second_process_finds_it_running_or_done(plan, trials, transactional_db):
    with turn() as mine:
        assert mine and elsewhere(lambda: run("backup", "--scheduled", "--if-due")) == ""
        with pytest.raises(CommandError, match="is running"):
            elsewhere(back_up)
    assert "Wrote" in elsewhere(lambda: run("backup", "--scheduled", "--if-due"))
    assert run("backup", "--scheduled", "--if-due") == ""
    assert len(list(plan.folder.iterdir())) == 1


def test_retention_removes_only_this_databases_older_scheduled_archives(plan, trials):
    overwritten, oldest = back_up(), back_up()
    overwritten.write_text("Someone's own file")
    anothers = Path(shutil.copy(oldest, plan.folder / "lotbook-20200101T020000Z-abcdef.zip"))
    run("backup", by_hand := plan.folder / "lotbook-20200102T020000Z-abcdef.zip")
    newest = {back_up(), back_up()}
    assert set(plan.folder.iterdir()) == {overwritten, anothers, by_hand, *newest}


def test_a_good_backup_that_is_gone_does_not_count_among_those_kept(plan, trials):
    first = back_up()
    back_up().unlink()
    assert {first, back_up()} == set(plan.folder.iterdir())


@pytest.mark.parametrize("result", [["lots_lot 7 was changed."], Refused("lots_lot 7 is damaged.")])
def test_an_archive_that_fails_its_trial_is_kept_apart_and_removes_nothing(plan, trials, settings, result):
    good = {back_up(), back_up()}
    settings.BACKUPS = Plan(plan.folder, keep=1)
    trials.append(result)
    with pytest.raises(CommandError, match="lots_lot 7"):
        back_up()
    (kept,) = set(plan.folder.iterdir()) - good
    assert kept.name.endswith("-unverified.zip") and good < set(plan.folder.iterdir()) and not last().good
    assert [back_up()] == list(plan.folder.iterdir())


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EACCES])
@pytest.mark.parametrize("scheduled", [True, False])
def test_a_failed_write_leaves_no_half_file_and_gives_its_cause(plan, trials, monkeypatch, number, scheduled):
    before = {back_up(), back_up()}

    def refuse(*arguments):
        raise OSError(number, "The disk says no")

    monkeypatch.setattr(archive.os, "fsync", refuse)
    with pytest.raises(CommandError, match=r"backups.lotbook\S*\.zip: The disk says no\.") as failure:
        run("backup", "--scheduled" if scheduled else plan.folder / "lotbook.zip")
    assert (set(plan.folder.iterdir()), last().outcome, last().problem) == (before, "failed", str(failure.value))


def test_a_missing_folder_is_not_created_since_it_may_be_a_share_that_is_down(plan, trials):
    plan.folder.rmdir()
    with pytest.raises(CommandError, match="No such file or directory"):
        back_up()
    assert not plan.folder.exists() and str(plan.folder) in last().problem


def test_no_trial_begins_that_would_fill_the_databases_disk(plan, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=100))
    with pytest.raises(CommandError, match=r"The trial restore failed\. It needs about"):
        back_up()


def test_a_backup_that_is_stopped_tidies_up_and_the_next_one_does_so_for_one_that_was_killed(plan, trials, settings):
    trials.append(KeyboardInterrupt())
    with pytest.raises(CommandError, match="stopped"):
        back_up()
    assert (list(plan.folder.iterdir()), last().outcome) == ([], "failed")
    file = folder.new_archive(plan, at("2026-03-01 02:00Z"))
    killed = Upkeep.objects.create(kind="backup", scheduled=True, file=str(file))
    file.with_name(f".{file.name}.x8k2").touch()
    (settings.HOME / f"trial-of-{file.stem}").mkdir()
    assert [back_up()] == list(plan.folder.iterdir()) and not any(settings.HOME.glob("trial-*"))
    assert "stopped" in Upkeep.objects.get(pk=killed.pk).problem


def test_an_archive_that_cannot_be_removed_is_reported_and_the_backup_stays_good(plan, trials, monkeypatch):
    oldest, _second, unlink = back_up(), back_up(), Path.unlink

    def held_open(path, **options):
        if path == oldest:
            raise PermissionError(errno.EACCES, "In use", str(path))
        unlink(path, **options)

    monkeypatch.setattr(Path, "unlink", held_open)
    with pytest.raises(CommandError, match="could not be removed"):
        back_up()
    assert (last().good, last().problem) == (True, f"{oldest}: In use.")


@pytest.mark.parametrize("arguments", [(), ("x.zip", "--scheduled"), ("x.zip", "--if-due"), ("--scheduled",)])
def test_the_command_says_what_it_lacks(db, arguments):
    with pytest.raises(CommandError, match="--scheduled"):
        run("backup", *arguments)
