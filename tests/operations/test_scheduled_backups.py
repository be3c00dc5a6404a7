import sqlite3
import time
from contextlib import closing

import pytest

from tests.operations.installation import FIRST_USER

pytestmark = pytest.mark.slow

REWRITE_THE_CHAIN = """
from common.chain.links import seal_of
from common.models import Link
from common.triggers import without_triggers
with without_triggers():
    link = Link.objects.latest("pk")
    changes = link.changes + " "
    Link.objects.filter(pk=link.pk).update(changes=changes, seal=seal_of(link.pk, link.previous, changes))
"""


def test_two_servers_make_one_backup_whose_trial_never_touches_the_real_database(install, tmp_path):
    (folder := tmp_path / "mentések").mkdir()
    # Half a day from the next one, whenever this runs.
    clock = {"LOTBOOK_TIME_ZONE": "UTC", "LOTBOOK_BACKUP_AT": f"{(time.gmtime().tm_hour + 12) % 24}:00"}
    site = install(LOTBOOK_BACKUP_FOLDER=str(folder), LOTBOOK_BACKUP_KEEP="1", **clock)
    site.run("migrate")
    site.run("shell", "-c", FIRST_USER)
    servers, deadline = [site.launch(), site.launch()], time.monotonic() + 300
    while "trial restore agrees" not in (logs := "".join(server.log.read_text() for server in servers)):
        assert time.monotonic() < deadline and "ERROR" not in logs, logs
        time.sleep(0.2)
    site.stop()
    assert site.run("backup", "--scheduled", "--if-due").stdout == ""
    (good,) = folder.iterdir()

    # This chain agrees with itself and with its own head. Only the head of the backup before can tell.
    site.run("shell", "-c", REWRITE_THE_CHAIN)
    assert "Everything agrees" in site.run("verify").stdout
    failed = site.run("backup", "--scheduled", check=False)
    assert failed.returncode == 1 and "is not the given head" in failed.stderr
    assert good.exists() and len(list(folder.glob("*-unverified.zip"))) == 1 and not any(site.home.glob("trial-*"))


@pytest.mark.own_database
def test_a_server_that_is_stopped_takes_its_backup_along_and_leaves_nothing(install, tmp_path):
    (folder := tmp_path / "backups").mkdir()
    site = install(on_postgresql=False, LOTBOOK_BACKUP_FOLDER=str(folder))
    server, deadline = site.launch(), time.monotonic() + 300
    while not any(site.home.glob("trial-*/lotbook.sqlite3")):
        assert time.monotonic() < deadline, server.log.read_text()
        time.sleep(0.05)
    server.terminate()
    server.reader.wait(60)
    assert not any(folder.iterdir()) and not any(site.home.glob("trial-*"))
    with closing(sqlite3.connect(site.home / "lotbook.sqlite3")) as database:
        assert database.execute("SELECT outcome FROM common_upkeep").fetchall() == [("failed",)]
