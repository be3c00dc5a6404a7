"""What each release stored opens in this version, and the API gives it as the release did."""

import gzip
import hashlib
import os
import re
from unittest.mock import ANY

import pytest

from tests.releases.upgrading import differences, start, unpacked


def amend_0d2b5e1(stored):
    # H3: one of 210 specimens failed in the first 1000 h, so it adds nothing to the second.
    stretched, share = stored["results"]["26"], 419_000 / 420_000
    for row in stretched["criteria"]:
        row |= {name: row[name] * share for name in ("exposure", "nominal_exposure")}
        row |= {name: row[name] / share for name in ("observed", "upper_60", "upper_90")}
    stretched["verdict"]["exposure"], stretched["fingerprint"] = 419_000, ANY
    # H1: 1000 h in eight days earn nothing.
    hasty = stored["results"]["27"]
    hasty["verdict"] |= {"exposure": 0, "exposure_missing": hasty["verdict"]["exposure_needed"]}
    hasty["warnings"] = [ANY]


# What later rules change on purpose in each release's records.
AMENDMENTS = {"0d2b5e1": amend_0d2b5e1}
BEFORE_THE_PRESENT_RULES = ("0d2b5e1",)


def given_now(api, kind, key):
    if kind == "downloads":
        report, extension = key.split(".")
        return hashlib.sha256(api.send(f"reports/{report}/file/?format={extension}").content).hexdigest()
    return api(f"tests/{key}/{kind}/" if kind in ("results", "readings") else f"{kind}/{key}/")


def check(site, release):
    api, printed = start(site)
    assert "The data was upgraded." in printed or release.name not in BEFORE_THE_PRESENT_RULES
    stored = unpacked(release / "stored.json.gz")
    now = {kind: {key: given_now(api, kind, key) for key in records} for kind, records in stored.items()}
    if release.name in AMENDMENTS:
        AMENDMENTS[release.name](stored)
    assert list(differences(stored, now)) == []
    for key, file in stored["files"].items():
        assert hashlib.sha256(api.send(f"files/{key}/content/").content).hexdigest() == file["sha256"]
    for route in ("register/", "due-work/", *(f"reports/{key}/standing/" for key in stored["reports"])):
        api(route)
    assert "Everything agrees" in site.run("verify").stdout


def test_its_backup_is_restored(release, install):
    site = install()
    site.run("restore", release / "backup.zip")
    check(site, release)


@pytest.mark.skipif(bool(os.environ.get("DATABASE_URL")), reason="the file is SQLite's")
def test_its_database_file_is_upgraded(release, install):
    site = install(LOTBOOK_DEMO="1")
    (site.home / "demo.sqlite3").write_bytes(gzip.decompress((release / "demo.sqlite3.gz").read_bytes()))
    check(site, release)
    assert any(site.home.glob("demo-before-upgrade-*.zip")) or release.name not in BEFORE_THE_PRESENT_RULES


def test_its_data_upgrades_verifies_and_backs_up_and_that_backup_restores(release, install, tmp_path):
    (folder := tmp_path / "backups").mkdir()
    site = install(LOTBOOK_BACKUP_FOLDER=str(folder), LOTBOOK_BACKUP_AT="off")
    if site.cluster:
        site.run("restore", release / "backup.zip")
    else:
        (site.home / "lotbook.sqlite3").write_bytes(gzip.decompress((release / "demo.sqlite3.gz").read_bytes()))
        site.run("backup", tmp_path / "before the upgrade.zip")
        site.run("migrate")
    head = re.search(r"Head of the chain: (\S+)", site.run("verify").stdout)[1]
    assert f"trial restore agrees.\nHead of the chain: {head}" in site.run("backup", "--scheduled").stdout
    copy = install()
    copy.run("restore", *folder.iterdir())
    assert "Everything agrees" in copy.run("verify", "--head", head).stdout


def test_the_comparison_lets_only_new_fields_through():
    old = {"a": [{"b": 1e-9, "c": None}], "d": [1]}
    assert not list(differences(old, {"a": [{"b": 1e-9, "c": None, "new": 1}], "d": [1]}))
    found = differences(old, {"a": [{"b": 1.001e-9}], "d": [1, 2]})
    assert [place for place, _old, _new in found] == ["/a/0/b", "/a/0/c", "/d"]
