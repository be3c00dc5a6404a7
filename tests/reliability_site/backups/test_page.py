from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.db import connection
from django.db.models import F

from common.chain.links import head, link_waiting
from common.models import Upkeep, User
from reliability_site.backups.plan import Plan
from tests.reliability_site.backups.conftest import run

ALL_WELL = "recent and good"


@pytest.fixture
def shown(client_of):
    # On PostgreSQL the links wait for a commit, which these tests never make.
    link_waiting()
    return lambda url="/backups/", role="administrator": client_of(role).get(url).content.decode()


def age(**by):
    Upkeep.objects.update(started_at=F("started_at") - timedelta(**by))


def fails(*arguments):
    with pytest.raises(CommandError):
        run(*arguments)


def test_a_backup_and_a_verification_by_hand_count_for_eight_days(shown, tmp_path):
    assert "no good backup yet" in shown() and "not been verified yet" in shown()
    last = head()
    assert last in run("backup", tmp_path / "<b>.zip")
    run("verify")
    age(days=7, hours=23)
    assert all(text in shown() for text in (ALL_WELL, "&lt;b&gt;.zip", "it was made by hand", last))
    age(hours=2)
    assert "backup is 8 days old" in shown() and "verification is 8 days old" in shown()


def test_the_home_page_complains_only_to_an_administrator_who_has_a_schedule(shown, plan, trials, settings):
    run("backup", "--scheduled")
    age(hours=47)
    assert ALL_WELL in shown() and "days old" not in shown("/")
    age(hours=2)
    assert "backup is 2 days old" in shown("/") and "days old" not in shown("/", "engineer")
    settings.BACKUPS = Plan(plan.folder, at=None)
    assert "days old" not in shown("/")
    age(days=30)
    assert "days old" in shown("/")
    settings.BACKUPS = None
    assert "days old" in shown() and "days old" not in shown("/")


def test_only_a_scheduled_backup_clears_the_schedules_failure(shown, plan, trials, tmp_path):
    plan.folder.rmdir()
    fails("backup", "--scheduled")
    run("backup", tmp_path / "by hand.zip")
    assert "scheduled backup failed" in shown("/") and "No such file or directory" in shown()
    plan.folder.mkdir()
    run("backup", "--scheduled")
    assert ALL_WELL in shown()
    fails("backup", tmp_path / "no folder" / "by hand.zip")
    assert "The last backup failed." in shown()


def test_a_good_trial_does_not_hide_what_a_verification_by_hand_found(shown, plan, trials):
    fails("verify", "--head", f"1:{'0' * 64}")
    assert "The last verification found differences." in shown("/") and "Link 1 is not the given head" in shown()
    run("backup", "--scheduled")
    assert "by hand found differences" in shown("/")
    run("verify")
    assert ALL_WELL in shown()


def test_a_scheduled_backup_tells_of_a_missing_trigger_that_no_restore_would_show(shown, plan, trials):
    connection.check_constraints()
    postgresql = "ALTER TABLE common_auditevent DISABLE TRIGGER USER"
    connection.cursor().execute(
        postgresql if connection.vendor == "postgresql" else "DROP TRIGGER common_auditevent_no_update"
    )
    run("backup", "--scheduled")
    assert "The trigger common_auditevent" in shown() and "restored and verified" in shown()


def test_the_page_misses_a_backup_that_is_gone(shown, plan, trials):
    run("backup", "--scheduled")
    next(plan.folder.iterdir()).unlink()
    assert "missing or changed" in shown()


@pytest.mark.skipif(connection.vendor != "sqlite", reason="the file is SQLite's")
def test_a_backup_never_overwrites_the_database(users):
    with pytest.raises(CommandError, match="the database itself"):
        run("backup", "--overwrite", connection.settings_dict["NAME"])
    assert User.objects.exists()
