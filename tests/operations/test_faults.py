import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from tests.world import WIDE

pytestmark = pytest.mark.slow

# A service logs its event last, when all its other rows are written but not yet committed.
DIES_AT_AN_EVENT = """
import os, signal, sys
from django.db.models.signals import post_save
from reliability_site.cli import main

def die(instance, **_):
    if getattr(instance, "action", "") == os.environ["DIE_AT"]:
        os.kill(os.getpid(), signal.SIGKILL)

post_save.connect(die)
main()
"""
LISTS = ("audit-events", "files", "uploads", "readouts", "qualifications", "decisions", "reports")


def counts(api):
    return {name: api(f"{name}/")["count"] for name in LISTS}


def test_a_server_killed_in_an_import_a_decision_or_an_issue_leaves_nothing(install):
    site = install()
    api = site.serve()
    one = api.approved("A")
    for action, route, request in (
        (
            "Readings recorded",
            api.start(api.specification("B"), "L", 20) + "import/",
            {"files": {"file": ("w.csv", WIDE)}},
        ),
        ("Decision recorded", "decisions/", {"body": {"specification": one["id"], "kind": "initial"}}),
        ("Report issued", "reports/", {"body": {"kind": "clause", "subject": one["id"]}}),
    ):
        before, doomed = counts(api), site.serve((sys.executable, "-c", DIES_AT_AN_EVENT, "serve"), DIE_AT=action)
        with pytest.raises(requests.ConnectionError):
            doomed.send(route, **request)
        assert (doomed.server.wait(), counts(api)) == (-9, before)
        api(route, **request)
        assert counts(api) != before
    assert api("reports/")["results"][0]["number"] == "R-00001"
    site.run("verify")


@pytest.mark.skipif(sys.platform != "linux", reason="Limits another process's files, which takes Linux.")
@pytest.mark.own_database
def test_a_full_disk_gives_a_clear_error_and_then_recovers(install):
    import resource

    site = install(on_postgresql=False)
    api = site.serve()
    resource.prlimit(api.server.pid, resource.RLIMIT_FSIZE, (1, resource.RLIM_INFINITY))
    refused = api.send("types/", {"name": "A"})
    assert (refused.status_code, "disk is full" in refused.json()["detail"]) == (503, True)
    resource.prlimit(api.server.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    assert (api("types/")["count"], api("types/", {"name": "A"})["name"]) == (0, "A")
    site.run("verify")


@pytest.mark.own_database
def test_a_postgresql_restart_gives_a_clear_error_and_then_recovers(install):
    site = install(on_postgresql=True)
    api = site.serve()
    api("types/", {"name": "A"})
    site.cluster.stop()
    page = requests.get(f"{api.server.url}/healthz")
    assert (page.status_code, "not answering" in page.text) == (503, True)
    assert api.send("types/", {"name": "B"}).json()["code"] == "unavailable"
    site.cluster.start()
    assert (api("types/", {"name": "B"})["name"], api("types/")["count"]) == ("B", 2)

    # Now every thread has a connection, and no request sees the database go.
    with ThreadPoolExecutor(16) as crowd:
        list(crowd.map(api, ["types/"] * 64))
    site.cluster.stop()
    site.cluster.start()
    assert [api.send("types/", {"name": f"C{at}"}).status_code for at in range(16)] == [201] * 16
